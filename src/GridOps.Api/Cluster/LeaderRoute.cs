using System.Net;
using System.Security.Cryptography;
using GridOps.Api.Access;
using GridOps.Operations.Access;
using GridOps.Operations.Cluster;
using GridOps.Operations.Queries;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;
using Yarp.ReverseProxy.Forwarder;

namespace GridOps.Api.Cluster;

/// <summary>
/// Passes a standby's calls on to the leader, which alone knows the plant's state. Where no node leads, reads are answered from what this
/// one knows, so that its alarms can be seen, and commands are refused.
/// </summary>
internal sealed class LeaderRoute : IDisposable
{
    /// <summary>The secret of the node that passes a call on, and the digest of the credential that it has checked.</summary>
    public const string NodeHeader = "gridops-node";
    public const string CallerHeader = "gridops-caller";

    private readonly NodeQueries _node;
    private readonly IHttpForwarder _forwarder;
    private readonly IHostApplicationLifetime _lifetime;
    private readonly HttpMessageInvoker _client;

    public LeaderRoute(NodeQueries node, IHttpForwarder forwarder, IHostApplicationLifetime lifetime)
    {
        _node = node;
        _forwarder = forwarder;
        _lifetime = lifetime;
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(3),
        };

        // The leader is known by the certificate that it has put in the journal, so no authority is needed, and none is asked.
        handler.SslOptions.CertificateChainPolicy = ApiHost.OfflineChain();
        handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, _) =>
            certificate is not null && certificate.GetCertHashString(HashAlgorithmName.SHA256) == node.Nodes.OtherLeader?.CertificateDigest;
        _client = new HttpMessageInvoker(handler);
    }

    public Task PassAsync(HttpContext context, RequestDelegate next)
    {
        var (metadata, changed) = ((context.GetEndpoint() as RouteEndpoint)?.Metadata, _node.Nodes.LeaderChanged);
        return _node.Leadership is not null || metadata is null || metadata.GetMetadata<AnyNodeAttribute>() is not null ? next(context)
            : context.Request.Headers.ContainsKey(NodeHeader)
                ? RefuseAsync(context, "The node that was taken for the leader does not lead.")
            : _node.Nodes.OtherLeader is { } leader ? ForwardAsync(context, leader, changed)
            : metadata.GetMetadata<NeedsAttribute>()?.Role == Role.Viewer ? next(context)
            : RefuseAsync(
                context,
                _node.JournalFault is null ? "No node leads." : "This node cannot use the journal, and knows of no leader."
            );
    }

    public void Dispose() => _client.Dispose();

    private static Task RefuseAsync(HttpContext context, string why) =>
        context.RefuseAsync(StatusCode.Unavailable, $"{why} Retry with the same request_id.");

    private async Task ForwardAsync(HttpContext context, Member leader, CancellationToken changed)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(changed, _lifetime.ApplicationStopping);
        var (url, version) = context.Request.IsGrpc() ? (leader.GrpcUrl, HttpVersion.Version20) : (leader.WebUrl, HttpVersion.Version11);
        var settings = new ForwarderRequestConfig
        {
            Version = version,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            ActivityTimeout = Timeout.InfiniteTimeSpan,
        };
        var error = await _forwarder.SendAsync(
            context,
            url.AbsoluteUri,
            _client,
            settings,
            new Vouching(_node.Nodes.OwnSecret),
            ending.Token
        );
        if (error != ForwarderError.None && !context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            await RefuseAsync(context, "The leader did not answer.");
        }
    }

    /// <summary>The caller's own secrets stay here, and so does what the gate has already judged of where the request comes from.</summary>
    private sealed class Vouching(string secret) : HttpTransformer
    {
        private static readonly string[] Kept = ["Authorization", "Cookie", "Origin", "Sec-Fetch-Site", "Host", CallerHeader];

        public override async ValueTask TransformRequestAsync(
            HttpContext httpContext,
            HttpRequestMessage proxyRequest,
            string destinationPrefix,
            CancellationToken cancellationToken
        )
        {
            await base.TransformRequestAsync(httpContext, proxyRequest, destinationPrefix, cancellationToken);
            Array.ForEach(Kept, name => proxyRequest.Headers.Remove(name));
            proxyRequest.Headers.Add(NodeHeader, secret);
            proxyRequest.Headers.Add(CallerHeader, httpContext.Caller().Digest);
        }

        /// <summary>The gate here has set the same headers as the leader's.</summary>
        public override ValueTask<bool> TransformResponseAsync(
            HttpContext httpContext,
            HttpResponseMessage? proxyResponse,
            CancellationToken cancellationToken
        )
        {
            proxyResponse?.Headers.Remove("Cache-Control");
            proxyResponse?.Headers.Remove("X-Content-Type-Options");
            return base.TransformResponseAsync(httpContext, proxyResponse, cancellationToken);
        }
    }
}
