using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>The state that a plan expects the plant to reach.</summary>
internal static class ExpectedState
{
    /// <summary>Beyond the plan's horizon, or with no plan, nothing is expected to change.</summary>
    /// <remarks>The instant is a midnight, so no operations have been used yet.</remarks>
    public static PlantState At(DateTimeOffset instant, PlantState measured, Plan? plan)
    {
        measured = measured with { OperationsToday = new Dictionary<string, int>() };
        var last = (plan?.Problem.Periods.Count(period => period.Start < instant) ?? 0) - 1;
        if (plan is null || last < 0)
        {
            var units = measured.Units.ToDictionary(
                unit => unit.Key,
                unit => unit.Value with { TimeInState = unit.Value.TimeInState + (instant - measured.Time), OnlineAt = null }
            );
            return measured with { Time = instant, Units = units, EnergyDueMwh = new Dictionary<string, double>() };
        }

        return measured with
        {
            Time = instant,
            Units = plan
                .Problem.Units.Zip(plan.Schedule.Units)
                .ToDictionary(unit => unit.Second.Name, unit => Unit(unit.First, unit.Second)),
            Storage = plan
                .Problem.Storage.Zip(plan.Schedule.Storage)
                .ToDictionary(
                    store => store.Second.Name,
                    store => measured.Storage[store.Second.Name] with { Soc = store.Second.EnergyMwh[last] / store.First.Store.CapacityMwh }
                ),
            EnergyDueMwh = (
                from load in plan.Problem.FlexibleLoads.Zip(plan.Schedule.FlexibleLoads)
                from need in load.First.Needs
                where need.Window.Contains(instant)
                let takenMwh = plan
                    .Problem.Periods.Take(last + 1)
                    .Select((period, t) => period.HoursSharedWith(need.Window) > 0 ? period.Hours * load.Second.PowerMw[t] : 0)
                    .Sum()
                select (load.Second.Name, Math.Max(0, need.MostMwh - takenMwh))
            ).ToDictionary(),
            Positions = plan.Network[last]?.Positions ?? measured.Positions,
        };

        UnitState Unit(UnitOffer offer, UnitSchedule schedule)
        {
            var first = last;
            while (first > 0 && schedule.On[first - 1] == schedule.On[last])
            {
                first--;
            }

            var before = first == 0 && offer.Initial.Running == schedule.On[last] ? offer.Initial.TimeInState : TimeSpan.Zero;
            return new UnitState(schedule.On[last], before + (instant - plan.Problem.Periods[first].Start), schedule.PowerMw[last])
            {
                Available = measured.Units[schedule.Name].Available,
            };
        }
    }
}
