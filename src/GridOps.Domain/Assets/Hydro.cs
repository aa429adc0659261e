using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

/// <summary>A generating set below a reservoir. Water is counted as the electricity that it would make, so a flow is a power.</summary>
internal sealed record HydroPlant : OtherAsset
{
    /// <summary>Its cost is that of running it, without the water.</summary>
    public required ThermalUnit Generator { get; init; }

    /// <summary>The usable volume. 0 for a plant that runs on the river alone.</summary>
    public required double ReservoirMwh { get; init; }

    /// <summary>The least that a plan leaves at its end. With neither this nor a value of water, a plan leaves what it found.</summary>
    public double? EndMwh { get; init; }

    /// <summary>What each MWh that leaves the reservoir would have been worth later.</summary>
    public double? WaterValuePerMwh { get; init; }

    public double InflowMw { get; init; }

    /// <summary>It takes the place of <see cref="InflowMw"/> as far as it reaches.</summary>
    public TimeSeries? DatedInflowMw { get; init; }

    /// <summary>What the river below must get. The plant's own bypass releases whatever of it the turbine does not pass.</summary>
    public double MinFlowMw { get; init; }

    internal override string KindName => "hydro";

    internal override ThermalUnit Machine => Generator with { Name = Name, Bus = Bus, PinnedMvar = PinnedMvar };

    internal override EnergyWindow? Window => ReservoirMwh > 0 ? new EnergyWindow(ReservoirMwh) : null;

    public double InflowMwAt(DateTimeOffset instant) => DatedInflowMw?.HeldAt(instant) ?? InflowMw;

    internal override string? DoubtAt(DateTimeOffset now) =>
        DatedInflowMw?.ShortOf(Period.At(now)) is { } lack ? $"The inflow_file of {Name} {lack}, so inflow_mw counts." : null;

    /// <summary>Its level is its <see cref="Quantity.Soc"/>, as a share of the usable volume.</summary>
    internal override IEnumerable<Quantity> Quantities(Network network) =>
        Window is null ? Machine.Quantities(network) : [.. Machine.Quantities(network), Quantity.Soc];

    internal override Asset Under(PlantState state) =>
        this with
        {
            Generator = (ThermalUnit)Machine.Under(state),
            PinnedMvar = state.PinnedMvarOf(this),
        };
}

/// <summary>
/// Fills the reservoir of a <see cref="HydroPlant"/>. It has a meter and a setpoint of its own, and its demand is positive.
/// </summary>
internal sealed record HydroPump : OtherAsset
{
    public required string Plant { get; init; }

    public required int PlantBus { get; init; }

    public required double MaxPowerMw { get; init; }

    /// <summary>Of the round trip: what the plant later makes from each MWh that the pump takes.</summary>
    public required double Efficiency { get; init; }

    /// <summary>It is the plant's own machine run backwards, so it cannot pump while that generates.</summary>
    public bool IsReversible { get; init; }

    internal override string KindName => "pump";

    internal override int Sign => -1;

    internal override PowerRange OnlineRange => new(0, MaxPowerMw);

    internal override bool IsDispatched => true;

    public HydroPlant PlantIn(Site site) => site.Others.OfType<HydroPlant>().First(plant => plant.Name == Plant);

    internal override IEnumerable<Quantity> Quantities(Network network) => [Quantity.PowerMw, Quantity.PowerSetpointMw];

    /// <summary>A pump is left alone while its plant is cut off, since the level is then not followed.</summary>
    internal override bool IsFedBy(IReadOnlySet<int> buses) => buses.Contains(Bus) && buses.Contains(PlantBus);
}

internal sealed record ReservoirState(double LevelMwh) : OtherState;

/// <param name="Plant">Without its dated inflow.</param>
/// <param name="Generator">With the plant's outages and pins.</param>
/// <param name="StartMwh">The level at the start.</param>
/// <param name="EndMwh">The least level at the end.</param>
/// <param name="InflowMw">By period.</param>
internal sealed record HydroOffer(HydroPlant Plant, UnitOffer Generator, double StartMwh, double EndMwh, IReadOnlyList<double> InflowMw)
    : IOtherOffer
{
    Asset IOffer.Asset => Plant;

    UnitOffer IOffer.Machine => Generator;

    double? IOffer.InitialMwh => StartMwh;

    /// <summary>Whether its machine is out of service, and not merely kept from generating.</summary>
    public bool IsOutIn(int t, Period period) =>
        !Generator.Initial.Available || (Generator.Unit.IsOutIn(period) && !Generator.KeptOff.Contains(t));

    public static HydroOffer Of(HydroPlant plant, UnitOffer generator, double startMwh, IReadOnlyList<Period> periods) =>
        new(
            plant with { DatedInflowMw = null },
            generator,
            startMwh,
            plant.EndMwh ?? (plant.WaterValuePerMwh is null ? startMwh : 0),
            [.. periods.Select(period => period.Samples().Average(plant.InflowMwAt))]
        );

    IOffer IOffer.AtBus(int bus) =>
        this with
        {
            Plant = Plant with { Bus = bus },
            Generator = Generator with { Unit = Generator.Unit with { Bus = bus } },
        };

    IOffer IOffer.StartingFrom(PlantState state) => this with { Generator = Generator with { Initial = state.Units[Plant.Name] } };
}

internal sealed record HydroPumpOffer(HydroPump Pump) : PinnableOffer, IOtherOffer
{
    Asset IOffer.Asset => Pump;

    IOffer IOffer.AtBus(int bus) => this with { Pump = Pump with { Bus = bus } };
}

/// <summary>
/// The level is that at the end of each period. Spill is all water that goes past the turbine, the least flow's share included.
/// </summary>
internal sealed record HydroSchedule(
    string Name,
    IReadOnlyList<bool> On,
    IReadOnlyList<double> PowerMw,
    IReadOnlyList<double> LevelMwh,
    IReadOnlyList<double> SpillMw,
    IReadOnlyList<double> WaterValuePerMwh
) : IOtherSchedule
{
    UnitSchedule IAssetSchedule.Machine => new(Name, On, PowerMw);

    IReadOnlyList<double> IAssetSchedule.StoredMwh => LevelMwh;
}

internal sealed record HydroPumpSchedule(string Name, IReadOnlyList<double> PowerMw) : IOtherSchedule;
