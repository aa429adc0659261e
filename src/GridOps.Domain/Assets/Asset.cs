using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Domain.Assets;

/// <summary>Something connected to the network. Its name is unique within the site.</summary>
/// <remarks>Shared code goes by the internal members here, and never by the kind. Those that a kind leaves alone suit a meter.</remarks>
public abstract record Asset
{
    public required string Name { get; init; }

    public int Bus { get; init; } = 1;

    /// <summary>Reactive power that is pinned, so that Volt/VAR cannot move it. No site file gives it.</summary>
    public double? PinnedMvar { get; init; }

    /// <summary>One word for its kind, by which reports and charts group the assets that are dispatched.</summary>
    internal virtual string KindName => "";

    /// <summary>The generating set that GridOps starts and stops, with its limits and times. A thermal unit is its own.</summary>
    internal virtual ThermalUnit? Machine => null;

    /// <summary>1 where its meter and its setpoint count power into the network, and -1 where they count demand.</summary>
    internal virtual int Sign => 1;

    /// <summary>Its active power while it is online, as its meter counts it.</summary>
    internal virtual PowerRange OnlineRange => Machine is { } unit ? new(unit.MinPowerMw, unit.MaxPowerMw) : default;

    internal double RatedMw => Math.Max(-OnlineRange.LowMw, OnlineRange.HighMw);

    /// <summary>Whether plans decide its active power.</summary>
    internal virtual bool IsDispatched => HoldsReserve;

    /// <summary>Whether it gives more when it is asked to or the frequency falls, whatever the weather.</summary>
    internal virtual bool HoldsReserve => Machine is not null;

    internal virtual bool FormsGrid => Machine is { GridForming: true };

    /// <summary>The setpoint that governs its active power; null where it has none.</summary>
    internal virtual Quantity? PowerSetpoint => IsDispatched ? Quantity.PowerSetpointMw : null;

    /// <summary>Null for an asset that stores no energy.</summary>
    internal virtual EnergyWindow? Window => null;

    /// <summary>The apparent power that its active and reactive power share; null where they share none.</summary>
    internal virtual double? ConverterRatingMva => null;

    /// <summary>At no active power.</summary>
    internal (double Min, double Max) ReactiveRangeMvar =>
        Machine is { } unit ? (unit.MinReactiveMvar, unit.MaxReactiveMvar) : (0 - ConverterRatingMva ?? 0, ConverterRatingMva ?? 0);

    /// <summary>What it measures and is told, apart from reactive control and the local/remote flag, which follow from the rest.</summary>
    internal virtual IEnumerable<Quantity> Quantities(Network network) => [Quantity.PowerMw];

    /// <summary>With those of a state's pins, and of the limits that it has shown, that change its own limits.</summary>
    internal virtual Asset Under(PlantState state) => this;

    /// <summary>What is allowed in its part of the site file, and yet is more often a slip; null for nothing.</summary>
    internal virtual string? DoubtAt(DateTimeOffset now) => null;

    /// <summary>Whether it is fed when these buses are.</summary>
    internal virtual bool IsFedBy(IReadOnlySet<int> buses) => buses.Contains(Bus);
}

/// <summary>An asset of a kind that <see cref="Site"/> has no list for. The name of its type is part of the stored form.</summary>
internal abstract record OtherAsset : Asset;

/// <summary>What an asset can store, and the shares of that between which plans keep it.</summary>
internal readonly record struct EnergyWindow(double CapacityMwh, double MinSoc = 0, double MaxSoc = 1);
