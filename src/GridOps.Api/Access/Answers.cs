using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace GridOps.Api.Access;

/// <summary>Refusals that are made before any service sees the call, in the form that the caller speaks.</summary>
internal static class Answers
{
    public static bool IsGrpc(this HttpRequest request) =>
        request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) == true;

    /// <summary>The message goes into a header as it is, so it is plain ASCII of our own.</summary>
    public static Task RefuseAsync(this HttpContext context, StatusCode code, string message, RequestDelegate? page = null)
    {
        var (request, response) = (context.Request, context.Response);
        if (request.IsGrpc())
        {
            (response.StatusCode, response.ContentType) = (StatusCodes.Status200OK, "application/grpc");
            (response.Headers.GrpcStatus, response.Headers.GrpcMessage) = (Invariant($"{(int)code}"), message);
            return Task.CompletedTask;
        }

        (response.StatusCode, response.Headers.WWWAuthenticate) = code switch
        {
            StatusCode.Unauthenticated => (StatusCodes.Status401Unauthorized, "Bearer"),
            StatusCode.PermissionDenied => (StatusCodes.Status403Forbidden, null),
            StatusCode.Unavailable => (StatusCodes.Status503ServiceUnavailable, null),
            _ => (StatusCodes.Status429TooManyRequests, null),
        };
        return page is not null && $"{request.Headers.Accept}".Contains("text/html")
            ? page(context)
            : response.WriteAsJsonAsync(new { code = (int)code, message });
    }
}
