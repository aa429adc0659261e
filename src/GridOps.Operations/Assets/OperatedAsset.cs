using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Belief;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

/// <summary>
/// What to believe of one kind of asset, and what an outage means for it. What a kind leaves alone suits a dispatched demand.
/// </summary>
internal abstract class OperatedAsset(Asset asset)
{
    /// <summary>A meter that shows less than this share of the rating may be showing only its own error, or auxiliaries.</summary>
    protected const double IdleShare = 0.03;

    /// <summary>What its power could be in truth, however wrong its meter is.</summary>
    public virtual PowerRange TrueRange => asset.OnlineRange with { LowMw = Math.Min(0, asset.OnlineRange.LowMw) };

    public static OperatedAsset For(Asset asset) => Registry<OperatedAsset>.For(asset);

    public virtual double IdleMw(Site site) => IdleShare * asset.RatedMw;

    /// <summary>All that a signal could show, overloads included; null where the ratings do not say.</summary>
    public virtual (double Min, double Max)? PossibleRange(Quantity quantity, Site site) =>
        quantity switch
        {
            Quantity.PowerMw or Quantity.AvailableMw => (TrueRange.LowMw < 0 ? -MostMw(site) : -0.25 * asset.RatedMw, MostMw(site)),
            Quantity.ReactiveMvar => Either(
                Math.Max(MostMw(site), 5 * Math.Max(-asset.ReactiveRangeMvar.Min, asset.ReactiveRangeMvar.Max))
            ),
            Quantity.Soc => (-0.1, 1.1),
            _ => null,
        };

    /// <summary>A new check of its own readings, which runs once the power balance has been weighed; null where it needs none.</summary>
    public virtual IReadingCheck? NewCheck() => null;

    /// <summary>A state with its own part added. Machines, loads' demands and reactive powers are in it already, or come later.</summary>
    public virtual PlantState Estimate(StateEstimator readings, PlantState state) => state;

    /// <summary>What frequency control could still call on. A source whose power is not known is taken to be idle.</summary>
    public virtual double SpareMw(StateEstimator readings, PlantState state) => 0;

    /// <summary>Whether it could feed the site alone, if it forms the grid.</summary>
    public virtual bool CanFeed(PlantState state) => state.IsOnline(asset) ?? asset.Machine is null;

    /// <summary>The setpoints that an outage pins, and their values.</summary>
    public virtual (Quantity Setpoint, double Value)[] PinsOf(AssetOutage outage, PlantState state) =>
        [(Quantity.PowerSetpointMw, 0), (Quantity.ReactiveSetpointMvar, 0)];

    /// <summary>What an outage is to plans, beside its pins; null for nothing.</summary>
    public virtual BookingKind? BookingOf(AssetOutage outage) => null;

    /// <summary>For a power above 0.</summary>
    public virtual bool CanBeDeratedTo(double powerMw) =>
        asset.Machine is { } unit && powerMw >= unit.MinPowerMw && powerMw <= unit.MaxPowerMw;

    /// <summary>Why an operator cannot book a value; null where they can.</summary>
    public virtual string? FaultOf(BookingKind kind, double value, Display display) =>
        "cannot be booked for this asset: limits are for the grid, and a charge for a store";

    /// <summary>Enters what it has burnt and cost. Its energy is entered already.</summary>
    public virtual void Account(Stint stint) { }

    protected static (double Min, double Max) Either(double most) => (-most, most);

    protected virtual double MostMw(Site site) => 2 * asset.RatedMw;
}

/// <summary>Weighs some of one asset's readings at each look, and remembers what it needs between looks.</summary>
internal interface IReadingCheck
{
    void Weigh(Evidence evidence);

    /// <summary>Takes up what it carries across a restart, before the first look.</summary>
    Task RestoreAsync(IJournal journal) => Task.CompletedTask;

    /// <summary>Stores that, after each look.</summary>
    Task SaveAsync(IJournal journal) => Task.CompletedTask;
}

internal static class OperatedAssets
{
    public static double IdleMw(this Asset asset, Site site) => OperatedAsset.For(asset).IdleMw(site);

    /// <summary>Whether an operator may put it out, reset it, or override any setpoint that it has.</summary>
    public static bool IsControlled(this Asset asset, Site site) => asset is RenewablePlant || asset.Setpoints(site.Network).Any();
}
