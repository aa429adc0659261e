using System.Net;
using System.Security.Cryptography.X509Certificates;
using Google.Protobuf.Reflection;
using GridOps.Api.Access;
using GridOps.Operations;
using GridOps.Operations.Access;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace GridOps.Api;

/// <summary>The services of one loop, over gRPC and as JSON.</summary>
public sealed class ApiHost : IAsyncDisposable
{
    /// <summary>The name to ask the health service for the field links. The empty name stands for the service and its journal.</summary>
    internal const string FieldHealth = "gridops.field";

    private readonly WebApplication _app;

    private ApiHost(WebApplication app) => _app = app;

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

        // The empty builder reads no settings from the environment, so none can add a listener.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel => Listen(kestrel, settings));
        builder.Services.AddSingleton(loop).AddSingleton(logs).AddSingleton<IHostLifetime, OwnedLifetime>().AddSingleton<Streams>();
        builder.Services.AddSingleton(settings).AddSingleton(settings.Cases).AddSingleton(settings.Reports).AddSingleton<StudyDesk>();
        builder.Services.AddSingleton(keys).AddSingleton(_ => new Gate(keys, settings.SignInPage)).AddSingleton<OperatingStudies>();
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
                    TypeRegistry.FromMessages(Google.Rpc.BadRequest.Descriptor),
                    true
                )
            );
        builder
            .Services.AddGrpcHealthChecks(health =>
            {
                health.Services.Map("", check => check.Name != FieldHealth);
                health.Services.Map(FieldHealth, check => check.Name == FieldHealth);
            })
            .AddAsyncCheck("journal", async () =>
            {
                await loop.Journal.ListRunsAsync(null, long.MaxValue, 1);
                return HealthCheckResult.Healthy();
            })
            .AddCheck(FieldHealth, () =>
                loop.Telemetry.Links().All(link => link.IsUp) ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy()
            );

        var app = builder.Build();
        app.UseRouting().Use(app.Services.GetRequiredService<Gate>().PassAsync);
        Map(app);
        settings.MapPages?.Invoke(app);
        try
        {
            await app.StartAsync();
            return new ApiHost(app);
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        await _app.StopAsync(patience.Token);
        await _app.DisposeAsync();
    }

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
                            https.OnAuthenticate = (_, tls) =>
                                tls.CertificateChainPolicy = new()
                                {
                                    DisableCertificateDownloads = true,
                                    RevocationMode = X509RevocationMode.NoCheck,
                                };
                        });
            });
        }
    }

    private static void Map(WebApplication app)
    {
        app.MapGrpcService<SiteApi>();
        app.MapGrpcService<MeasurementApi>();
        app.MapGrpcService<ForecastApi>();
        app.MapGrpcService<RunApi>();
        app.MapGrpcService<PlanApi>();
        app.MapGrpcService<ControlApi>();
        app.MapGrpcService<AlarmApi>();
        app.MapGrpcService<AuditApi>();
        app.MapGrpcService<AccessApi>();
        app.MapGrpcService<NetworkApi>();
        app.MapGrpcService<DispatchApi>();
        app.MapGrpcService<StudyApi>();
        app.MapGrpcHealthChecksService().WithMetadata(new NeedsAttribute(Role.Viewer));
        app.MapGrpcReflectionService().WithMetadata(new NeedsAttribute(Role.Viewer));
        app.MapGet("/livez", context => context.Response.WriteAsync("ok\n")).WithMetadata(new OpenToAll());
    }

    /// <summary>Signals are the command's to handle, which stops its parts in order.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
