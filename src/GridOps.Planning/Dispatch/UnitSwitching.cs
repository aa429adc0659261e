using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Dispatch;

/// <summary>Turns the plan's commitment into run commands: starts go out ahead of their time, and stops wait until they are safe.</summary>
internal sealed class UnitSwitching
{
    private readonly Site _site;
    private readonly PlantState _state;
    private readonly Plan _plan;

    public UnitSwitching(Site site, PlantState state, Plan plan)
    {
        (_site, _state, _plan) = (site, state, plan);
        Online = [.. site.Units.Where(unit => state.Units[unit.Name].Running)];
        Starting = [.. site.Units.Except(Online).Where(unit => IsWanted(unit) && IsRested(unit))];
        foreach (var unit in Online.Where(unit => !IsWanted(unit)).ToList())
        {
            if (MayStop(unit))
            {
                Online.Remove(unit);
            }
            else
            {
                Held.Add(unit);
            }
        }
    }

    /// <summary>Running, and to go on running.</summary>
    public List<ThermalUnit> Online { get; }

    public List<ThermalUnit> Starting { get; }

    /// <summary>Those online that the plan has off.</summary>
    public List<ThermalUnit> Held { get; } = [];

    /// <summary>Whether a command left to the next interval would bring the unit online later than planned.</summary>
    private bool IsWanted(ThermalUnit unit) =>
        _state.Units[unit.Name].Available && IsPlannedOnBefore(unit, _state.Time + unit.StartDelay + _site.Cadences.RealTime);

    private bool IsPlannedOnBefore(ThermalUnit unit, DateTimeOffset until)
    {
        var on = _plan.Schedule.Units.First(each => each.Name == unit.Name).On;
        return _plan.Problem.Periods.Where((period, t) => on[t] && period.End > _state.Time && period.Start < until).Any();
    }

    private bool IsRested(ThermalUnit unit) =>
        _state.Units[unit.Name] is { OnlineAt: not null } || _state.Units[unit.Name].TimeInState + unit.StartDelay >= unit.MinDownTime;

    private bool MayStop(ThermalUnit unit)
    {
        var state = _state.Units[unit.Name];
        var replacementIsMissing = _site.Units.Any(other =>
            !_state.Units[other.Name].Running && IsPlannedOnBefore(other, _state.Time.AddTicks(1))
        );
        var isDueOut = unit.IsOutIn(new Period(_state.Time, Period.QuarterHour));
        if (replacementIsMissing || (state.Available && !isDueOut && state.TimeInState < unit.MinUpTime))
        {
            return false;
        }

        var staying = Online.Where(other => other != unit).ToList();
        var stores = _site.Storage.Where(store => _state.Storage[store.Name].Available).ToList();
        var isFormed = _site.Grid is not null || staying.Any(other => other.GridForming) || stores.Any(store => store.GridForming);
        var capacityMw =
            staying.Sum(other => Bids.CeilingMw(other, _site, _state))
            + _state.AvailableMw.Values.Sum()
            + (_site.Grid?.MaxImportMw ?? 0)
            + stores.Sum(store => Room.Of(store, 0, _state.Storage[store.Name].Soc * store.CapacityMwh, _site.Reserve).UpMw);
        return (isFormed || !unit.GridForming) && capacityMw >= _state.DemandMw + _plan.Problem.LossMw[_plan.PeriodAt(_state.Time) ?? 0];
    }
}
