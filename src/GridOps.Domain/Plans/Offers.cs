using System.Text.Json.Serialization;
using GridOps.Domain.Assets;
using GridOps.Domain.Time;

namespace GridOps.Domain.Plans;

/// <summary>An asset whose power may be pinned.</summary>
public abstract record PinnableOffer
{
    /// <summary>
    /// By period; empty for none. While it is pinned it holds no reserve, and leaves that power only where its limits force it.
    /// </summary>
    public IReadOnlyList<double?> PinnedMw { get; init; } = [];

    /// <summary>The periods in which that pin is an override. It then gives way towards more supply before demand goes unserved.</summary>
    [JsonInclude]
    internal IReadOnlyList<int> Overridden { get; init; } = [];

    public bool IsPinned(int t) => PinnedMw.Count > 0 && PinnedMw[t] is not null;
}

public sealed record UnitOffer(ThermalUnit Unit, UnitState Initial) : PinnableOffer, IOffer
{
    /// <summary>No period before this may begin with a start, unless the start was promised.</summary>
    public DateTimeOffset EarliestStart { get; init; } = DateTimeOffset.MinValue;

    /// <summary>Starts under way or announced. The unit is on in the first period that begins at or after each.</summary>
    public IReadOnlyList<DateTimeOffset> PromisedStarts { get; init; } = [];

    /// <summary>The periods whose outages stand for a pin that keeps it off, and for no fault.</summary>
    public IReadOnlyList<int> KeptOff { get; init; } = [];

    /// <summary>The most starts and stops together within the horizon.</summary>
    public int? MaxSwitchings { get; init; }

    /// <summary>For each local day of the horizon, where it has a cap on its starts.</summary>
    [JsonInclude]
    internal IReadOnlyList<StartAllowance> Allowances { get; init; } = [];

    /// <summary>Its status in the first periods, as the plan in force has it; empty where there is none.</summary>
    [JsonInclude]
    internal IReadOnlyList<bool> PlannedOn { get; init; } = [];

    Asset IOffer.Asset => Unit;

    UnitOffer IOffer.Machine => this;

    IOffer IOffer.AtBus(int bus) => this with { Unit = Unit with { Bus = bus } };

    IOffer IOffer.StartingFrom(PlantState state) => this with { Initial = state.Units[Unit.Name] };
}

/// <summary>How many more starts a unit has on a day.</summary>
internal sealed record StartAllowance(Period Day, int Starts);

public sealed record RenewableOffer(RenewablePlant Plant, IReadOnlyList<double> AvailableMw) : IOffer
{
    /// <summary>Output that cannot be curtailed; empty for none.</summary>
    public IReadOnlyList<double> MustTakeMw { get; init; } = [];

    public double MinMw(int t) =>
        !Plant.Curtailable ? AvailableMw[t]
        : MustTakeMw.Count > 0 ? MustTakeMw[t]
        : 0;

    Asset IOffer.Asset => Plant;

    double IOffer.MostMw(int t) => AvailableMw[t];

    IOffer IOffer.AtBus(int bus) => this with { Plant = Plant with { Bus = bus } };
}

/// <summary>A flexible load, with the needs that fall in the horizon. An interruptible one has none.</summary>
public sealed record FlexibleOffer(FlexibleLoad Load, IReadOnlyList<EnergyNeed> Needs) : PinnableOffer, IOffer
{
    Asset IOffer.Asset => Load;

    IOffer IOffer.AtBus(int bus) => this with { Load = Load with { Bus = bus } };
}

/// <summary>
/// Within the horizon's part of a window a load takes at least <paramref name="LeastMwh"/> and at most <paramref name="MostMwh"/>.
/// They differ where the window reaches beyond the horizon.
/// </summary>
public sealed record EnergyNeed(Period Window, double LeastMwh, double MostMwh);

public sealed record StorageOffer(StorageUnit Store, StorageState Initial) : PinnableOffer, IOffer
{
    /// <summary>By period, the power that it may take and give; empty where its ratings hold throughout.</summary>
    [JsonInclude]
    internal IReadOnlyList<PowerRange> Limits { get; init; } = [];

    /// <summary>By period, what it is to hold at the end, as a backup or for an operator; empty for nothing.</summary>
    [JsonInclude]
    internal IReadOnlyList<double> KeptMwh { get; init; } = [];

    /// <summary>What the energy that is left at the end of the horizon is worth; null for nothing.</summary>
    [JsonInclude]
    internal ValueCurve? EndValue { get; init; }

    /// <summary>The same at the end of each of the first periods, for real time to bid by. Empty where it must follow the plan.</summary>
    [JsonInclude]
    internal IReadOnlyList<ValueCurve> Values { get; init; } = [];

    internal PowerRange RangeIn(int t) => !Initial.Available ? default : Limits.Count > 0 ? Limits[t] : Store.OnlineRange;

    /// <summary>Whether it can hold reserve, and form the grid if it is made to.</summary>
    public bool IsFree(int t) => Initial.Available && !IsPinned(t);

    Asset IOffer.Asset => Store;

    bool IOffer.IsConnected => Initial.Available;

    double? IOffer.InitialMwh => Initial.Soc * Store.CapacityMwh;

    bool IOffer.FormsGridIn(int t) => Store.GridForming && IsFree(t);

    IOffer IOffer.AtBus(int bus) => this with { Store = Store with { Bus = bus } };

    IOffer IOffer.StartingFrom(PlantState state) => this with { Initial = state.Storage[Store.Name] };
}

public sealed record ExchangeOffer : IOffer
{
    public int Bus { get; init; } = 1;

    public required double MaxImportMw { get; init; }

    public required double MaxExportMw { get; init; }

    public required IReadOnlyList<double> BuyPricePerMwh { get; init; }

    public required IReadOnlyList<double> SellPricePerMwh { get; init; }

    /// <summary>The import that the day-ahead plan declared; null in periods that it does not cover.</summary>
    public required IReadOnlyList<double?> DeclaredMw { get; init; }

    public double DeviationPricePerMwh { get; init; }

    [JsonInclude]
    internal string Name { get; init; } = "grid";

    [JsonInclude]
    internal double MinImportMw { get; init; }

    /// <summary>By period, the export and import that are allowed; empty where its own limits hold throughout.</summary>
    [JsonInclude]
    internal IReadOnlyList<PowerRange> Limits { get; init; } = [];

    /// <summary>The periods of a booked outage, in which the site is an island.</summary>
    [JsonInclude]
    internal IReadOnlyList<int> Out { get; init; } = [];

    [JsonInclude]
    internal IReadOnlyList<PeakOffer> Peaks { get; init; } = [];

    internal PowerRange RangeIn(int t) => Out.Contains(t) ? default : Limits.Count > 0 ? Limits[t] : new(-MaxExportMw, MaxImportMw);

    /// <summary>Its prices are those of the offer, by period, so the connection has none.</summary>
    Asset IOffer.Asset =>
        new GridConnection
        {
            Name = Name,
            Bus = Bus,
            MaxImportMw = MaxImportMw,
            MaxExportMw = MaxExportMw,
            BuyPrice = Tariff.Flat(0),
        };

    IOffer IOffer.AtBus(int bus) => this with { Bus = bus };
}

/// <summary>One demand charge in one month.</summary>
/// <param name="Charge">Its name.</param>
/// <param name="Month">By its first day.</param>
/// <param name="PricePerMw">On the peak above the target.</param>
/// <param name="TargetMw">The peak that is paid for already, or that the rest of the month is expected to pay for.</param>
/// <param name="Intervals">The metering intervals that count and overlap the horizon.</param>
internal sealed record PeakOffer(string Charge, DateOnly Month, double PricePerMw, double TargetMw, IReadOnlyList<Period> Intervals)
{
    /// <summary>What the first interval has imported before the horizon begins.</summary>
    public double TakenMwh { get; init; }
}

/// <summary>What one more MWh in a store is worth, in equal steps of charge from a least energy to a most. The worth never rises.</summary>
internal sealed record ValueCurve(double LowMwh, double HighMwh, IReadOnlyList<double> PerMwh)
{
    public double StepMwh => (HighMwh - LowMwh) / PerMwh.Count;

    /// <summary>The first and last steps extend beyond the ends.</summary>
    public double PerMwhAt(double energyMwh) => PerMwh[(int)Math.Clamp((energyMwh - LowMwh) / StepMwh, 0, PerMwh.Count - 1)];
}
