using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Telemetry;

/// <summary>Turns one set of believed readings into the plant's state. It fills a gap only where the guess errs on the safe side.</summary>
internal sealed class StateEstimator(Site site, IReadOnlyDictionary<Signal, Reading> readings)
{
    /// <summary>The signals without which there is no state.</summary>
    public SortedSet<string> Missing { get; } = new(StringComparer.Ordinal);

    /// <summary>
    /// By load, the share of the demand that the plan in force expects. Loads with no meter go by this, and else by their peaks.
    /// </summary>
    public IReadOnlyDictionary<string, double>? ExpectedShares { get; init; }

    /// <summary>With nothing in it but the machines.</summary>
    public static PlantState Bare(DateTimeOffset now, IReadOnlyDictionary<string, UnitState> units) =>
        new()
        {
            Time = now,
            Units = units,
            Storage = new Dictionary<string, StorageState>(),
            AvailableMw = new Dictionary<string, double>(),
            Demand = new Dictionary<string, Power>(),
            ReactiveMvar = new Dictionary<string, double>(),
            Positions = new Dictionary<string, int>(),
        };

    public bool? Flag(Asset asset, Quantity quantity) => Value(asset, quantity) is { } value ? value != 0 : null;

    /// <summary>An asset that has never reported the flag has none. One whose flag went bad is not started, and not stopped either.</summary>
    public bool IsAvailable(Asset asset, bool isRunning) =>
        Flag(asset, Quantity.Available) ?? (isRunning || !readings.ContainsKey(new Signal(asset.Name, Quantity.Available)));

    public double Required(Asset asset, Quantity quantity)
    {
        var value = Value(asset, quantity);
        if (value is null)
        {
            Missing.Add(new Signal(asset.Name, quantity).ToString());
        }

        return value ?? 0;
    }

    /// <summary>Null where <see cref="Missing"/> is not empty. Its demand is that of the connected loads, as it is measured.</summary>
    public Observation? Estimate(DateTimeOffset now, IReadOnlyDictionary<string, UnitState> units)
    {
        var assets = site.Assets.Select(OperatedAsset.For).ToList();
        var state = assets.Aggregate(Bare(now, units), (known, asset) => asset.Estimate(this, known)) with
        {
            ReactiveMvar = site
                .Dispatched.Where(source => Value(source, Quantity.ReactiveMvar) is not null)
                .ToDictionary(source => source.Name, source => Required(source, Quantity.ReactiveMvar)),
        };
        var (demand, flow) = Demand(state);
        state = state with { Demand = demand, IsExhausted = assets.Sum(asset => asset.SpareMw(this, state)) < 0.005 * site.ScaleMw };
        state = state with
        {
            MeteredLoads = [.. site.Loads.Where(load => IsMetered(load) && demand.ContainsKey(load.Name)).Select(load => load.Name)],
        };
        var canFeed = site.LeadOrder.Any(source => OperatedAsset.For(source).CanFeed(state));
        var isBlackout = !canFeed && state.DemandMw < 0.02 * site.PeakLoadMw;
        return Missing.Count == 0 ? new Observation(site, state with { IsBlackout = isBlackout }, flow) : null;
    }

    public double? Value(Asset asset, Quantity quantity) =>
        readings.TryGetValue(new Signal(asset.Name, quantity), out var reading) && reading.IsUsable
            ? reading.Sample.Value
            : null;

    private bool IsMetered(Load load) =>
        readings.TryGetValue(new Signal(load.Name, Quantity.PowerMw), out var reading) && reading.Sample.Quality == Quality.Good;

    /// <summary>Each load keeps a little weight, so that demand which no one expected still has somewhere to go.</summary>
    private Site AsExpected(Site connected) =>
        ExpectedShares is { } shares && connected.Loads.All(load => shares.ContainsKey(load.Name))
            ? connected with
            {
                Loads = [.. connected.Loads.Select(load => load.Taking((shares[load.Name] * site.PeakLoadMw) + (0.01 * load.PeakMw)))],
            }
            : connected;

    /// <summary>The feeder head is all the sources together. Where one of them is not measured, the loads' own meters must do.</summary>
    private (Dictionary<string, Power>, AcSolution?) Demand(PlantState state)
    {
        var connected = state.Shed.Count == 0 ? site : site with { Loads = [.. site.Loads.Where(load => !state.Shed.Contains(load.Name))] };
        var spread = new LoadSpread(AsExpected(connected), load =>
            (Value(load, Quantity.PowerMw) is { } mw ? Math.Max(0, mw) : null, Value(load, Quantity.ReactiveMvar))
        );
        var sources = site.Dispatched.Where(asset => asset.Machine is null || state.IsOnline(asset) == true).ToList();
        if (spread.HasMeter && sources.Exists(source => source.Machine is null && Value(source, Quantity.PowerMw) is null))
        {
            return (spread.WithTheMeteredLoads(), null);
        }

        // A store that has gone silent is not counted on, and is told 0 MW.
        sources.RemoveAll(source => state.IsOnline(source) == false && Value(source, Quantity.PowerMw) is null);
        var injections = sources.ToDictionary(
            source => source.Name,
            source => new Power(
                state.Units.GetValueOrDefault(source.Name)?.PowerMw ?? (source.Sign * Required(source, Quantity.PowerMw)),
                state.ReactiveMvar.GetValueOrDefault(source.Name)
            )
        );
        var leader = site.LeadOrder.FirstOrDefault(source =>
            sources.Contains(source) && (source is not StorageUnit || IsAvailable(source, true))
        );
        var knowsReactive = sources
            .Where(source => source == leader || source.HasReactiveControl(site.Network))
            .All(source => state.ReactiveMvar.ContainsKey(source.Name));
        return spread.FromFeederHead(new OperatingPoint(leader?.Name ?? "", injections, state.Positions), knowsReactive);
    }
}
