using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment.Costs;

/// <summary>A cost that is not one asset's price for its own energy. A class registers itself by deriving from this.</summary>
internal abstract class CostTerm
{
    public static IReadOnlyList<CostTerm> All { get; } = Subtypes.Instances<CostTerm>();

    /// <summary>Whether a problem has this cost at all. The Lagrangian path takes none that has.</summary>
    public abstract bool AppliesTo(CommitmentProblem problem);

    /// <summary>The assets are in the model already.</summary>
    public abstract void AddTo(CommitmentModel commitment);

    /// <summary>Worked out from a schedule's powers.</summary>
    public abstract IEnumerable<CostItem> ItemsOf(CommitmentProblem problem, Schedule schedule);
}
