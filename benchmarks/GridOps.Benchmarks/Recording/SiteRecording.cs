using System.Net;
using System.Text;
using GridOps.Api;
using GridOps.Cli.Commands;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using GridOps.Simulation;
using GridOps.Simulation.Backtesting;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Benchmarks.Recording;

/// <summary>One site in lock-step, through an override and an outage of each asset, a trip, and a time without measurements.</summary>
internal sealed class SiteRecording
{
    private const int MaxCommanded = 9;
    private static readonly DateTimeOffset Start = new(2026, 6, 1, 9, 0, 0, TimeSpan.Zero);
    private static readonly TimeSpan Step = TimeSpan.FromMinutes(3);
    private static readonly string[] Routes = ["/v1/state", "/v1/plan", "/v1/setpoints", "/v1/alarms"];

    private readonly StringBuilder _text = new();
    private readonly SimulationClock _clock = new(Start);
    private readonly Site _site;
    private readonly ProfileSet _profiles;
    private readonly Plant _plant;
    private bool _isBlind;

    public SiteRecording(Site site)
    {
        _site = site with
        {
            Mode = ControlMode.Automatic,
            Servers = [],
            Cadences = site.Cadences with { RealTime = TimeSpan.FromSeconds(30) },
            Safeguards = site.Safeguards with { SetpointLifetime = null },
            SolveLimits = site.SolveLimits with { Gap = 0.03, TimeLimit = TimeSpan.FromMinutes(5) },
        };
        _profiles = SyntheticProfiles.Generate(site.TimeZone, Start.AddDays(-1), Start.AddDays(5));
        _plant = new Plant(_site, _profiles.Actual, Start);
    }

    public async Task<string> RunAsync(CancellationToken cancellation)
    {
        using var journal = SqlJournal.Scratch();
        var link = new DirectLink(_site, _plant);
        var ports = new LoopPorts(_ => link, journal, site => new ProfileForecasts(site, _profiles.Forecast), _clock, NullLogger.Instance);
        await using var loop = new ControlLoop(_site, ports);
        await loop.RestoreAsync();
        link.Report(loop.Telemetry);
        loop.Start();
        await loop.Runs.Request(RunKind.RealTime, RunTrigger.Schedule);

        var keys = new KeyRing(journal.Control, loop.Audit, TimeProvider.System);
        var anyPort = new IPEndPoint(IPAddress.Loopback, 0);
        await using var api = await ApiHost.StartAsync(loop, keys, ListenOptions.Settings(anyPort, anyPort), NullLoggerFactory.Instance);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = api.WebUrl };
        http.DefaultRequestHeaders.Authorization = new("Bearer", await keys.CreateTokenAsync(Order.CommandLine, "recorder", Role.Viewer));
        await NoteAsync(http, "/v1/site", cancellation);

        var lockStep = new LockStep(loop, _clock, _ => AdvanceAsync(link, loop));
        foreach (var happening in Happenings(loop))
        {
            await loop.Runs.WhenIdleAsync();
            await happening();
            for (var until = _clock.GetUtcNow() + Step; _clock.GetUtcNow() < until;)
            {
                await lockStep.StepAsync(until, cancellation);
            }

            foreach (var route in Routes)
            {
                await NoteAsync(http, route, cancellation);
            }
        }

        await NoteAsync(http, "/v1/plan?day_ahead_date=2026-06-02", cancellation);
        var rival = new Backtest(_site, _profiles, new Period(Start, TimeSpan.FromDays(1)), NullLogger.Instance).Rules(cancellation);
        return Invariant($"{_text}{_plant.Account}\n{rival}");
    }

    private Task AdvanceAsync(DirectLink link, ControlLoop loop)
    {
        _plant.AdvanceTo(_clock.GetUtcNow());
        if (!_isBlind)
        {
            link.Report(loop.Telemetry);
        }

        return Task.CompletedTask;
    }

    private IEnumerable<Func<Task>> Happenings(ControlLoop loop)
    {
        var commands = new PlantCommands(loop);
        yield return () => loop.Runs.Request(RunKind.DayAhead, RunTrigger.Request);

        var commanded = _site
            .Assets.Where(asset => asset.Setpoints(_site.Network).Any())
            .DistinctBy(asset => (asset.GetType(), asset.Setpoints(_site.Network).Count()));
        foreach (var asset in commanded.Take(MaxCommanded))
        {
            var signal = asset.Setpoints(_site.Network).OrderBy(each => each.Quantity.IsFlag()).First();
            var setpoint = new Setpoint(signal, asset.RangeOf(signal.Quantity).Max);
            yield return () => commands.OverrideAsync(Order.CommandLine, setpoint, Step);
            yield return () => commands.AddOutageAsync(Order.CommandLine, asset.Name, null, _clock.GetUtcNow() + Step, 0);
        }

        yield return () => Task.Run(() => _plant.Trip(_site.LeadOrder.First().Name));
        yield return () => Task.Run(() => _isBlind = true);
    }

    private async Task NoteAsync(HttpClient http, string route, CancellationToken cancellation)
    {
        using var response = await http.GetAsync(route, cancellation);
        var body = await response.Content.ReadAsStringAsync(cancellation);
        _text.AppendLine(Invariant($"== {_clock.GetUtcNow():T} {route}"));
        _text.AppendLine(body.Replace(",\"", ",\n\""));
    }
}
