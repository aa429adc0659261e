using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment.Search;

/// <summary>Commitments that take no search. A solve starts from one, and a solve that is cut short ends with none worse.</summary>
internal sealed class FeasiblePlans(Refinements refinements)
{
    private const int MaxTopUps = 8;

    private readonly CommitmentProblem _problem = refinements.Problem;

    /// <summary>By period, the capacity that the units must have online if no store helps.</summary>
    public static double[] NeededMw(CommitmentProblem problem) =>
        [
            .. problem.DemandMw.Select(
                (mw, t) =>
                    mw
                    + problem.LossMw[t]
                    + ScheduleFigures.FixedReserveMw(problem, t)
                    - ((1 - problem.Reserve.RenewableShare) * problem.Renewables.Sum(offer => offer.AvailableMw[t]))
                    - (problem.Exchange?.RangeIn(t).HighMw ?? 0)
            ),
        ];

    /// <summary>The guess, made to keep each unit's own rules. Without one, the priority list.</summary>
    public bool[][] First(IReadOnlyList<IReadOnlyList<bool>>? guess) =>
        guess is null ? PriorityList() : Repaired(guess, new double[_problem.Periods.Count]);

    /// <summary>Gives the search the repaired guess and the priority list, each with more units where it falls short.</summary>
    public void OfferTo(SearchState search, IReadOnlyList<IReadOnlyList<bool>>? guess)
    {
        if (guess is not null)
        {
            // A repair errs on the safe side, so it may spoil a guess that needs none.
            search.Offer([.. guess.Select(unit => unit.ToArray())]);
            OfferToppedUp(search, First(guess));
        }

        OfferToppedUp(search, PriorityList());
        if (search.Best is not { Schedule.Shortfalls: [] })
        {
            search.Offer([.. refinements.Limits.Select(limits => limits.Eager)]);
        }
    }

    private bool[][] PriorityList() => Repaired([.. refinements.Limits.Select(_ => new bool[_problem.Periods.Count])], NeededMw(_problem));

    private void OfferToppedUp(SearchState search, bool[][] on)
    {
        for (var round = 0; round <= MaxTopUps; round++)
        {
            if (search.Offer(on) is not { Schedule: var schedule } || search.Best is { Schedule.Shortfalls: [] })
            {
                return;
            }

            var neededMw = new double[_problem.Periods.Count];
            foreach (var shortfall in schedule.Shortfalls.Where(each => IsMendedByMoreUnits(each.Kind)))
            {
                // The period before counts too, since a unit may need it to ramp.
                for (var t = Math.Max(0, shortfall.Period - (round == 0 ? 0 : 1)); t <= shortfall.Period; t++)
                {
                    neededMw[t] = Math.Max(neededMw[t], CapacityMw(on, t) + shortfall.PowerMw);
                }
            }

            var more = Repaired(on, neededMw);
            if (more.Zip(on, (after, before) => after.SequenceEqual(before)).All(isSame => isSame))
            {
                return;
            }

            on = more;
        }
    }

    private static bool IsMendedByMoreUnits(ShortfallKind kind) =>
        kind is not (ShortfallKind.Surplus or ShortfallKind.ReserveDown or ShortfallKind.HeadroomDown);

    private double CapacityMw(bool[][] on, int t) =>
        refinements.Limits.Where((_, unit) => on[unit][t]).Sum(limits => limits.Offer.Unit.MinPowerMw + limits.RangeMw[t]);

    private bool[][] Repaired(IReadOnlyList<IReadOnlyList<bool>> wished, double[] neededMw)
    {
        bool[][] on = [.. wished.Select(unit => unit.ToArray())];
        var repair = new PriorityRepair(_problem, refinements.Limits, neededMw);
        repair.Apply(on);
        for (var t = 0; t < neededMw.Length; t++)
        {
            if (FormerThatStopsTooSoon(on, t) is { } unit)
            {
                on[unit][t] = true;
                repair.Apply(on);
            }
        }

        return on;
    }

    /// <summary>On an island, a grid-forming unit stops only while another source that was already online keeps running.</summary>
    private int? FormerThatStopsTooSoon(bool[][] on, int t)
    {
        if (!_problem.IsIslandIn(t) || _problem.Offers.Any(offer => offer.FormsGridIn(t)))
        {
            return null;
        }

        var formers = Enumerable
            .Range(0, on.Length)
            .Where(unit => refinements.Limits[unit].Offer.Unit.GridForming && !refinements.Limits[unit].IsOut[t])
            .Where(unit => t > 0 ? on[unit][t - 1] : refinements.Limits[unit].Offer.Initial.Running)
            .ToList();
        return formers.Count == 0 || formers.Exists(unit => on[unit][t]) ? null : formers[0];
    }
}
