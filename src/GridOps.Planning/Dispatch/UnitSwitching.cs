using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Dispatch;

/// <summary>Turns the plan's commitment into run commands: starts go out ahead of their time, and stops wait until they are safe.</summary>
internal sealed class UnitSwitching
{
    private readonly Site _site;
    private readonly PlantState _state;
    private readonly Plan _plan;
    private readonly UnitWishes _wishes;

    public UnitSwitching(Site site, PlantState state, Plan plan)
    {
        (_site, _state, _plan, _wishes) = (site, state, plan, new UnitWishes(site, state, plan));
        Online = [.. site.Units.Where(unit => state.Units[unit.Name].Running)];
        Starting = [.. _wishes.Starting];
        foreach (var unit in Online.Where(unit => !_wishes.IsWanted(unit)).ToList())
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

    private bool MayStop(ThermalUnit unit)
    {
        var state = _state.Units[unit.Name];
        var replacementIsMissing = _site.Units.Any(other => !_state.Units[other.Name].Running && _wishes.IsDueBefore(other, _state.Time));
        var isDueOut = unit.IsOutIn(new Period(_state.Time, Period.QuarterHour));
        if (replacementIsMissing || (state.Available && !isDueOut && state.TimeInState < unit.MinUpTime))
        {
            return false;
        }

        var staying = Online.Where(other => other != unit).ToList();
        var stores = _site
            .Storage.Where(store => _state.Storage[store.Name].Available && _state.PinOf(store, Quantity.PowerSetpointMw) is null)
            .ToList();
        var isFormed = _site.Grid is not null || staying.Any(other => other.GridForming) || stores.Any(store => store.GridForming);
        var capacityMw =
            staying.Sum(other => Bids.MostMw(other, _site, _state))
            + _site.Renewables.Sum(plant => Bids.MostMw(plant, _state))
            + (_site.Grid?.MaxImportMw ?? 0)
            + stores.Sum(store => Room.Of(store, 0, _state.Storage[store.Name].Soc * store.CapacityMwh, _site.Reserve).UpMw);
        return (isFormed || !unit.GridForming) && capacityMw >= _state.DemandMw + _plan.Problem.LossMw[_plan.PeriodAt(_state.Time) ?? 0];
    }
}
