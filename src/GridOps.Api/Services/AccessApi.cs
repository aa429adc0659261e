using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Operations.Access;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Admin)]
internal sealed class AccessApi(KeyRing keys) : V1.AccessService.AccessServiceBase
{
    [Needs(Role.Viewer)]
    public override Task<V1.GetCallerResponse> GetCaller(V1.GetCallerRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.GetCallerResponse { Credential = ToMessage(context.GetHttpContext().Caller()) });

    public override Task<V1.ListCredentialsResponse> ListCredentials(V1.ListCredentialsRequest request, ServerCallContext context)
    {
        var (size, rest) = (
            Paging.SizeOf(request.PageSize),
            keys.Credentials.Where(each => string.CompareOrdinal(each.Name, request.PageToken) > 0).ToList()
        );
        return Task.FromResult(
            new V1.ListCredentialsResponse
            {
                Credentials = { rest.Take(size).Select(ToMessage) },
                NextPageToken = rest.Count > size ? rest[size - 1].Name : "",
            }
        );
    }

    public override async Task<V1.CreateTokenResponse> CreateToken(V1.CreateTokenRequest request, ServerCallContext context) =>
        new() { Secret = await keys.CreateTokenAsync(context.OrderOf(request), request.Name, RoleOf(request.Role)) ?? "" };

    public override async Task<V1.AddCertificateResponse> AddCertificate(V1.AddCertificateRequest request, ServerCallContext context)
    {
        await keys.AddCertificateAsync(context.OrderOf(request), request.Name, RoleOf(request.Role), request.Certificate.ToByteArray());
        return new();
    }

    public override async Task<V1.RevokeCredentialResponse> RevokeCredential(V1.RevokeCredentialRequest request, ServerCallContext context)
    {
        await keys.RevokeAsync(context.OrderOf(request), request.Name);
        return new();
    }

    private static Role RoleOf(V1.Role role) => role.As<Role>() ?? throw RequestFaults.Invalid("role", "must be viewer, operator or admin");

    private static V1.Credential ToMessage(Credential credential) =>
        new()
        {
            Name = credential.Name,
            Role = credential.Role.To<V1.Role>(),
            Kind = credential.Kind.To<V1.CredentialKind>(),
            CreateTime = credential.CreatedAt.ToTimestamp(),
            ExpireTime = credential.ExpiresAt?.ToTimestamp(),
            RevokeTime = credential.RevokedAt?.ToTimestamp(),
        };
}
