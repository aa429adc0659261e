using GridOps.Domain.Plans;

namespace GridOps.Validation;

/// <summary>Flexible loads keep to their power and their windows, and miss only the energy that the schedule declares.</summary>
internal static class FlexibleLoadRules
{
    /// <summary>Returns what the interruptions cost.</summary>
    public static double Check(Findings findings, CommitmentProblem problem, Schedule schedule)
    {
        var (cost, missedMwh) = (0.0, 0.0);
        foreach (var ((load, needs), planned) in problem.FlexibleLoads.Zip(schedule.FlexibleLoads))
        {
            var takenMwh = needs.ToDictionary(need => need, _ => 0.0);
            foreach (var (t, period) in problem.Periods.Index())
            {
                var need = needs.FirstOrDefault(each => each.Window.Start < period.End && period.Start < each.Window.End);
                var openHours = load.Need is null ? period.Hours : need?.Window.HoursSharedWith(period) ?? 0;
                findings.Within(planned.PowerMw[t], 0, load.MaxPowerMw * openHours / period.Hours, load.Name, t, "the demand in MW");
                cost += period.Hours * load.InterruptionCostPerMwh * (load.MaxPowerMw - planned.PowerMw[t]);
                if (need is not null)
                {
                    takenMwh[need] += period.Hours * planned.PowerMw[t];
                }
            }

            foreach (var (need, energyMwh) in takenMwh)
            {
                findings.Within(energyMwh, 0, need.MostMwh, load.Name, null, "the energy of a window in MWh");
                missedMwh += Math.Max(0, need.LeastMwh - energyMwh);
            }
        }

        var declaredMwh = schedule
            .Shortfalls.Where(each => each.Kind == ShortfallKind.EnergyDue)
            .Sum(each => each.PowerMw * problem.Periods[each.Period].Hours);
        findings.Equal(declaredMwh, missedMwh, "flexible loads", null, "the energy declared as missed, in MWh,", 10 * Findings.Tolerance);
        return cost;
    }
}
