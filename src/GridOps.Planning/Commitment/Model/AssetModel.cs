using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Model;

/// <summary>One asset's part in the MILP. What a kind leaves alone suits an asset that holds no reserve and stores nothing.</summary>
internal abstract class AssetModel(IOffer offer)
{
    public IOffer Offer { get; } = offer;

    public Asset Asset { get; } = offer.Asset;

    /// <summary>Whether the model has a choice of direction for it that a relaxation would blur.</summary>
    public virtual bool HasDirections => false;

    public abstract LinearExpression InjectionMw(int t);

    /// <summary>Adds the rows that tie it to other assets, once all of them are in the model.</summary>
    public virtual void Connect() { }

    public virtual LinearExpression AddRoomUpMw(int t) => Zero;

    public virtual LinearExpression AddRoomDownMw(int t) => Zero;

    /// <summary>Adds the rows that keep it idle unless one of an island's grid-forming machines is on, (22).</summary>
    public virtual void RequireLiveGrid(int t, LinearExpression formersOn) { }

    /// <summary>How much more it injects than at a pinned power.</summary>
    public virtual LinearExpression BeyondPinMw(int t, double pinnedMw) => InjectionMw(t) - (Asset.Sign * pinnedMw);

    /// <summary>What cannot be taken back once it is done, such as fuel that is burnt. It is put off where that costs nothing.</summary>
    public virtual LinearExpression IrreversibleMw(int t) => Offer.Machine is null ? Zero : InjectionMw(t);

    /// <summary>
    /// Among dispatches that are still equal, the one with the least of this is taken. It is of the size of a power in MW.
    /// </summary>
    public virtual LinearExpression TieBreak(int t) => Zero;

    /// <summary>Whether a solution has it give and take at once, which only burns energy.</summary>
    public virtual bool RunsBothWays(MilpSolution solution) => false;

    /// <summary>Makes the solver choose one direction in each period.</summary>
    public virtual void RequireOneDirection() { }

    /// <summary>Fixes its direction to that of an earlier schedule: where that is a choice, and where a solution runs both ways.</summary>
    public virtual void FixDirections(IAssetSchedule earlier, MilpSolution? solution) { }

    /// <param name="solution">Of the whole model.</param>
    /// <param name="machine">That of its machine, if it has one.</param>
    public abstract IAssetSchedule Read(MilpSolution solution, UnitSchedule? machine);
}
