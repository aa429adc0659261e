using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Belief;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Dispatch;

namespace GridOps.Operations.Control;

/// <summary>
/// Whether supply is short now. One reading is enough for the alarm. Shedding load takes two witnesses that agree, or one that lasts
/// with none against it. For the real-time lane alone.
/// </summary>
internal sealed class ShortageWatch(EventLog events, Display display)
{
    /// <summary>An import counts as over its limit by more than this share of it, which a meter's noise does not reach.</summary>
    private const double ImportTolerance = 0.03;

    /// <summary>Of the site's size.</summary>
    private const double Carrying = 0.05;

    private const string GridSubject = "grid";

    private readonly Streak _short = new();
    private readonly SteadyAlarms _alarms = new(events, Severity.Critical, EventKind.Shortfall);
    private PlantState? _last;

    /// <summary>The state, marked where its shortage is not confirmed.</summary>
    public PlantState Weigh(Observation observed, double lossMw)
    {
        var (fed, state, _) = observed;
        var confirmed = state with { Limits = [.. state.Limits.Where(limit => !limit.IsUnconfirmed)] };
        var shortMw = LoadShedding.ShortMw(fed.Under(confirmed), confirmed, lossMw);
        var shortFor = _short.For(shortMw > 0, observed.Beliefs.Time);

        // The frequency shows nothing of a store that is about to run out.
        var isShortNow = shortMw > 0 && LoadShedding.ShortMw(fed.Under(confirmed), confirmed, lossMw, TimeSpan.FromTicks(1)) > 0;
        var isConfirmed = shortFor is { } duration && IsConfirmed(observed, duration, isShortNow);
        if (_last is null)
        {
            _alarms.TakeOver(subject => subject == GridSubject || subject == RunKind.RealTime.Name(), observed.Beliefs.Time);
        }

        _last = state;

        var toldMw = Math.Max(Math.Min(shortMw, state.DemandMw), display.IsKilo ? 1e-4 : 1e-3);
        var shortage =
            Invariant($"supply is short now, by about {display.Power(toldMw, "0.000")} of a ")
                + Invariant($"demand of {display.Power(state.DemandMw, "0.000")}");
        _alarms.Track(RunKind.RealTime.Name(), shortMw > 0 ? shortage : null, observed.Beliefs.Time);
        _alarms.Track(GridSubject, ImportFault(observed), observed.Beliefs.Time);
        return state with { IsShortageUnconfirmed = !isConfirmed };
    }

    private bool IsConfirmed(Observation observed, TimeSpan shortFor, bool isShortNow)
    {
        var state = observed.State;
        var balance = observed.Beliefs.Balance;
        var frequency = isShortNow ? Frequency.Of(observed) : FrequencyState.Unclear;
        if (state.IsBlackout || HasLostSupply(state) || frequency == FrequencyState.Low)
        {
            return true;
        }

        if (balance.IsWitnessedTwice)
        {
            return shortFor >= Evidence.Lasting || (state.IsExhausted && frequency != FrequencyState.Sound);
        }

        if (frequency == FrequencyState.Sound)
        {
            return false;
        }

        // Where the meters disagree, a start under way gets its chance first.
        var isHelpComing = state.Units.Values.Any(unit => unit.OnlineAt is not null);
        return balance.IsContested ? shortFor >= Evidence.Bridging && !isHelpComing : shortFor >= Evidence.Lasting;
    }

    /// <summary>Each of these has itself been believed on two witnesses, or on one that lasted.</summary>
    private bool HasLostSupply(PlantState state) =>
        _last is { } last
        && (
            state.Open.Except(last.Open).Any()
            || state.Units.Any(unit => !unit.Value.Running && last.Units.GetValueOrDefault(unit.Key) is { Running: true })
            || state.Storage.Any(store => !store.Value.Available && last.Storage.GetValueOrDefault(store.Key) is { Available: true })
        );

    /// <summary>Whoever is about to open the grid's breaker must know that it still carries load.</summary>
    private string? ImportFault(Observation observed)
    {
        var (site, state, _) = observed;
        if (site.Grid is not { } grid || !observed.Beliefs.Values.TryGetValue(new Signal(grid.Name, Quantity.PowerMw), out var importMw))
        {
            return null;
        }

        var isBookedOut = state.BookedIn(grid, BookingKind.GridOutage, Period.At(state.Time - (2 * site.Cadences.RealTime))).Any();
        if (isBookedOut && importMw > Carrying * site.ScaleMw)
        {
            return "is booked out, and still carries load that the site cannot supply";
        }

        return importMw > (1 + ImportTolerance) * grid.MaxImportMw
            ? $"the import is {display.Power(importMw, "0.000")} now, above its limit of {display.Power(grid.MaxImportMw, "0.000")}"
            : null;
    }
}
