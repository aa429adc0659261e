using System.Text.Json.Serialization;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Sites;

public enum ControlMode
{
    /// <summary>Plans and setpoints are made and journalled, and nothing is written.</summary>
    Advisory,

    /// <summary>Setpoints are written, and units start and stop only as an operator has approved.</summary>
    Supervised,
    Automatic,
}

/// <summary>Everything that a site file says.</summary>
public sealed record Site
{
    public required string Name { get; init; }

    public required TimeZoneInfo TimeZone { get; init; }

    /// <summary>The one to begin in. An operator can switch it.</summary>
    public ControlMode Mode { get; init; }

    public Network Network { get; init; } = Network.SingleBus;

    public IReadOnlyList<ThermalUnit> Units { get; init; } = [];

    public IReadOnlyList<RenewablePlant> Renewables { get; init; } = [];

    public IReadOnlyList<StorageUnit> Storage { get; init; } = [];

    public IReadOnlyList<Load> Loads { get; init; } = [];

    public IReadOnlyList<FlexibleLoad> FlexibleLoads { get; init; } = [];

    /// <summary>Null on an island.</summary>
    public GridConnection? Grid { get; init; }

    public IReadOnlyList<TapChanger> TapChangers { get; init; } = [];

    public IReadOnlyList<CapacitorBank> Capacitors { get; init; } = [];

    public IReadOnlyList<VoltageMeter> VoltageMeters { get; init; } = [];

    public IReadOnlyList<FrequencyMeter> FrequencyMeters { get; init; } = [];

    public IReadOnlyList<Switch> Switches { get; init; } = [];

    /// <summary>The standard deviation of a simulated meter, as a share of its reading.</summary>
    public double SimulatedNoise { get; init; }

    public ReserveRule Reserve { get; init; } = new();

    public required ShortfallPrices ShortfallPrices { get; init; }

    public Cadences Cadences { get; init; } = new();

    public SolveLimits SolveLimits { get; init; } = new();

    public Safeguards Safeguards { get; init; } = new();

    public Retention Retention { get; init; } = new();

    /// <summary>The full path of a SQLite file, or the URL of a PostgreSQL database. Null for the usual file.</summary>
    public string? Journal { get; init; }

    public IReadOnlyList<FieldServer> Servers { get; init; } = [];

    public IReadOnlyList<Tag> Tags { get; init; } = [];

    public IReadOnlyList<Watchdog> Watchdogs { get; init; } = [];

    /// <summary>The full path of the folder of OPC UA certificates.</summary>
    public string PkiFolder { get; init; } = "pki";

    /// <summary>The full path of a CSV of supplied forecasts.</summary>
    public string? ForecastFile { get; init; }

    public IEnumerable<Asset> Assets =>
        [
            .. Units,
            .. Others,
            .. Renewables,
            .. Storage,
            .. Grid is null ? [] : new[] { Grid },
            .. FlexibleLoads,
            .. SteppedDevices,
            .. VoltageMeters,
            .. FrequencyMeters,
            .. Switches,
            .. Loads,
        ];

    public IEnumerable<SteppedDevice> SteppedDevices => [.. TapChangers, .. Capacitors];

    public IEnumerable<Signal> Signals => Assets.SelectMany(asset => asset.Signals(Network));

    /// <summary>Those of a plant that reports everything but what is optional: the meters of loads, and local/remote flags.</summary>
    public IEnumerable<Signal> EssentialSignals =>
        from asset in Assets
        from signal in asset.Signals(Network)
        where signal.Quantity != Quantity.Remote && (asset is not Load || signal.Quantity.IsFlag())
        select signal;

    /// <summary>How long setpoints hold without a dispatch that renews them.</summary>
    public TimeSpan SetpointLifetime => Safeguards.SetpointLifetime ?? new[] { 3 * Cadences.RealTime, TimeSpan.FromSeconds(30) }.Max();

    public double PeakLoadMw => Loads.Sum(load => load.PeakMw);

    /// <summary>What tolerances are shares of: the peak load, unless switching has left next to none.</summary>
    public double ScaleMw => Math.Max(PeakLoadMw, 1e-3 + (0.01 * Machines.Sum(unit => unit.MaxPowerMw)));

    /// <summary>The sources that can hold the voltage. The first of them that is online leads.</summary>
    public IEnumerable<Asset> LeadOrder => Grid is null ? Assets.Where(asset => asset.FormsGrid) : [Grid];

    /// <summary>Three letters, such as EUR; null where it is not named.</summary>
    [JsonInclude]
    internal string? Currency { get; init; }

    [JsonInclude]
    internal Position? Position { get; init; }

    [JsonInclude]
    internal Holidays Holidays { get; init; } = Holidays.None;

    /// <summary><see cref="ForecastFile"/>, with how to read it.</summary>
    [JsonInclude]
    internal SeriesSource? Forecasts { get; init; }

    [JsonInclude]
    internal SeriesSource? WeatherUrl { get; init; }

    [JsonInclude]
    internal AlarmRules Alarms { get; init; } = new();

    internal Display Display => Display.For(PeakLoadMw, Currency);

    internal Wording Words => new(TimeZone, Display);

    [JsonInclude]
    internal IReadOnlyList<OtherAsset> Others { get; init; } = [];

    /// <summary>All that GridOps starts and stops: the thermal units, and the generating sets of other kinds.</summary>
    internal IReadOnlyList<ThermalUnit> Machines =>
        Others.Count == 0 ? Units : [.. Units, .. Others.Select(asset => asset.Machine).OfType<ThermalUnit>()];

    internal IEnumerable<Asset> Dispatched => Assets.Where(asset => asset.IsDispatched);

    public double ShareOfPeak(double demandMw) => PeakLoadMw > 0 ? demandMw / PeakLoadMw : 0;

    /// <summary>With these assets in place of all its own.</summary>
    internal Site With(IEnumerable<Asset> assets)
    {
        var all = assets.ToList();
        return this with
        {
            Units = [.. all.OfType<ThermalUnit>()],
            Renewables = [.. all.OfType<RenewablePlant>()],
            Storage = [.. all.OfType<StorageUnit>()],
            Loads = [.. all.OfType<Load>()],
            FlexibleLoads = [.. all.OfType<FlexibleLoad>()],
            Grid = all.OfType<GridConnection>().FirstOrDefault(),
            TapChangers = [.. all.OfType<TapChanger>()],
            Capacitors = [.. all.OfType<CapacitorBank>()],
            VoltageMeters = [.. all.OfType<VoltageMeter>()],
            FrequencyMeters = [.. all.OfType<FrequencyMeter>()],
            Switches = [.. all.OfType<Switch>()],
            Others = [.. all.OfType<OtherAsset>()],
        };
    }
}
