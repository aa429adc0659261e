using GridOps.Cli.Output;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using GridOps.Planning.Forecasting;
using GridOps.SimulatedPlant;
using GridOps.Simulation;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Cli.Demo;

/// <summary>
/// The real loop in automatic mode against a simulated plant, joined by OPC UA on loopback and by nothing else but the clock.
/// </summary>
internal sealed class SimulatedRun : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly SqlJournal _journal;
    private readonly LockStep _lockStep;

    public SimulatedRun(Site site, Scenario scenario, SimulationClock clock, string journalPath, ILoggerFactory logs)
    {
        site = Wired(scenario.Profiles.Replayed(site), scenario.Profiles.MetersOn(site)) with { Mode = ControlMode.Automatic };
        (Scenario, _journal) = (scenario, SqlJournal.Open(journalPath, survivesPowerLoss: false));
        Servers = new PlantServers(site, scenario.PlantOf(site), clock, portOf: _ => 0);
        Servers.Start();
        var ports = new LoopPorts(
            each => Sites.LinkTo(each, clock),
            _journal,
            each => new ProfileForecasts(each, scenario.Profiles.Forecast),
            clock,
            logs.CreateLogger(LineLog.Category)
        )
        {
            HidesUnpublishedPrices = true,
        };
        Loop = new ControlLoop(Servers.Site, ports);
        Keys = new KeyRing(_journal.Control, Loop.Audit, TimeProvider.System);
        _lockStep = new LockStep(Loop, clock, AdvancePlantAsync);
    }

    public Scenario Scenario { get; }

    public PlantServers Servers { get; }

    public ControlLoop Loop { get; }

    public KeyRing Keys { get; }

    public bool IsOver => Loop.OwnClock.GetUtcNow() >= Scenario.End;

    /// <summary>
    /// Before the start, gives the journal a past: the real loop on the days before, with fewer plans and dispatches, and one trip.
    /// </summary>
    public async Task RecordPastAsync(TimeSpan length, CancellationToken cancellation)
    {
        var site = Loop.Site;
        var quick = site with
        {
            Cadences = site.Cadences with { RealTime = TimeSpan.FromMinutes(5), Intraday = TimeSpan.FromHours(6) },
            Safeguards = site.Safeguards with { SetpointLifetime = null },
            SolveLimits = site.SolveLimits with { Gap = Math.Max(site.SolveLimits.Gap, 0.01) },
        };
        var trips = site.Units.Skip(1).Take(1).Select(unit => new Fault(FaultKind.Trip, unit.Name, length - TimeSpan.FromHours(4)));
        var past = new Backtest(quick, Scenario.Profiles, new Period(Scenario.Start - length, length), NullLogger.Instance)
        {
            KeepsTrends = true,
            AtEnd = HandOverAsync,
            Faults = new FaultPlan([.. trips], FaultPlan.None.Seed),
        };
        await past.LoopAsync("past", Scenario.Profiles.Forecast, _journal, cancellation);
        await _journal.ForgetCarriedAsync();
    }

    /// <summary>Completes when the first plan's setpoints are at the plant.</summary>
    public async Task StartAsync(CancellationToken cancellation)
    {
        await History.ImportAsync(_journal, Loop.Site, Scenario.Profiles, Scenario.Start - ForecastData.Memory, Scenario.Start);
        await Loop.RestoreAsync();
        Loop.Start();
        for (var began = TimeProvider.System.GetTimestamp(); Loop.Telemetry.Links().FirstOrDefault(link => !link.IsUp) is { } down;)
        {
            await Task.Delay(
                TimeProvider.System.GetElapsedTime(began) < Patience ? 10 : throw new TimeoutException(down.Detail),
                cancellation
            );
        }

        await AdvancePlantAsync(cancellation);
        await Loop.Runs.Request(RunKind.RealTime, RunTrigger.Schedule);
        await Loop.Runs.WhenIdleAsync().WaitAsync(cancellation);
    }

    public Task StepAsync(CancellationToken cancellation) => _lockStep.StepAsync(Scenario.End, cancellation);

    public async ValueTask DisposeAsync()
    {
        await Loop.DisposeAsync();
        await Servers.DisposeAsync();
        _journal.Dispose();
    }

    /// <summary>As a shift does: with a fresh plan, and no alarm that has not been seen.</summary>
    private async Task HandOverAsync(ControlLoop loop)
    {
        var stores = loop.Observed?.State.Storage;
        foreach (var source in Servers.Plant.Sources)
        {
            if (stores?.GetValueOrDefault(source.Asset.Name) is { } store)
            {
                source.StartWith(store.Soc);
            }
        }

        await loop.Runs.Request(RunKind.Intraday, RunTrigger.Request);
        await loop.Runs.WhenIdleAsync();
        if (loop.Events.Alarms() is [_, ..] alarms)
        {
            await new ServiceCommands(loop).AcknowledgeAsync(Order.CommandLine, [.. alarms.Select(alarm => alarm.Id)]);
        }
    }

    /// <summary>
    /// Signals that the site leaves to be pushed, or to no one, get tags on one more server. So do some loads' meters. Polling and pulses
    /// take real time, so the tags that are not plain OPC UA nodes move there too.
    /// </summary>
    private static Site Wired(Site site, IEnumerable<Signal> meters)
    {
        var kept = site.Servers.Where(each => each is { Modbus: null, IsGateway: false }).Select(each => each.Name).ToList();
        meters = meters.Union(site.Tags.Select(tag => tag.Signal));
        site = site with
        {
            Servers = [.. site.Servers.Where(each => kept.Contains(each.Name))],
            Tags = [.. site.Tags.Where(tag => tag.Form is null && kept.Contains(tag.Server))],
            Watchdogs = [.. site.Watchdogs.Where(each => kept.Contains(each.Server))],
        };
        var server = new FieldServer(
            site.Servers.Count == 0 ? "simulator" : $"{site.Servers.MaxBy(each => each.Name.Length)?.Name}-extra",
            new(new Uri("opc.tcp://127.0.0.1"))
        );
        Tag[] added =
        [
            .. site
                .EssentialSignals.Concat(meters).Except(site.Tags.Select(tag => tag.Signal))
                .Select(signal => new Tag(signal, server.Name, $"ns=2;s={signal}")),
        ];
        return added.Length == 0 ? site : site with { Servers = [.. site.Servers, server], Tags = [.. site.Tags, .. added] };
    }

    private Task AdvancePlantAsync(CancellationToken cancellation)
    {
        Scenario.TripWhatIsDue(Servers.Plant, Loop.OwnClock.GetUtcNow());
        Servers.Advance();
        return Servers.FlushAsync(cancellation).WaitAsync(Patience, cancellation);
    }
}
