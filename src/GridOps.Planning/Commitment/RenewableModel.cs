using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment;

/// <summary>A PV or wind plant: free output up to what is available.</summary>
internal sealed class RenewableModel(LinearModel model, RenewableOffer offer)
{
    public Variable[] PowerMw { get; } =
        [.. offer.AvailableMw.Select(availableMw => model.AddVariable(offer.Plant.Curtailable ? 0 : availableMw, availableMw))];

    public RenewableSchedule Read(MilpSolution solution) =>
        new(offer.Plant.Name, [.. PowerMw.Select((power, t) => Math.Clamp(solution[power], 0, offer.AvailableMw[t]))]);
}
