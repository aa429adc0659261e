using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment.Costs;

/// <summary>
/// A small price on changing a unit's next hours from the plan in force, (37). Without it, every ripple of the forecast moves starts and
/// stops that cost almost the same either way. It is in no bill.
/// </summary>
internal sealed class Hysteresis : CostTerm
{
    /// <summary>Of what the unit costs at its least output.</summary>
    private const double Share = 0.1;

    private static readonly TimeSpan Reach = TimeSpan.FromHours(2);

    /// <summary>With what the plan in force has for each unit in the first periods.</summary>
    public static CommitmentProblem From(CommitmentProblem problem, IReadOnlyList<IReadOnlyList<bool>>? planned)
    {
        var count = problem.Periods.Count(period => period.Start < problem.Periods[0].Start + Reach);
        return problem with
        {
            Units = [.. problem.Units.Select((offer, unit) => offer with { PlannedOn = [.. planned?[unit].Take(count) ?? []] })],
        };
    }

    public override bool AppliesTo(CommitmentProblem problem) => problem.Units.Any(offer => offer.PlannedOn.Count > 0);

    public override void AddTo(CommitmentModel commitment)
    {
        foreach (var machine in commitment.Machines)
        {
            var perHour = Share * Math.Abs(machine.Unit.Cost.PerHourAt(machine.Unit.MinPowerMw));
            foreach (var (t, wasOn) in machine.Offer.Machine!.PlannedOn.Index())
            {
                var changed = wasOn ? machine.Members.Length - machine.Status.IsOn[t] : machine.Status.IsOn[t];
                commitment.Model.AddCost(commitment.Problem.Periods[t].Hours * perHour * changed);
            }
        }
    }

    public override IEnumerable<CostItem> ItemsOf(CommitmentProblem problem, Schedule schedule) => [];
}
