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

    /// <summary>
    /// Nothing but a change of availability or topology, or an unplanned start, re-plans sooner than this after the last attempt.
    /// </summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMinutes(3);

    /// <summary>The same for a deviation alone, where the stores bid by value.</summary>
    private static readonly TimeSpan PauseByValue = TimeSpan.FromMinutes(30);

    private volatile PlantState? _planned;
    private IReadOnlyList<string> _called = [];

    /// <summary>Notes the state that an intraday plan is being made for.</summary>
    public void Planning(PlantState state) => _planned = state;

    /// <summary>The next dispatch is to ask for a plan, as if there were none.</summary>
    public void Forget() => _planned = null;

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

        var changes = Availability(state)
            .Zip(Availability(planned), (now, before) => (Now: now, Before: before))
            .Where(each => each.Now != each.Before)
            .ToList();
        return changes.Any(each => each.Before) ? Because(RunTrigger.Trip, state)
            : changes.Count > 0 || !Unmovable(state).SequenceEqual(Unmovable(planned)) || !Binding(state).SequenceEqual(Binding(planned))
                ? Because(RunTrigger.StatusChange, state)
            : plan is null && HasPaused(state, Pause) ? Because(RunTrigger.NoPlan, state)
            : null;
    }

    public RunTrigger? AfterDispatch(PlantState state, DispatchDecision decision)
    {
        // A unit that was started without the plan is one that the plan must know of at once.
        var hasCalled = decision.CalledUnits.Except(_called).Any();
        _called = decision.CalledUnits;
        var isAstray =
            (
                Math.Abs(decision.DeviationMw) > site.Cadences.ReplanDeviationMw
                && HasPaused(state, decision.IsByValue ? PauseByValue : Pause)
            )
            || decision.ReserveMw < Math.Max(LeastReserve * decision.RequiredReserveMw, state.DemandDoubtMw - 1e-9)
            || decision.ImbalanceMw > 1e-3 * site.ScaleMw
            || decision.HeldUnits.Count > 0;
        return hasCalled || (isAstray && HasPaused(state, Pause)) ? Because(RunTrigger.Deviation, state) : null;
    }

    private bool HasPaused(PlantState state, TimeSpan pause) => _planned is not { } planned || state.Time - planned.Time >= pause;

    private static IEnumerable<bool> Availability(PlantState state) =>
        state
            .Units.Values.Select(unit => unit is { Available: true } and not { Running: true, IsInDoubt: true })
            .Concat(state.Storage.Values.Select(store => store is { Available: true, IsInDoubt: false }));

    private static IEnumerable<Signal> Unmovable(PlantState state) => state.Pins.Where(pin => pin.IsMeasured).Select(pin => pin.Signal);

    private static IEnumerable<ShownLimit> Binding(PlantState state) => state.Limits.Where(limit => !limit.IsOnTrial);

    private RunTrigger Because(RunTrigger trigger, PlantState state)
    {
        _planned = state;
        return trigger;
    }
}
