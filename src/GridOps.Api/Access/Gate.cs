using System.Collections.Concurrent;
using GridOps.Api.Cluster;
using GridOps.Operations.Access;
using GridOps.Operations.Cluster;
using GridOps.Operations.Ports;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridOps.Api.Access;

/// <summary>Stands before every endpoint, gRPC, JSON and page alike: who is it, may they, and have they asked too much.</summary>
internal sealed class Gate : IAsyncDisposable
{
    private static readonly TimeSpan RefreshInterval = TimeSpan.FromSeconds(1);

    private readonly KeyRing _keys;
    private readonly Roster _nodes;
    private readonly RequestDelegate? _signIn;
    private readonly Quotas _quotas = new();
    private readonly ConcurrentDictionary<Call, bool> _open = new();
    private readonly PeriodicTimer _timer = new(RefreshInterval);
    private readonly Task _watching;

    /// <param name="keys">Refreshed from here on, since the command line may change them too.</param>
    /// <param name="nodes">Those that may vouch for a caller.</param>
    /// <param name="signIn">Writes the page that goes with a browser's 401.</param>
    public Gate(KeyRing keys, Roster nodes, RequestDelegate? signIn)
    {
        (_keys, _nodes, _signIn) = (keys, nodes, signIn);
        _watching = WatchAsync();
    }

    public async Task PassAsync(HttpContext context, RequestDelegate next)
    {
        var (endpoint, request) = (context.GetEndpoint(), context.Request);
        (context.Response.Headers.CacheControl, context.Response.Headers.XContentTypeOptions) = ("no-store", "nosniff");
        if (endpoint?.Metadata.GetMetadata<OpenToAll>() is not null)
        {
            await next(context);
            return;
        }

        // A node that has only just joined is not known here yet, and its caller should try again.
        var node = request.Headers[LeaderRoute.NodeHeader] is [{ } secret, ..] ? secret : null;
        if (node is not null && !_nodes.Knows(node))
        {
            await context.RefuseAsync(StatusCode.Unavailable, "The node that passed this call on is not known to the leader.");
            return;
        }

        if (
            (node is null ? _keys.Identify(context) : await _keys.FindVouchedAsync($"{request.Headers[LeaderRoute.CallerHeader]}"))
            is not { } caller
        )
        {
            await (
                _quotas.AdmitsStranger(context.Connection.RemoteIpAddress)
                    ? context.RefuseAsync(
                        StatusCode.Unauthenticated,
                        "This needs a valid token, as 'authorization: Bearer TOKEN', or a client certificate.",
                        _signIn
                    )
                    : context.RefuseAsync(StatusCode.ResourceExhausted, "Too many calls without a valid credential.")
            );
            return;
        }

        // What is no route is only the router's way of saying 404 or 405.
        var needs = endpoint?.Metadata.GetMetadata<NeedsAttribute>()
            ?? new NeedsAttribute(endpoint is RouteEndpoint ? Role.Admin : Role.Viewer);
        using var place = _quotas.Admit(caller.Name, isCommand: needs is { Role: > Role.Viewer, IsData: false });
        await (
            caller.Role < needs.Role
                ? context.RefuseAsync(StatusCode.PermissionDenied, $"This needs the role {needs.Role.ToString().ToLowerInvariant()}.")
            : IsCrossSite(request) ? context.RefuseAsync(StatusCode.PermissionDenied, "Requests from other sites are refused.")
            : place is null
                ? context.RefuseAsync(
                    StatusCode.ResourceExhausted,
                    "This credential has too many calls open, or made too many in the last second."
                )
            : request.ContentLength > Quotas.MaxMessageBytes
                ? context.RefuseAsync(StatusCode.ResourceExhausted, "The request is over 4 MiB.")
            : ServeAsync(new Call(context, caller), next)
        );
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _watching;
        _quotas.Dispose();
    }

    /// <summary>A browser adds cookies and certificates by itself, and says where a request comes from. Only a link may come from elsewhere.</summary>
    private static bool IsCrossSite(HttpRequest request) =>
        (
            request.Headers["Sec-Fetch-Site"] is [{ } site, ..]
                ? site is not ("same-origin" or "none")
                : request.Headers.Origin is [{ } origin, ..] && origin != $"{request.Scheme}://{request.Host}"
        ) && !(HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Mode"] == "navigate");

    private async Task ServeAsync(Call call, RequestDelegate next)
    {
        call.Context.Features.Set(call.Caller);
        _open[call] = true;
        try
        {
            await next(call.Context);
        }
        catch (JournalException) when (!call.Context.Response.HasStarted)
        {
            await call.Context.RefuseAsync(StatusCode.Unavailable, "The journal cannot be used.");
        }
        finally
        {
            // The server reuses a context, so it must not be aborted once its call is over.
            lock (call)
            {
                _open.TryRemove(call, out _);
            }
        }
    }

    /// <summary>A journal that cannot be read leaves the credentials as they were.</summary>
    private async Task WatchAsync()
    {
        while (await _timer.WaitForNextTickAsync())
        {
            await _keys.RefreshAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            foreach (var (call, _) in _open.Where(each => !_keys.IsStillValid(each.Key.Caller)))
            {
                lock (call)
                {
                    (_open.ContainsKey(call) ? call.Context : null)?.Abort();
                }
            }
        }
    }

    private sealed class Call(HttpContext context, Credential caller)
    {
        public HttpContext Context => context;

        public Credential Caller => caller;
    }
}
