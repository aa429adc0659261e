using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;
using GridOps.Api.Calls;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace GridOps.Api.Access;

/// <summary>Who is calling.</summary>
public static class Callers
{
    private const string Bearer = "Bearer ";
    private const int MaxRequestId = 128;
    private const int MaxReason = 500;

    /// <summary>For an endpoint, which is reached only with one.</summary>
    public static Credential Caller(this HttpContext context) => context.Features.GetRequiredFeature<Credential>();

    /// <summary>A browser sends a host's cookies to all of its ports, so each service has a name of its own.</summary>
    public static string SessionCookie(this HttpContext context) => Invariant($"gridops-{context.Connection.LocalPort}");

    /// <summary>A token that is sent counts alone, so that a wrong one is never made up for by a cookie or a certificate.</summary>
    internal static Credential? Identify(this KeyRing keys, HttpContext context) =>
        context.Request.Headers.Authorization is [{ } header, ..]
            ? (
                header.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
                    ? keys.Find(CredentialKind.Token, header[Bearer.Length..].Trim())
                    : null
            )
            : (context.Request.Cookies[context.SessionCookie()] is { } session ? keys.Find(CredentialKind.Session, session) : null)
                ?? (context.Connection.ClientCertificate is { } certificate ? keys.Find(certificate) : null);

    /// <summary>For a request with the fields <c>request_id</c> and <c>reason</c>.</summary>
    internal static Order OrderOf(this ServerCallContext context, IMessage request)
    {
        var (requestId, reason) = (Field("request_id"), Field("reason"));
        RequestFaults.RequireNow(requestId.Length <= MaxRequestId, "request_id", Invariant($"must be at most {MaxRequestId} characters"));
        RequestFaults.RequireNow(reason.Length <= MaxReason, "reason", Invariant($"must be at most {MaxReason} characters"));
        return new Order(context.GetHttpContext().Caller().Name)
        {
            RequestId = requestId,
            Reason = reason,
            Fingerprint =
                requestId == ""
                    ? ""
                    : Convert.ToHexStringLower(
                        SHA256.HashData([.. Encoding.UTF8.GetBytes(request.Descriptor.FullName), .. request.ToByteArray()])
                    ),
        };

        string Field(string name) => (string)request.Descriptor.Fields[name].Accessor.GetValue(request);
    }
}
