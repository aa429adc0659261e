using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Model;

/// <summary>A PV or wind plant: free output up to what is available.</summary>
internal sealed class RenewableModel(LinearModel model, RenewableOffer offer)
{
    public LinearExpression[] PowerMw { get; } =
    [
        .. offer.AvailableMw.Select(
            (availableMw, t) =>
                offer.MinMw(t) < availableMw ? model.AddVariable(offer.MinMw(t), availableMw) : (LinearExpression)availableMw
        ),
    ];

    public RenewableSchedule Read(MilpSolution solution) =>
        new(offer.Plant.Name, [.. PowerMw.Select((power, t) => Math.Clamp(solution[power], offer.MinMw(t), offer.AvailableMw[t]))]);
}
