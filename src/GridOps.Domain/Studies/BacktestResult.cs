using GridOps.Domain.Assets;
using GridOps.Domain.Time;

namespace GridOps.Domain.Studies;

/// <summary>The plant at the end of a quarter-hour of a backtest, with its cost so far and its stored energy valued.</summary>
public readonly record struct BacktestSample(DateTimeOffset Time, double Cost, double ThermalMw, double StoredMwh, int UnitsRunning)
{
    /// <summary>The part of the cost that is demand charges.</summary>
    internal double DemandCost { get; init; }
}

/// <summary>How one way to run the plant did, by the simulator's own account.</summary>
public sealed record StrategyResult(string Name)
{
    /// <summary>With the fall in stored energy valued.</summary>
    public double Cost { get; init; }

    public double StoredEnergyChangeMwh { get; init; }

    public int Starts { get; init; }

    public double CurtailedMwh { get; init; }

    public double LossMwh { get; init; }

    public double UnservedMwh { get; init; }

    public int VoltageViolations { get; init; }

    public int TapOperations { get; init; }

    /// <summary>Of the loop, for whatever reason.</summary>
    public int FailedRuns { get; init; }

    public IReadOnlyList<BacktestSample> Samples { get; init; } = [];

    /// <summary>What was paid, by <see cref="BillItem"/>. It leaves out the change in stored energy.</summary>
    internal IReadOnlyDictionary<BillItem, double> Bill { get; init; } = new Dictionary<BillItem, double>();

    internal double BillTotal => Bill.Values.Sum();

    /// <summary>As programs have it: the total first, and then each item by its name in lower case.</summary>
    internal Dictionary<string, double> NamedBill =>
        Bill.Select(item => KeyValuePair.Create(item.Key.ToString().ToLowerInvariant(), item.Value))
            .Prepend(new("total", BillTotal))
            .ToDictionary();

    internal IReadOnlyList<AssetTotals> Assets { get; init; } = [];

    internal double ImportMwh => Assets.Where(asset => asset.PeakMw is not null).Sum(grid => grid.GivenMwh);

    internal double ExportMwh => Assets.Where(asset => asset.PeakMw is not null).Sum(grid => grid.TakenMwh);

    internal double PeakImportMw => Assets.Sum(asset => asset.PeakMw ?? 0);

    internal double Co2Tonnes => Assets.Sum(asset => asset.Co2Tonnes);

    /// <summary>With no thermal unit running.</summary>
    internal double UnitsOffHours { get; init; }

    /// <summary>For the rival, the rule that did best; otherwise null.</summary>
    internal string? Rule { get; init; }

    internal double FuelIn(string measure) => Assets.Where(asset => asset.Fuel?.Measure == measure).Sum(asset => asset.FuelUsed);
}

/// <summary>The strategies are GridOps, the rule-based controller, and GridOps with perfect foresight, in that order.</summary>
public sealed record BacktestResult(Period Span, double StoredEnergyValuePerMwh, IReadOnlyList<StrategyResult> Strategies)
{
    /// <summary>No strategy's cost is below this.</summary>
    internal double LowerBound { get; init; }

    /// <summary>As a share of the rule-based cost.</summary>
    public double Saving => (Strategies[1].Cost - Strategies[0].Cost) / Math.Max(1e-9, Math.Abs(Strategies[1].Cost));

    /// <summary>As a share of the cost with perfect foresight.</summary>
    public double CostOfUncertainty => (Strategies[0].Cost - Strategies[2].Cost) / Math.Max(1e-9, Math.Abs(Strategies[2].Cost));
}

/// <summary>The lines of a bill, in order.</summary>
internal enum BillItem
{
    /// <summary>What was bought from the grid, less what was sold to it.</summary>
    Energy,
    Demand,
    Deviation,

    /// <summary>All that units cost while they run, but for carbon.</summary>
    Fuel,
    Carbon,

    /// <summary>And stops.</summary>
    Starts,
    Wear,
    Interruption,
}

/// <summary>What one asset did in a simulation. A figure that its kind does not have is null.</summary>
/// <param name="Name">The asset's.</param>
/// <param name="GivenMwh">Into the network.</param>
/// <param name="TakenMwh">From it.</param>
internal sealed record AssetTotals(string Name, double GivenMwh, double TakenMwh)
{
    /// <summary>With its idling before and after each run.</summary>
    public double? RunHours { get; init; }

    public int? Starts { get; init; }

    public Fuel? Fuel { get; init; }

    /// <summary>In the fuel's own measure.</summary>
    public double FuelUsed { get; init; }

    public double Co2Tonnes => FuelUsed * (Fuel?.Co2Kg ?? 0) / 1000;

    /// <summary>The energy that a store has given up, in whole capacities.</summary>
    public double? Cycles { get; init; }

    /// <summary>The grid's highest mean import, over the interval of its first demand charge or else a quarter-hour.</summary>
    public double? PeakMw { get; init; }
}
