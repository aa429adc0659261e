using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.Assets;

namespace GridOps.Planning.Dispatch;

/// <summary>One asset as a dispatch sees it now. What a kind leaves alone suits a demand that gives way unless it is pinned.</summary>
/// <param name="asset">Under the state's pins.</param>
/// <param name="site">The fed part.</param>
/// <param name="state">The plant now.</param>
internal abstract class LiveAsset(Asset asset, Site site, PlantState state)
{
    /// <summary>Just above free, so that a store takes power that would otherwise be curtailed.</summary>
    internal const double AlmostFreePerMwh = 1e-3;

    /// <summary>What stores energy, and the grid, leave the plan only for a price that beats the plan's own by this share.</summary>
    private const double Premium = 0.05;

    public Asset Asset { get; } = asset;

    public bool IsOnline => State.IsOnline(Asset) ?? true;

    public double? PinnedMw => State.PinnedMwOf(Asset);

    /// <summary>False for a machine that would give nothing if it were started.</summary>
    public virtual bool IsWorthStarting => true;

    /// <summary>The least to which its supply can be brought down.</summary>
    public virtual double LeastMw => 0;

    protected Site Site { get; } = site;

    protected PlantState State { get; } = state;

    public static LiveAsset Of(Asset asset, Site site, PlantState state) => PlanningKind.For(asset).Live(site, state);

    public static List<LiveAsset> AllOf(Site site, PlantState state) => [.. site.Dispatched.Select(asset => Of(asset, site, state))];

    /// <summary>The most injection that GridOps can have of it for a time, once it is online.</summary>
    public virtual double MostMw(TimeSpan lasting) => -(PinnedMw ?? 0);

    /// <summary>The same as far as shedding load goes.</summary>
    public virtual double SupplyMw(TimeSpan lasting) => MostMw(lasting);

    /// <summary>What it offers for the next interval, around a period of the plan, (26).</summary>
    public abstract Bid BidAround(Plan plan, int t);

    public virtual double ReserveMw(double injectionMw) => 0;

    /// <summary>The most that it may give until the next dispatch, which is what it is told.</summary>
    /// <param name="injectionMw">What it is dispatched at.</param>
    /// <param name="isNetworkStrained">Whether a limit of the network binds.</param>
    /// <param name="roomMw">What the leader could take up from each plant whose available power is not known.</param>
    public virtual double ToldMw(double injectionMw, bool isNetworkStrained, double roomMw) => injectionMw;

    /// <summary>A power setpoint that was made without measurements, within what is still known of its limits.</summary>
    public virtual double WithinKnownLimits(double setpointMw) => setpointMw;

    /// <summary>
    /// Injection up to the planned one is offered below the planned price, and more above it: a right forecast changes nothing.
    /// </summary>
    protected static double AroundPlan(double plannedPerMwh, bool isBelowPlan, double ownPerMwh)
    {
        var price = isBelowPlan ? Math.Min(ownPerMwh, plannedPerMwh) : Math.Max(ownPerMwh, plannedPerMwh);
        var premium = (Premium * Math.Abs(price)) + (2 * AlmostFreePerMwh);
        return isBelowPlan ? price - premium : price + premium;
    }

    /// <summary>What it would pay for power, which is something unless the plan's own price is negative.</summary>
    protected static double AtLeastAlmostFree(double plannedPerMwh, double pricePerMwh) =>
        plannedPerMwh >= 0 ? Math.Max(pricePerMwh, AlmostFreePerMwh) : pricePerMwh;

    protected AssetPlan PartIn(Plan plan) => plan.Parts.First(part => part.Asset.Name == Asset.Name);

    /// <summary>As near to its pin as the bid's own range allows.</summary>
    protected Bid HeldToPin(Bid bid) => PinnedMw is { } mw ? bid.PinnedAt(Math.Clamp(Asset.Sign * mw, bid.MinMw, bid.MaxMw)) : bid;
}
