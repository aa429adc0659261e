using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Model;

/// <summary>A load that can be interrupted at a price, or that needs some energy within each of its windows.</summary>
internal sealed class FlexibleLoadModel
{
    private readonly FlexibleOffer _offer;

    public FlexibleLoadModel(CommitmentModel plant, FlexibleOffer offer)
    {
        var (model, periods, load) = (plant.Model, plant.Problem.Periods, offer.Load);
        _offer = offer;
        if (load.Need is null)
        {
            PowerMw = [.. periods.Select(_ => model.AddVariable(0, load.MaxPowerMw))];
            model.AddCost(Sum(periods.Select((period, t) => period.Hours * load.InterruptionCostPerMwh * (load.MaxPowerMw - PowerMw[t]))));
            return;
        }

        // A period in which one window ends and the next begins serves the first, so that no energy counts twice.
        var needOf = periods.Select(period => offer.Needs.FirstOrDefault(need => period.HoursSharedWith(need.Window) > 0)).ToList();
        PowerMw =
        [
            .. periods.Select(
                (period, t) =>
                    needOf[t] is { } need
                        ? model.AddVariable(0, load.MaxPowerMw * period.HoursSharedWith(need.Window) / period.Hours)
                        : Zero
            ),
        ];
        foreach (var need in offer.Needs)
        {
            var takenMwh = Sum(periods.Select((period, t) => needOf[t] == need ? period.Hours * PowerMw[t] : Zero));

            // Below the price of other demand, so that this is what goes without first.
            model.Require(takenMwh + plant.AddShortfall(plant.Problem.ShortfallPrices.EnergyPerMwh / 2) >= need.LeastMwh);
            model.Require(takenMwh <= need.MostMwh);
        }
    }

    public LinearExpression[] PowerMw { get; }

    public FlexibleSchedule Read(MilpSolution solution) =>
        new(_offer.Load.Name, [.. PowerMw.Select(power => Math.Max(0, solution[power]))]);
}
