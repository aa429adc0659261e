using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>The state that a plan expects the plant to reach.</summary>
internal static class ExpectedState
{
    /// <summary>Beyond the plan's horizon, or with no plan, nothing is expected to change.</summary>
    /// <remarks>The instant is a midnight, so no operations have been used yet.</remarks>
    public static PlantState At(DateTimeOffset instant, PlantState measured, Plan? plan)
    {
        var state = measured with
        {
            Time = instant,
            OperationsToday = new Dictionary<string, int>(),
            EnergyDueMwh = new Dictionary<string, double>(),
            Units = measured.Units.ToDictionary(
                unit => unit.Key,
                unit => unit.Value with { TimeInState = unit.Value.TimeInState + (instant - measured.Time), OnlineAt = null }
            ),
        };
        var last = (plan?.Problem.Periods.Count(period => period.Start < instant) ?? 0) - 1;
        if (plan is null || last < 0)
        {
            return state;
        }

        state = state with { Positions = plan.Network[last]?.Positions ?? measured.Positions };
        return AssetOutcome.AllOf(plan.Problem, plan.Schedule).Aggregate(state, (expected, outcome) => outcome.Expect(expected, last));
    }
}
