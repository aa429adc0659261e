using System.Net;
using GridOps.Operations;
using GridOps.Operations.Ports;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace GridOps.Api;

/// <summary>The gRPC services of one loop, over HTTP/2 without TLS.</summary>
public sealed class ApiHost : IAsyncDisposable
{
    /// <summary>The name to ask the health service for the field links. The empty name stands for the service and its journal.</summary>
    internal const string FieldHealth = "gridops.field";

    private readonly WebApplication _app;

    private ApiHost(WebApplication app) => _app = app;

    public Uri Url => new(_app.Urls.Single());

    /// <param name="loop">What to serve.</param>
    /// <param name="cases">For the studies that callers send.</param>
    /// <param name="reports">For their results.</param>
    /// <param name="endpoint">On loopback, since anyone who can connect can command the plant. Port 0 takes any free one.</param>
    /// <param name="logs">For faults of the server itself.</param>
    /// <exception cref="IOException">The port is taken.</exception>
    public static async Task<ApiHost> StartAsync(
        ControlLoop loop,
        ICaseReader cases,
        IReportWriter reports,
        IPEndPoint endpoint,
        ILoggerFactory logs
    )
    {
        if (!IPAddress.IsLoopback(endpoint.Address))
        {
            throw new ArgumentException("The API has no access control, so it listens on loopback only.", nameof(endpoint));
        }

        // The empty builder reads no settings from the environment, so none can add a listener.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Listen(endpoint, listen => listen.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(loop).AddSingleton(logs).AddSingleton<IHostLifetime, OwnedLifetime>().AddSingleton<Streams>();
        builder.Services.AddSingleton(cases).AddSingleton(reports).AddSingleton<StudyDesk>();
        builder.Services.AddRouting().AddGrpcReflection().AddGrpc();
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
        app.MapGrpcService<SiteApi>();
        app.MapGrpcService<MeasurementApi>();
        app.MapGrpcService<ForecastApi>();
        app.MapGrpcService<RunApi>();
        app.MapGrpcService<PlanApi>();
        app.MapGrpcService<NetworkApi>();
        app.MapGrpcService<DispatchApi>();
        app.MapGrpcService<StudyApi>();
        app.MapGrpcHealthChecksService();
        app.MapGrpcReflectionService();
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

    /// <summary>Signals are the command's to handle, which stops its parts in order.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
