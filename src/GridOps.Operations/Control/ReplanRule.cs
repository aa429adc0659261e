using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Control;

/// <summary>Says when a new intraday plan cannot wait for the schedule.</summary>
internal sealed class ReplanRule(Site site)
{
    /// <summary>Reserve may sink to this share of what the rule asks before that counts as a deviation.</summary>
    private const double LeastReserve = 0.75;

    /// <summary>Nothing but a change of availability or topology re-plans sooner than this after the last attempt.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(3);

    private volatile PlantState? _planned;

    /// <summary>Notes the state that an intraday plan is being made for.</summary>
    public void Planning(PlantState state) => _planned = state;

    public RunTrigger? BeforeDispatch(PlantState state, Plan? plan)
    {
        if (_planned is not { } planned)
        {
            return Because(RunTrigger.NoPlan, state);
        }

        if (!state.Open.SequenceEqual(planned.Open))
        {
            return Because(RunTrigger.Switching, state);
        }

        var changes = Availability(state).Zip(Availability(planned)).Where(each => each.First != each.Second).ToList();
        return changes.Any(each => each.Second) ? Because(RunTrigger.Trip, state)
            : changes.Count > 0 || !Unmovable(state).SequenceEqual(Unmovable(planned)) ? Because(RunTrigger.StatusChange, state)
            : plan is null && HasPaused(state) ? Because(RunTrigger.NoPlan, state)
            : null;
    }

    public RunTrigger? AfterDispatch(PlantState state, DispatchDecision decision)
    {
        var isAstray =
            Math.Abs(decision.DeviationMw) > site.Cadences.ReplanDeviationMw
            || decision.ReserveMw < LeastReserve * decision.RequiredReserveMw
            || decision.ImbalanceMw > 1e-3 * site.ScaleMw
            || decision.HeldUnits.Count > 0;
        return isAstray && HasPaused(state) ? Because(RunTrigger.Deviation, state) : null;
    }

    /// <summary>A clock that was set back counts as a pause too.</summary>
    private bool HasPaused(PlantState state) => _planned is not { } planned || (state.Time - planned.Time).Duration() >= Pause;

    private static IEnumerable<bool> Availability(PlantState state) =>
        state.Units.Values.Select(unit => unit.Available).Concat(state.Storage.Values.Select(store => store.Available));

    private static IEnumerable<Signal> Unmovable(PlantState state) => state.Pins.Where(pin => pin.IsMeasured).Select(pin => pin.Signal);

    private RunTrigger Because(RunTrigger trigger, PlantState state)
    {
        _planned = state;
        return trigger;
    }
}
