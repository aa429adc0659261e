using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>What a schedule costs on the true curves.</summary>
internal static class ScheduleCost
{
    public static double Of(CommitmentProblem problem, Schedule schedule) =>
        problem.Units.Zip(schedule.Units, (offer, unit) => OfUnit(problem, offer, unit)).Sum()
        + problem
            .Periods.Select(
                (period, t) =>
                    period.Hours
                    * (
                        WearPerHour(problem, schedule, t)
                        + InterruptionsPerHour(problem, schedule, t)
                        + ExchangePerHour(problem, schedule, t)
                    )
            )
            .Sum();

    private static double OfUnit(CommitmentProblem problem, UnitOffer offer, UnitSchedule schedule)
    {
        var cost = 0.0;
        TimeSpan? timeOff = offer.Initial.Running ? null : offer.Initial.TimeInState;
        foreach (var (t, period) in problem.Periods.Index())
        {
            if (schedule.On[t])
            {
                cost += period.Hours * offer.Unit.Cost.PerHourAt(schedule.PowerMw[t]);
                cost += timeOff is { } off ? offer.Unit.StartCostAfter(off) : 0;
            }
            else if (timeOff is null && offer.Initial.Available)
            {
                cost += offer.Unit.StopCost;
            }

            timeOff = schedule.On[t] ? null : (timeOff ?? TimeSpan.Zero) + period.Duration;
        }

        return cost;
    }

    private static double WearPerHour(CommitmentProblem problem, Schedule schedule, int t) =>
        problem.Storage.Zip(schedule.Storage, (offer, store) => offer.Store.WearCostPerMwh * Math.Max(0, store.PowerMw[t])).Sum();

    private static double InterruptionsPerHour(CommitmentProblem problem, Schedule schedule, int t) =>
        problem
            .FlexibleLoads.Zip(schedule.FlexibleLoads, (offer, load) =>
                offer.Load.InterruptionCostPerMwh * (offer.Load.MaxPowerMw - load.PowerMw[t])
            )
            .Sum();

    private static double ExchangePerHour(CommitmentProblem problem, Schedule schedule, int t)
    {
        if (problem.Exchange is not { } offer)
        {
            return 0;
        }

        var importMw = schedule.ExchangeMw[t];
        return (importMw * (importMw > 0 ? offer.BuyPricePerMwh[t] : offer.SellPricePerMwh[t]))
            + (offer.DeviationPricePerMwh * Math.Abs(importMw - (offer.DeclaredMw[t] ?? importMw)));
    }
}
