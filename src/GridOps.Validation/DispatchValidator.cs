using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Validation.Assets.Thermal;

namespace GridOps.Validation;

/// <summary>Checks an economic dispatch against its limits, zones, ramps and balance, and costs it again.</summary>
public static class DispatchValidator
{
    private const double ToleranceMw = 1e-6;

    public static IReadOnlyList<Violation> Check(DispatchProblem problem, DispatchResult result)
    {
        var (findings, powersMw, cost) = (new Findings(), result.PowerMw, 0.0);
        if (powersMw.Count != problem.Units.Count)
        {
            return [new Violation("dispatch", null, "it does not have an output for each unit")];
        }

        foreach (var ((unit, window), mw) in problem.Units.Zip(powersMw))
        {
            findings.Within(
                mw,
                Math.Max(unit.MinPowerMw, window.LowMw),
                Math.Min(unit.MaxPowerMw, window.HighMw),
                unit.Name,
                null,
                "the output in MW"
            );
            findings.Require(!IsProhibited(unit, mw), unit.Name, null, "its output is in a prohibited zone");
            var (amplitude, frequency) = unit.Valves ?? new(0, 0);
            cost += UnitRules.CostPerHour(unit.Cost, mw) + Math.Abs(amplitude * Math.Sin(frequency * (unit.MinPowerMw - mw)));
        }

        var lossMw = problem.Losses is var (b, b0, b00Mw)
            ? b00Mw + powersMw.Select((mw, row) => mw * (b0[row] + b[row].Zip(powersMw, (entry, other) => entry * other).Sum())).Sum()
            : 0;
        findings.Equal(powersMw.Sum() - lossMw, problem.DemandMw, "dispatch", null, "the supply after losses, in MW,", ToleranceMw);
        findings.Equal(result.LossMw, lossMw, "dispatch", null, "the loss in MW", ToleranceMw);
        findings.Equal(result.CostPerHour, cost, "dispatch", null, "the cost", 1e-9 * (1 + Math.Abs(cost)));
        findings.Require(result.LowerBound <= result.CostPerHour, "dispatch", null, "its lower bound is above its cost");
        return findings.Violations;
    }

    internal static bool IsProhibited(ThermalUnit unit, double powerMw) =>
        unit.ProhibitedZones.Any(zone => zone.LowMw + ToleranceMw < powerMw && powerMw < zone.HighMw - ToleranceMw);
}
