using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Google.Protobuf.Reflection;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Cluster;
using GridOps.Api.Services;
using GridOps.Api.Studying;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Cluster;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using GridOps.Simulation.Reporting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace GridOps.Api;

/// <summary>The services of one loop, over gRPC and as JSON.</summary>
public sealed class ApiHost : IAsyncDisposable
{
    private readonly WebApplication _app;

    private readonly Roster _nodes;
    private readonly string _certificateDigest;

    private ApiHost(WebApplication app, Roster nodes, ApiSettings settings) =>
        (_app, _nodes, _certificateDigest) = (
            app,
            nodes,
            settings.Certificates.FirstOrDefault()?.GetCertHashString(HashAlgorithmName.SHA256) ?? ""
        );

    public Uri GrpcUrl => new(_app.Urls.First());

    public Uri WebUrl => new(_app.Urls.Last());

    internal IEnumerable<Endpoint> Endpoints => _app.Services.GetRequiredService<EndpointDataSource>().Endpoints;

    /// <exception cref="IOException">A port is taken.</exception>
    public static async Task<ApiHost> StartAsync(ControlLoop loop, KeyRing keys, ApiSettings settings, ILoggerFactory logs)
    {
        if (
            settings.Certificates.Count == 0
            && !(IPAddress.IsLoopback(settings.Grpc.Address) && IPAddress.IsLoopback(settings.Web.Address))
        )
        {
            throw new ArgumentException("Listening beyond loopback needs TLS.", nameof(settings));
        }

        await keys.RefreshAsync();
        await loop.ReadDirectivesAsync();

        // The empty builder reads no settings from the environment, so none can add a listener.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel => Listen(kestrel, settings));
        var (plant, journal, node) = (new PlantQueries(loop), new JournalQueries(loop), new NodeQueries(loop));
        builder.Services.AddSingleton(plant).AddSingleton(journal).AddSingleton(node);
        builder.Services.AddSingleton(new PlantCommands(loop)).AddSingleton(new ServiceCommands(loop));

        // Pages that users map may ask for the loop itself. Nothing here does, but the released constructor of the page's Room.
        builder.Services.AddSingleton(loop).AddSingleton(logs).AddSingleton<IHostLifetime, OwnedLifetime>().AddSingleton<Streams>();
        builder.Services.AddSingleton(settings).AddSingleton(settings.Cases).AddSingleton(settings.Reports).AddSingleton<StudyDesk>();
        builder.Services.AddSingleton(keys).AddSingleton(_ => new Gate(keys, loop.Nodes, settings.SignInPage));
        builder.Services.AddSingleton<StudyQueue>();
        builder.Services.AddSingleton(services =>
            new Reporter(loop.Journal, journal.Trends, services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping)
        );
        builder
            .Services.AddSingleton<Refusals>()
            .AddRouting()
            .AddGrpcReflection()
            .AddGrpc(grpc =>
            {
                (grpc.MaxReceiveMessageSize, grpc.IgnoreUnknownServices) = (Quotas.MaxMessageBytes, true);
                grpc.Interceptors.Add<Refusals>();
            })
            .AddJsonTranscoding(json =>
                (json.TypeRegistry, json.JsonSettings.WriteInt64sAsStrings) = (
                    TypeRegistry.FromMessages(Google.Rpc.BadRequest.Descriptor, Google.Rpc.LocalizedMessage.Descriptor),
                    true
                )
            );
        builder.Services.AddHttpForwarder().AddSingleton<LeaderRoute>().AddHealth(plant, journal, node);
        var app = builder.Build();
        app.UseRouting()
            .Use(app.Services.GetRequiredService<Gate>().PassAsync)
            .Use(app.Services.GetRequiredService<LeaderRoute>().PassAsync);

        // The queue offers its work as it is made, which must be before the jobs start.
        app.Services.GetRequiredService<StudyQueue>();
        Map(app);
        settings.MapPages?.Invoke(app);
        try
        {
            await app.StartAsync();
            return new ApiHost(app, loop.Nodes, settings);
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }
    }

    /// <summary>This node as the others will know it.</summary>
    /// <param name="host">Null for the address that it listens at or, where that is any, the machine's name.</param>
    public Member AsMember(string? host)
    {
        return new Member(_nodes.OwnId, Reached(GrpcUrl), Reached(WebUrl), _certificateDigest, Roster.DigestOf(_nodes.OwnSecret));

        Uri Reached(Uri url) => new UriBuilder(url) { Host = host ?? (url.Host is "0.0.0.0" or "[::]" ? Dns.GetHostName() : url.Host) }.Uri;
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        await _app.StopAsync(patience.Token);
        await _app.DisposeAsync();
    }

    internal static X509ChainPolicy OfflineChain() =>
        new() { DisableCertificateDownloads = true, RevocationMode = X509RevocationMode.NoCheck };

    private static void Listen(KestrelServerOptions kestrel, ApiSettings settings)
    {
        (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize, kestrel.Limits.MaxConcurrentConnections) = (
            false,
            Quotas.MaxMessageBytes,
            1000
        );

        // A peer that has vanished must not keep its streams, and its share of the open calls, for ever.
        (kestrel.Limits.Http2.KeepAlivePingDelay, kestrel.Limits.Http2.KeepAlivePingTimeout) = (
            TimeSpan.FromSeconds(30),
            TimeSpan.FromSeconds(30)
        );
        foreach (var (endpoint, plain) in new[] { (settings.Grpc, HttpProtocols.Http2), (settings.Web, HttpProtocols.Http1) })
        {
            kestrel.Listen(endpoint, listen =>
            {
                listen.Protocols = settings.Certificates.Count == 0 ? plain : HttpProtocols.Http1AndHttp2;
                _ =
                    settings.Certificates.Count == 0
                        ? listen
                        : listen.UseHttps(https =>
                        {
                            // A client's certificate is judged by the gate, by its digest. Nothing that it names is fetched.
                            (https.ServerCertificate, https.ServerCertificateChain) = (settings.Certificates[0], settings.Certificates);
                            https.ClientCertificateMode = ClientCertificateMode.AllowCertificate;
                            https.AllowAnyClientCertificate();
                            https.OnAuthenticate = (_, tls) => tls.CertificateChainPolicy = OfflineChain();
                        });
            });
        }
    }

    private static void Map(WebApplication app)
    {
        app.MapGrpcService<SiteApi>();
        app.MapGrpcService<MeasurementApi>();
        app.MapGrpcService<GatewayApi>();
        app.MapGrpcService<ForecastApi>();
        app.MapGrpcService<PriceApi>();
        app.MapGrpcService<RunApi>();
        app.MapGrpcService<PlanApi>();
        app.MapGrpcService<ControlApi>();
        app.MapGrpcService<AlarmApi>();
        app.MapGrpcService<AuditApi>();
        app.MapGrpcService<HistoryApi>();
        app.MapGrpcService<AccessApi>();
        app.MapGrpcService<NetworkApi>();
        app.MapGrpcService<DispatchApi>();
        app.MapGrpcService<StudyApi>();
        app.MapGrpcService<NodeApi>();
        app.MapGrpcReflectionService().WithMetadata(new NeedsAttribute(Role.Viewer), new AnyNodeAttribute());
        app.MapHealth();
    }

    /// <summary>Signals are the command's to handle, which stops its parts in order.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
