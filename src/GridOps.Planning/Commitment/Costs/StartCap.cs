using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment.Model;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Costs;

/// <summary>A cap on a unit's starts in a day, (34). It is priced, so that it gives way before demand does, and is in no bill.</summary>
internal sealed class StartCap : CostTerm
{
    /// <summary>Empty for a unit that has no cap.</summary>
    public static List<StartAllowance> AllowancesOf(
        ThermalUnit unit,
        IReadOnlyList<Period> periods,
        TimeZoneInfo zone,
        int usedOnFirstDay
    ) =>
        unit.MaxStartsPerDay is not { } most
            ? []
            :
            [
                .. periods
                    .Select(period => zone.DateOf(period.Start))
                    .Distinct()
                    .Select((date, index) => new StartAllowance(zone.Day(date), Math.Max(0, most - (index == 0 ? usedOnFirstDay : 0)))),
            ];

    public override bool AppliesTo(CommitmentProblem problem) => problem.Units.Any(offer => offer.Allowances.Count > 0);

    public override void AddTo(CommitmentModel commitment)
    {
        var periods = commitment.Problem.Periods;
        foreach (var offer in commitment.Problem.Units)
        {
            var status = commitment.MachineOf(offer).Status;
            foreach (var (day, allowed) in offer.Allowances)
            {
                var beyond = commitment.Model.AddVariable();
                commitment.Model.Require(Sum(status.Starts.Where((_, t) => day.Contains(periods[t].Start))) <= allowed + beyond);
                commitment.Model.AddCost(commitment.Penalties.ExtraStart * offer.Unit.MaxPowerMw * beyond);
            }
        }
    }

    public override IEnumerable<CostItem> ItemsOf(CommitmentProblem problem, Schedule schedule) => [];
}
