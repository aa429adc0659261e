using System.Net;
using GridOps.Api;
using GridOps.Cli.Demo;
using GridOps.Domain.Forecasts;
using GridOps.Files.Cases;
using GridOps.Files.Reports;
using GridOps.Simulation;
using Grpc.Net.Client;

namespace GridOps.Tests.Support;

/// <summary>The whole product in lock-step: a simulated plant over OPC UA, the loop, its SQLite journal, and a gRPC channel to it.</summary>
internal sealed class Service : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly RecordedLog _log = new();
    private ApiHost? _api;

    private Service(Site site, ProfileSet profiles, DateTimeOffset start) =>
        Run = new SimulatedRun(
            site,
            new Scenario(profiles, start, start + Hours(90)),
            new SimulationClock(start),
            _scratch.PathOf("journal.db"),
            _log
        );

    public SimulatedRun Run { get; }

    public GrpcChannel Channel { get; private set; } = null!;

    public Plant Plant => Run.Servers.Plant;

    public DateTimeOffset Now => Run.Loop.Clock.GetUtcNow();

    public V1.SiteService.SiteServiceClient Site => new(Channel);

    public V1.MeasurementService.MeasurementServiceClient Measurements => new(Channel);

    public V1.ForecastService.ForecastServiceClient Forecasts => new(Channel);

    public V1.RunService.RunServiceClient Runs => new(Channel);

    public V1.PlanService.PlanServiceClient Plans => new(Channel);

    public V1.NetworkService.NetworkServiceClient Network => new(Channel);

    public static async Task<Service> StartAsync(Site site, ProfileSet profiles, DateTimeOffset? start = null)
    {
        var service = new Service(site, profiles, start ?? Noon);
        await service.Run.StartAsync(Stop);
        service._api = await ApiHost.StartAsync(
            service.Run.Loop,
            new CaseReader(),
            new ReportWriter(),
            new IPEndPoint(IPAddress.Loopback, 0),
            service._log
        );
        service.Channel = Connect(service._api.Url);
        return service;
    }

    public static Task<Service> StartAsync(Site site, Profiles truth) => StartAsync(site, new ProfileSet(truth, truth));

    public static GrpcChannel Connect(Uri url) =>
        GrpcChannel.ForAddress(
            url,
            new GrpcChannelOptions
            {
                HttpHandler = new SocketsHttpHandler { UseProxy = false },
                DisposeHttpClient = true,
            }
        );

    public async Task PassAsync(TimeSpan time)
    {
        for (var until = Now + time; Now < until;)
        {
            await Run.StepAsync(Stop);
        }
    }

    public static V1.File FileOf(string path) =>
        new() { Name = Path.GetFileName(path), Content = Google.Protobuf.ByteString.CopyFrom(File.ReadAllBytes(path)) };

    public double AtPlant(string asset, Quantity quantity) => Plant.Values()[new Signal(asset, quantity)];

    public async ValueTask DisposeAsync()
    {
        Channel.Dispose();
        await (_api?.DisposeAsync() ?? ValueTask.CompletedTask);
        await Run.DisposeAsync();
        _scratch.Dispose();
        _log.Dispose();
    }
}
