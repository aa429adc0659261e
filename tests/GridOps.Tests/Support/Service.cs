using System.Net;
using GridOps.Api;
using GridOps.Cli.Commands;
using GridOps.Cli.Demo;
using GridOps.Domain.Forecasts;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Simulation;
using GridOps.Simulation.Faults;
using Grpc.Net.Client;

namespace GridOps.Tests.Support;

/// <summary>
/// The whole product in lock-step: a simulated plant over OPC UA, the loop, its SQLite journal, and a gRPC channel to it.
/// </summary>
internal sealed class Service : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly RecordedLog _log = new();
    private ApiHost? _api;

    private Service(Site site, ProfileSet profiles, DateTimeOffset start, FaultPlan faults)
    {
        Clock = new SimulationClock(start);
        var scenario = new Scenario(profiles, start, start + Hours(90)) { Faults = faults };
        Run = new SimulatedRun(site, scenario, Clock, JournalPath, _log);
    }

    public SimulationClock Clock { get; }

    public string JournalPath => _scratch.PathOf("journal.db");

    public SimulatedRun Run { get; }

    public static IPEndPoint AnyPort => new(IPAddress.Loopback, 0);

    public ControlLoop Loop => Run.Loop;

    public ApiHost Api => _api!;

    /// <summary>Of the admin named root.</summary>
    public string Token { get; private set; } = "";

    public V1.ControlService.ControlServiceClient Control => new(Channel);

    public GrpcChannel Channel { get; private set; } = null!;

    public Plant Plant => Run.Servers.Plant;

    public DateTimeOffset Now => Run.Loop.Clock.GetUtcNow();

    public V1.SiteService.SiteServiceClient Site => new(Channel);

    public V1.MeasurementService.MeasurementServiceClient Measurements => new(Channel);

    public V1.ForecastService.ForecastServiceClient Forecasts => new(Channel);

    public V1.RunService.RunServiceClient Runs => new(Channel);

    public V1.PlanService.PlanServiceClient Plans => new(Channel);

    public V1.NetworkService.NetworkServiceClient Network => new(Channel);

    public static async Task<Service> StartAsync(Site site, ProfileSet profiles, DateTimeOffset? start = null, FaultPlan? faults = null)
    {
        var service = new Service(site, profiles, start ?? Noon, faults ?? FaultPlan.None);
        await service.Run.StartAsync(Stop);
        service._api = await ApiHost.StartAsync(service.Loop, service.Run.Keys, ListenOptions.Settings(AnyPort, AnyPort), service._log);
        service.Token = await service.TokenAsync("root", Role.Admin);
        service.Channel = Connect(service.Api.GrpcUrl, service.Token);
        return service;
    }

    public static Task<Service> StartAsync(Site site, Profiles truth) => StartAsync(site, new ProfileSet(truth, truth));

    public static HttpClient Http(Uri url, string? token) =>
        new(new SocketsHttpHandler { UseProxy = false, UseCookies = false })
        {
            BaseAddress = url,
            DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) },
        };

    public static GrpcChannel Connect(Uri url, string? token) =>
        GrpcChannel.ForAddress(
            url,
            new GrpcChannelOptions
            {
                HttpClient = Http(url, token),
                DisposeHttpClient = true,
                MaxReceiveMessageSize = null,
            }
        );

    public async Task<string> TokenAsync(string name, Role role) => (await Run.Keys.CreateTokenAsync(Order.CommandLine, name, role))!;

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
