using System.Text.Json.Serialization;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Domain.Plans;

/// <summary>The plant at one instant, by asset name: as measured, or as a plan expects it.</summary>
public sealed record PlantState
{
    public required DateTimeOffset Time { get; init; }

    public required IReadOnlyDictionary<string, UnitState> Units { get; init; }

    public required IReadOnlyDictionary<string, StorageState> Storage { get; init; }

    /// <summary>What each PV and wind plant could deliver if it were not curtailed.</summary>
    public required IReadOnlyDictionary<string, double> AvailableMw { get; init; }

    /// <summary>The plants for which that is only their output, or a guess.</summary>
    public IReadOnlyList<string> UnknownAvailability { get; init; } = [];

    /// <summary>Each load's demand, positive. That of a shed load is what it would take.</summary>
    public required IReadOnlyDictionary<string, Power> Demand { get; init; }

    /// <summary>Of the sources whose reactive output is known.</summary>
    public required IReadOnlyDictionary<string, double> ReactiveMvar { get; init; }

    public required IReadOnlyDictionary<string, int> Positions { get; init; }

    /// <summary>What each shiftable load still needs in the window that is open now.</summary>
    public IReadOnlyDictionary<string, double> EnergyDueMwh { get; init; } = new Dictionary<string, double>();

    /// <summary>The steps that each tap changer and capacitor bank has taken on this local day.</summary>
    public IReadOnlyDictionary<string, int> OperationsToday { get; init; } = new Dictionary<string, int>();

    /// <summary>The switches that are open, and the grid if its breaker is. The rest of the state is of the part that this leaves fed.</summary>
    public IReadOnlyList<string> Open { get; init; } = [];

    /// <summary>Nothing feeds the site, so its demand is that from before, and not the zero that is measured.</summary>
    public bool IsBlackout { get; init; }

    /// <summary>Units, stores and the grid have nothing left to give, so what is measured may be less than the demand.</summary>
    public bool IsExhausted { get; init; }

    /// <summary>The sheddable loads that are disconnected.</summary>
    public IReadOnlyList<string> Shed { get; init; } = [];

    /// <summary>When those last changed; null where that is not known.</summary>
    public DateTimeOffset? ShedAt { get; init; }

    /// <summary>Those that hold now or later, in the order of their causes.</summary>
    public IReadOnlyList<Pin> Pins { get; init; } = [];

    /// <summary>The loads whose demand is what their own meters show, and not a share of the rest.</summary>
    [JsonInclude]
    internal IReadOnlyList<string> MeteredLoads { get; init; } = [];

    /// <summary>By how much demand may be higher than it is believed to be, where its meters disagree.</summary>
    [JsonInclude]
    internal double DemandDoubtMw { get; init; }

    /// <summary>By how much demand, less what PV and wind have available, was higher within the last minute.</summary>
    [JsonInclude]
    internal double RecentFallMw { get; init; }

    /// <summary>Supply looks short, on too little evidence to shed load for it.</summary>
    [JsonInclude]
    internal bool IsShortageUnconfirmed { get; init; }

    /// <summary>An island's frequency reads below its tolerance, so no unit is stopped to save fuel.</summary>
    [JsonInclude]
    internal bool IsFrequencyLow { get; init; }

    /// <summary>Where sources have stopped short of their ratings.</summary>
    [JsonInclude]
    internal IReadOnlyList<ShownLimit> Limits { get; init; } = [];

    /// <summary>Of the assets whose kinds have no member above. A machine's own state is among <see cref="Units"/>.</summary>
    [JsonInclude]
    internal IReadOnlyDictionary<string, OtherState> Others { get; init; } = new Dictionary<string, OtherState>();

    /// <summary>Those that hold now or later.</summary>
    [JsonInclude]
    internal IReadOnlyList<Booking> Bookings { get; init; } = [];

    /// <summary>By the name of each demand charge.</summary>
    [JsonInclude]
    internal IReadOnlyDictionary<string, PeakState> Peaks { get; init; } = new Dictionary<string, PeakState>();

    /// <summary>Without the flexible loads.</summary>
    public double DemandMw => Demand.Values.Sum(power => power.Mw);

    /// <summary>The one that counts at an instant or, for null, now.</summary>
    public Pin? PinOf(Asset asset, Quantity setpoint, DateTimeOffset? instant = null) =>
        Pins.Count == 0 ? null : Pins.FirstOrDefault(pin => pin.Signal == new Signal(asset.Name, setpoint) && pin.HoldsAt(instant ?? Time));

    internal double? PinnedMwOf(Asset asset) => PinOf(asset, Quantity.PowerSetpointMw)?.Value;

    internal double? PinnedMvarOf(Asset asset) => PinOf(asset, Quantity.ReactiveSetpointMvar)?.Value;

    internal IEnumerable<double> BindingLimitsMw(Asset source, LimitSide side) =>
        Limits.Where(limit => limit.Asset == source.Name && limit.Side == side && !limit.IsOnTrial).Select(limit => limit.Mw);

    internal IEnumerable<Booking> BookedIn(Asset asset, BookingKind kind, Period period) =>
        Bookings.Where(each =>
            each.Asset == asset.Name && each.Kind == kind && each.During.Start < period.End && period.Start < each.During.End
        );

    /// <summary>The lowest that holds in any part of a period.</summary>
    internal double BookedLimitMw(Asset asset, BookingKind kind, Period period, double usualMw) =>
        BookedIn(asset, kind, period).Select(each => each.Value).Append(usualMw).Min();

    /// <summary>Without the limits that hold for only a part of a plan, which its offers give period by period.</summary>
    internal PlantState WithoutPassingLimits() =>
        this with
        {
            Bookings = [],
            Storage = Storage.ToDictionary(store => store.Key, store => store.Value with { ChargeLimitMw = null, DischargeLimitMw = null }),
        };

    /// <summary>Whether a machine runs, or a store is available. Null for an asset that has neither state.</summary>
    internal bool? IsOnline(Asset asset) =>
        Units.GetValueOrDefault(asset.Name)?.Running ?? Storage.GetValueOrDefault(asset.Name)?.Available;

    internal PlantState Without(IReadOnlyCollection<Pin> pins) => pins.Count == 0 ? this : this with { Pins = [.. Pins.Except(pins)] };

    /// <summary>With the demand that is left once some loads are disconnected.</summary>
    public PlantState Shedding(IReadOnlyCollection<string> loads) =>
        loads.Count == 0
            ? this
            : this with
            {
                Demand = Demand.ToDictionary(load => load.Key, load => loads.Contains(load.Key) ? default : load.Value),
            };
}

public sealed record UnitState(bool Running, TimeSpan TimeInState, double PowerMw)
{
    /// <summary>False after a trip or a failed start.</summary>
    public bool Available { get; init; } = true;

    /// <summary>When a start that is under way will close the breaker.</summary>
    public DateTimeOffset? OnlineAt { get; init; }

    /// <summary>How long ago it was told to stop; null unless it has been, and is still running.</summary>
    [JsonInclude]
    internal TimeSpan? StoppingFor { get; init; }

    /// <summary>How long it has run since GridOps first saw it.</summary>
    [JsonInclude]
    internal TimeSpan RunTime { get; init; }

    /// <summary>On this local day.</summary>
    [JsonInclude]
    internal int StartsToday { get; init; }

    /// <summary>It runs, and is not seen to carry load.</summary>
    [JsonInclude]
    internal bool IsUnproven { get; init; }

    /// <summary>Its readings do not settle whether it runs, so it is neither counted on nor told to stop.</summary>
    [JsonInclude]
    internal bool IsInDoubt { get; init; }
}

public sealed record StorageState(double Soc, bool Available = true)
{
    /// <summary>Its readings do not settle what it can do, so it is not counted on, and gives only what no other source can.</summary>
    [JsonInclude]
    internal bool IsInDoubt { get; init; }

    /// <summary>What its own management allows now; null where it does not say.</summary>
    [JsonInclude]
    internal double? ChargeLimitMw { get; init; }

    [JsonInclude]
    internal double? DischargeLimitMw { get; init; }

    /// <summary>It gives less than it was last told to.</summary>
    [JsonInclude]
    internal bool IsBehind { get; init; }

    /// <summary>What it is believed to give; null where that is not known.</summary>
    [JsonInclude]
    internal double? PowerMw { get; init; }
}

/// <summary>The state of an <see cref="OtherAsset"/>. The name of its type is part of the stored form.</summary>
internal abstract record OtherState;

internal static class ByName
{
    /// <summary>A copy with one entry added or replaced.</summary>
    public static Dictionary<string, T> With<T>(this IReadOnlyDictionary<string, T> entries, Asset asset, T value) =>
        new(entries) { [asset.Name] = value };
}
