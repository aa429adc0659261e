using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Persistence;
using GridOps.Simulation;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Interop.Campaigns;

/// <summary>The whole loop on a simulated site with faults, in lock-step and without the wire.</summary>
internal sealed record Campaign(Site Site, DateTimeOffset Start, TimeSpan Length, FaultPlan Faults)
{
    private static readonly DateTimeOffset Epoch = new(2026, 5, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>
    /// A random site at a random time of day, with one or two random faults. Some sites also have a unit due for an outage.
    /// </summary>
    public static Campaign Of(int seed)
    {
        var random = new Random(seed);
        var site = new RandomSite(random).Read();
        var start = Epoch.AddMinutes(random.Next(30 * 24 * 60));
        var due = site.Units[random.Next(site.Units.Count)];
        var restMw = site.Units.Sum(unit => unit.MaxPowerMw) - due.MaxPowerMw + (site.Grid?.MaxImportMw ?? 0);
        if (random.Next(3) == 0 && restMw > 1.1 * site.PeakLoadMw)
        {
            var outage = new Outage(start.AddMinutes(random.Next(12, 20)), start.AddMinutes(random.Next(25, 40)));
            site = site with { Units = [.. site.Units.Select(unit => unit == due ? unit with { Outages = [outage] } : unit)] };
        }

        return new Campaign(site, start, TimeSpan.FromMinutes(30), Drawn(site, random, seed));
    }

    /// <summary>
    /// The same site with a hydro plant in the place of its first unit, on half of the sites with a pump, and with new faults.
    /// </summary>
    public static Campaign WithHydro(int seed)
    {
        var campaign = Of(seed);
        var random = new Random(~seed);
        var unit = campaign.Site.Units[0];
        var reservoirMwh = unit.MaxPowerMw * Math.Pow(200, 1 + (random.NextDouble() / 3)) / 40;
        var plant = new HydroPlant
        {
            Name = unit.Name,
            Bus = unit.Bus,
            Generator = unit with { Cost = new QuadraticCost(0, 0, 0) },
            ReservoirMwh = reservoirMwh,
            EndMwh = reservoirMwh / 2,
            InflowMw = unit.MaxPowerMw * random.NextDouble(),
            MinFlowMw = 0.02 * unit.MaxPowerMw,
        };
        var pump = new HydroPump
        {
            Name = "pump",
            Bus = unit.Bus,
            Plant = unit.Name,
            PlantBus = unit.Bus,
            MaxPowerMw = unit.MaxPowerMw / 2,
            Efficiency = 0.75,
            IsReversible = random.Next(2) == 0,
        };
        var site = campaign.Site with { Units = [.. campaign.Site.Units.Skip(1)], Others = random.Next(2) == 0 ? [plant] : [plant, pump] };
        return campaign with { Site = site, Faults = Drawn(site, random, seed) };
    }

    /// <summary>A random site with noisy meters and nothing else wrong.</summary>
    public static Campaign Quiet(int seed, TimeSpan length) =>
        new(new RandomSite(new Random(seed), noise: 0.005).Read(), Epoch.AddDays(seed), length, new FaultPlan([], seed));

    public async Task<Trace> RunAsync(CancellationToken cancellation)
    {
        var profiles = SyntheticProfiles.Generate(Site.TimeZone, Start.AddDays(-1), Start + Length + ProfileForecasts.Lead);
        var (clock, plant) = (new SimulationClock(Start), new Plant(Site, profiles.Actual, Start, Faults));
        var (link, trace) = (new DirectLink(Site, plant), new Trace(this));
        using var journal = SqlJournal.Scratch();
        var ports = new LoopPorts(
            _ => new TappedLink(link, trace, clock),
            journal,
            each => new ProfileForecasts(each, profiles.Forecast),
            clock,
            NullLogger.Instance
        );
        await using var loop = new ControlLoop(Site with { Mode = ControlMode.Automatic, Servers = [] }, ports);
        using var events = loop.Events.Stream.Listen();
        await loop.RestoreAsync();
        await AdvanceAsync(cancellation);
        loop.Start();
        await loop.Runs.Request(RunKind.RealTime, RunTrigger.Schedule);
        var lockStep = new LockStep(loop, clock, AdvanceAsync);
        while (clock.GetUtcNow() < Start + Length)
        {
            await lockStep.StepAsync(Start + Length, cancellation);
            while (events.TryRead(out var happened))
            {
                trace.Events.Add(happened);
            }
        }

        return trace;

        Task AdvanceAsync(CancellationToken _)
        {
            plant.AdvanceTo(clock.GetUtcNow());
            trace.Note(plant, clock.GetUtcNow());
            link.Report(loop.Telemetry);
            return Task.CompletedTask;
        }
    }

    private static FaultPlan Drawn(Site site, Random random, int seed)
    {
        var faults = new RandomFaults(site, random);
        return new(
            [.. Enumerable.Range(0, random.Next(1, 3)).Select(_ => faults.Draw(TimeSpan.FromMinutes(2), TimeSpan.FromMinutes(14)))],
            seed
        );
    }

    private sealed class TappedLink(IFieldLink link, Trace trace, TimeProvider clock) : IFieldLink
    {
        public Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation) =>
            link.RunAsync(telemetry, events, cancellation);

        public Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence)
        {
            trace.Commands.AddRange(setpoints.Select(setpoint => new Command(clock.GetUtcNow(), setpoint.Signal, setpoint.Value)));
            return link.WriteAsync(setpoints, fence);
        }

        public Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence) => link.BeatAsync(fence);
    }
}
