using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>Periods in a row with one kind of shortfall, and the limits that bind in the worst of them.</summary>
public sealed record ShortfallSpell(ShortfallKind Kind, int FirstPeriod, int LastPeriod, Shortfall Worst, IReadOnlyList<string> Causes)
{
    public string What =>
        Kind switch
        {
            ShortfallKind.Supply => "supply is short",
            ShortfallKind.Surplus => "output exceeds what can be absorbed",
            ShortfallKind.Reserve => "reserve is short",
            ShortfallKind.ReserveDown => "downward reserve is short",
            ShortfallKind.HeadroomUp => "upward headroom is short",
            ShortfallKind.HeadroomDown => "downward headroom is short",
            ShortfallKind.EnergyDue => "a flexible load misses its energy",
            _ => "a line is overloaded",
        };
}

/// <summary>
/// Names the limits that a schedule is at where it falls short. It reads them off the schedule, and claims nothing of others.
/// </summary>
public sealed class ShortfallCauses
{
    private const double NearMw = 1e-4;
    private const int MaxNamed = 5;
    private const string Pinned = "not free to move";

    private readonly CommitmentProblem _problem;
    private readonly Schedule _schedule;
    private readonly List<(UnitLimits Limits, UnitSchedule Schedule)> _units;

    private ShortfallCauses(CommitmentProblem problem, Schedule schedule) =>
        (_problem, _schedule, _units) = (
            problem,
            schedule,
            [.. problem.Units.Select(offer => new UnitLimits(offer, problem.Periods)).Zip(schedule.Units)]
        );

    /// <summary>In the order of the kinds, so unserved demand comes first.</summary>
    public static IReadOnlyList<ShortfallSpell> Explain(CommitmentProblem problem, Schedule schedule)
    {
        var causes = new Lazy<ShortfallCauses>(() => new ShortfallCauses(problem, schedule));
        return
        [
            .. from kind in schedule.Shortfalls.GroupBy(shortfall => shortfall.Kind).OrderBy(kind => kind.Key)
            from spell in kind.DistinctBy(each => each.Period)
                .OrderBy(each => each.Period)
                .Index()
                .GroupBy(each => each.Item.Period - each.Index, each => each.Item)
            let worst = spell.MaxBy(shortfall => shortfall.PowerMw)
            select new ShortfallSpell(kind.Key, spell.First().Period, spell.Last().Period, worst, causes.Value.Of(worst)),
        ];
    }

    private List<string> Of(Shortfall shortfall)
    {
        var (t, isTooMuch) = (
            shortfall.Period,
            shortfall.Kind is ShortfallKind.Surplus or ShortfallKind.ReserveDown or ShortfallKind.HeadroomDown
        );
        (string Name, string? Cause)[] limits =
        [
            .. _units.Select(unit =>
                (unit.Schedule.Name, isTooMuch ? WhyNotLess(unit.Limits, unit.Schedule, t) : WhyNotMore(unit.Limits, unit.Schedule, t))
            ),
            .. _problem.Storage.Zip(_schedule.Storage, (offer, store) => (store.Name, WhyNot(offer, store, t, isTooMuch))),
            .. _problem
                .Renewables.Where(offer => isTooMuch && offer.MinMw(t) > 0)
                .Select(offer => (offer.Plant.Name, (string?)"cannot be curtailed")),
            (
                "grid",
                _problem.Exchange is not { } grid ? null
                : isTooMuch ? (_schedule.ExchangeMw[t] <= NearMw - grid.MaxExportMw ? "at its export limit" : null)
                : _schedule.ExchangeMw[t] >= grid.MaxImportMw - NearMw ? "at its import limit"
                : null
            ),
            .. _schedule.BindingLines.Where(limit => limit.Period == t).Select(limit => (NameOf(limit), (string?)"lines at their rating")),
        ];
        return
        [
            .. limits
                .Where(limit => limit.Cause is not null)
                .GroupBy(limit => limit.Cause, limit => limit.Name)
                .Select(names =>
                    $"{names.Key}: {string.Join(", ", names.Take(MaxNamed))}{(names.Count() > MaxNamed ? Invariant($" and {names.Count() - MaxNamed} more") : "")}"
                ),
        ];
    }

    private string NameOf(LineLimit limit)
    {
        var branches = _problem.Transmission?.Network.Branches ?? [];
        return $"{branches[limit.Branch]}{(limit.Outage is { } lost ? $" if {branches[lost]} is lost" : "")}";
    }

    private string? WhyNot(StorageOffer offer, StorageSchedule schedule, int t, bool isTooMuch)
    {
        var store = offer.Store;
        if (!offer.Initial.Available || offer.IsPinned(t))
        {
            return offer.Initial.Available ? Pinned : "out of service";
        }

        // Energy binds now if it does in any later period, also where reserve needs it.
        var reserveHours = _problem.Reserve.StorageDuration.TotalHours;
        var laterMwh = schedule.EnergyMwh.Skip(t).ToList();
        if (isTooMuch)
        {
            var fillsUp = laterMwh.Max() + (store.MaxChargeMw * reserveHours) >= store.MaxSoc * store.CapacityMwh;
            return schedule.PowerMw[t] <= NearMw - store.MaxChargeMw ? "charging at full power"
                : fillsUp ? "too full to take more"
                : null;
        }

        var runsLow =
            laterMwh.Min() - (store.MaxDischargeMw * reserveHours / store.DischargeEfficiency) <= store.MinSoc * store.CapacityMwh;
        return schedule.PowerMw[t] >= store.MaxDischargeMw - NearMw ? "discharging at full power"
            : laterMwh[0] / store.CapacityMwh <= store.MinSoc + 1e-4 ? "empty"
            : runsLow ? "short of stored energy"
            : null;
    }

    private string? WhyNotMore(UnitLimits limits, UnitSchedule schedule, int t)
    {
        var (unit, aboveMw) = (limits.Offer.Unit, schedule.PowerMw[t] - limits.Offer.Unit.MinPowerMw);
        if (!schedule.On[t])
        {
            return limits.Offer.KeptOff.Contains(t) ? "not free to start"
                : limits.IsOut[t] ? "out of service"
                : !limits.MayStart[t] ? "cannot start in time"
                : TimeInState(limits, schedule, t) < unit.MinDownTime ? "within the minimum down time"
                : "off, though free to start";
        }

        var isRampBound =
            limits.CeilingMw(schedule, t, sharesRamp: true) < limits.RangeMw[t] - NearMw
            && (_problem.Reserve.SharesRamp || aboveMw >= limits.CeilingMw(schedule, t, sharesRamp: true) - NearMw);
        return limits.Offer.IsPinned(t) ? Pinned
            : isRampBound ? "held by a ramp or start-up limit"
            : limits.RangeMw[t] < limits.FullRangeMw ? "derated"
            : aboveMw >= limits.RangeMw[t] - NearMw ? "at full output"
            : "running, with the rest of their capacity in reserve or out of reach";
    }

    private string? WhyNotLess(UnitLimits limits, UnitSchedule schedule, int t) =>
        !schedule.On[t] ? null
        : limits.Offer.IsPinned(t) ? Pinned
        : schedule.PowerMw[t] > limits.Offer.Unit.MinPowerMw + NearMw ? "above minimum output"
        : limits.Offer.Unit.MustRun ? "must run"
        : TimeInState(limits, schedule, t) < limits.Offer.Unit.MinUpTime ? "within the minimum up time"
        : "at minimum output";

    /// <summary>At the beginning of a period.</summary>
    private TimeSpan TimeInState(UnitLimits limits, UnitSchedule schedule, int t)
    {
        var first = t;
        while (first > 0 && schedule.On[first - 1] == schedule.On[t])
        {
            first--;
        }

        var before = first == 0 && limits.Offer.Initial.Running == schedule.On[t] ? limits.Offer.Initial.TimeInState : TimeSpan.Zero;
        return before + (_problem.Periods[t].Start - _problem.Periods[first].Start);
    }
}
