using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Dispatch;

/// <summary>
/// Turns the plan's commitment into run commands. Starts go out ahead of their time, or at once where supply is about to be short.
/// Stops wait until other sources are seen to cover them.
/// </summary>
internal sealed class UnitSwitching
{
    /// <summary>A start or stop stands this long, unless an operator or a shortage says otherwise.</summary>
    private static readonly TimeSpan Dwell = TimeSpan.FromMinutes(1);

    /// <summary>A unit that is slower to start than this is left to the plan.</summary>
    private static readonly TimeSpan SlowestCall = Period.QuarterHour;

    private readonly Site _site;
    private readonly PlantState _state;
    private readonly UnitWishes _wishes;
    private readonly FirmSupply _firm;

    /// <summary>The same, were the stores to pass their limits that are on trial.</summary>
    private readonly FirmSupply _hoped;

    public UnitSwitching(Site site, PlantState state, Plan plan)
    {
        _site = site;
        _state = state;
        _wishes = new UnitWishes(site, state, plan);
        var lossMw = plan.Problem.LossMw[plan.PeriodAt(state.Time) ?? 0];
        var free = state.Without(LoadShedding.LeadersMeasuredPins(site, state));
        var proved = state.Limits.Where(limit => !limit.IsOnTrial || !state.Storage.ContainsKey(limit.Asset));
        _firm = new FirmSupply(site, free, lossMw);
        _hoped = new FirmSupply(site, free with { Limits = [.. proved] }, lossMw);
        Online = [.. site.Machines.Where(unit => StateOf(unit).Running)];
        Starting = [.. _wishes.Starting.Where(unit => !HasJustStopped(unit)).Union(site.Machines.Where(GoesOnStarting))];
        foreach (var unit in Online.Where(unit => !_wishes.IsWanted(unit) || HasJustBeenToldToStop(unit)).ToList())
        {
            StopOrHold(unit);
        }

        CallUnits();
    }

    /// <summary>Running, and to go on running.</summary>
    public List<ThermalUnit> Online { get; }

    public List<ThermalUnit> Starting { get; }

    /// <summary>Those starting that the plan has off.</summary>
    public List<ThermalUnit> Called { get; } = [];

    /// <summary>Those online that the plan has off.</summary>
    public List<ThermalUnit> Held { get; } = [];

    /// <summary>Of those held that hand their load to stores first.</summary>
    public List<Handover> Handovers { get; } = [];

    private UnitState StateOf(ThermalUnit unit) => _state.Units[unit.Name];

    private bool IsOverridden(ThermalUnit unit) => _state.PinOf(unit, Quantity.RunCommand) is { Cause: not PinCause.Approval };

    private bool IsDueOut(ThermalUnit unit) => unit.IsOutIn(new Period(_state.Time, Period.QuarterHour));

    private bool HasJustStopped(ThermalUnit unit) =>
        StateOf(unit) is { OnlineAt: null } now && now.TimeInState < Dwell && !IsOverridden(unit);

    private bool HasJustBeenToldToStop(ThermalUnit unit) => StateOf(unit).StoppingFor < Dwell && !IsOverridden(unit);

    /// <summary>The next plan takes a start under way as given, so an older one must not call it off.</summary>
    private bool GoesOnStarting(ThermalUnit unit) => StateOf(unit) is { Running: false, OnlineAt: not null } && IsFreeToStart(unit);

    private bool IsFreeToStart(ThermalUnit unit) =>
        StateOf(unit).Available
        && _firm.IsWorthStarting(unit)
        && _state.PinOf(unit, Quantity.RunCommand) is null
        && !unit.IsOutIn(new Period(_state.Time, unit.StartDelay + Dwell));

    private void StopOrHold(ThermalUnit unit)
    {
        var now = StateOf(unit);

        // A stop under way is called off only for a shortage. Until it is over, it may itself keep its replacement idle.
        var isStopping = now.StoppingFor is not null;
        var staying = Online.FindAll(other => other != unit && !StateOf(other).IsInDoubt && (isStopping || !StateOf(other).IsUnproven));
        var stores = _firm.Stores.Where(store => _state.PinOf(store, Quantity.PowerSetpointMw) is null).ToList();
        var marginMw = isStopping ? _firm.StartMarginMw : _firm.StopMarginMw;
        var isCovered = IsCoveredBy(_firm);
        if (isStopping ? !isCovered : !(IsCoveredBy(_hoped) && IsFreeToStop(unit)))
        {
            Held.Add(unit);
            return;
        }

        // A store whose limit is on trial is asked all the same, so that it passes the limit or bears it out.
        var fromStoresMw = -_firm.SpareMw(staying, [], _site.Reserve.StorageDuration);
        var chargingMw = stores.Sum(store => Math.Max(0, -_state.Storage[store.Name].PowerMw ?? 0));
        var leansOnStores = !isCovered || fromStoresMw > 0;
        var handover = new Handover(_site, _state, unit, leansOnStores ? ProofsMw(fromStoresMw + marginMw, stores) : []);
        if (!isCovered || (fromStoresMw + chargingMw > 0 && !isStopping && !handover.IsDone))
        {
            Held.Add(unit);
            Handovers.Add(handover);
            return;
        }

        Online.Remove(unit);

        bool IsCoveredBy(FirmSupply supply) =>
            (!unit.GridForming || supply.FormsTheGrid(staying, stores))
            && supply.SpareMw(staying, stores, _site.Reserve.StorageDuration) >= marginMw - 1e-9;
    }

    private bool IsFreeToStop(ThermalUnit unit)
    {
        var now = StateOf(unit);
        var replacementIsMissing = _site.Machines.Any(other =>
            StateOf(other) is { Running: false, Available: true } && _wishes.IsDueBefore(other, _state.Time)
        );
        var mustStay = now.TimeInState < unit.MinUpTime && !IsDueOut(unit);
        var waitsToBeSure =
            !IsOverridden(unit) && (now.TimeInState < Dwell || ((now.IsInDoubt || _state.IsFrequencyLow) && !IsDueOut(unit)));
        var awaitsPlan = _wishes.IsBackSinceThePlan(unit) && !IsOverridden(unit) && !IsDueOut(unit);
        return !(replacementIsMissing || mustStay || waitsToBeSure || awaitsPlan);
    }

    /// <summary>
    /// What each store is to show that it can give: its share of what the stop will ask, as far as other sources can make room.
    /// </summary>
    private Dictionary<StorageUnit, double> ProofsMw(double neededMw, List<StorageUnit> stores)
    {
        var ableMw = stores.ToDictionary(store => store, store => _hoped.MostMw(store, _site.Reserve.StorageDuration));
        var roomMw = _state.DemandMw - _firm.LeastMw;
        var wantedMw = neededMw + (Handover.Excess * stores.Sum(store => store.MaxDischargeMw));
        var share = Math.Clamp(Math.Min(wantedMw, roomMw) / Math.Max(ableMw.Values.Sum(), 1e-9), 0, 1);
        return ableMw.ToDictionary(store => store.Key, store => share * store.Value);
    }

    /// <summary>Starts the quickest units until there is firm supply to spare, without waiting for a plan.</summary>
    private void CallUnits()
    {
        var counted = Online.FindAll(unit => !StateOf(unit).IsInDoubt);
        var isFormed = _firm.FormsTheGrid(counted.Concat(Starting), _firm.Stores);
        var callable = _site
            .Machines.Where(unit => !StateOf(unit).Running && !Starting.Contains(unit))
            .Where(unit => IsFreeToStart(unit) && UnitWishes.IsRested(unit, StateOf(unit)))
            .Where(unit => unit.StartNotice == TimeSpan.Zero && unit.StartDelay <= SlowestCall)
            .OrderBy(unit => !isFormed && !unit.GridForming)
            .ThenBy(unit => unit.StartDelay)
            .ThenBy(unit => !_wishes.IsDueBefore(unit, _state.Time + unit.StartDelay + Period.QuarterHour))
            .ThenBy(unit => unit.Cost.PerHourAt(unit.MaxPowerMw) / unit.MaxPowerMw)
            .ToList();
        foreach (var unit in callable)
        {
            // Stores need only bridge the time to the quickest start. A start under way counts if it is not much slower than this one.
            var bridged = callable[0].StartDelay + (2 * _site.Cadences.RealTime) + Dwell;
            var soonOnline = Starting.Where(other => OnlineAt(other) <= OnlineAt(unit) + Dwell);
            var isShort = _firm.SpareMw(counted.Concat(soonOnline), _firm.Stores, bridged) < _firm.StartMarginMw - 1e-9;
            if (isShort || (!isFormed && unit.GridForming))
            {
                Starting.Add(unit);
                Called.Add(unit);
                isFormed |= unit.GridForming;
            }
        }
    }

    private DateTimeOffset OnlineAt(ThermalUnit unit) => StateOf(unit).OnlineAt ?? _state.Time + unit.StartDelay;
}
