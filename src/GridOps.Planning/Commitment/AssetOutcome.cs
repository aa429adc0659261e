using GridOps.Domain.Plans;
using GridOps.Planning.Assets;

namespace GridOps.Planning.Commitment;

/// <summary>What follows for one asset from a schedule, worked out from its powers rather than read from the model's slacks.</summary>
internal abstract class AssetOutcome(AssetPlan own)
{
    protected const double NearMw = 1e-4;
    protected const string Pinned = "not free to move";

    public AssetPlan Own { get; } = own;

    public static List<AssetOutcome> AllOf(CommitmentProblem problem, Schedule schedule) =>
        schedule.PartsOf(problem).ConvertAll(own => PlanningKind.For(own.Asset).Outcome(problem, schedule, own));

    /// <summary>Over the horizon, on the true curves.</summary>
    public virtual IEnumerable<(string Term, double Amount)> Costs() => [];

    public virtual Room RoomIn(int t) => default;

    /// <summary>Those of its own needs.</summary>
    public virtual IEnumerable<Shortfall> Shortfalls() => [];

    /// <summary>Which of those it misses in a period, in words; null where it misses none, or has only one.</summary>
    public virtual string? WhyMissing(int t) => null;

    /// <summary>The limit that keeps it from giving more in a period, in words; null where there is none to name.</summary>
    public virtual string? WhyNotMore(int t) => null;

    public virtual string? WhyNotLess(int t) => null;

    /// <summary>A state, with its own part as the schedule expects it at the state's time, which falls in or ends a period.</summary>
    public virtual PlantState Expect(PlantState state, int t) => state;
}
