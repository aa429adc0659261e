using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Explaining;

namespace GridOps.Operations.Queries;

/// <summary>Something that a run started, stopped or shed, and why.</summary>
/// <param name="Asset">Its name.</param>
/// <param name="Action">"start", "stop", "shed" or "connect".</param>
/// <param name="Time">When it is to happen.</param>
/// <param name="Reason">One sentence; empty where it was not worked out.</param>
internal sealed record RunAction(string Asset, string Action, DateTimeOffset Time, string Reason)
{
    public static RunAction Of(Switching switching, string reason = "") =>
        new(switching.Unit, switching.IsStart ? "start" : "stop", switching.Time, reason);
}

/// <summary>All that is still known of one run.</summary>
/// <param name="Run">With its trigger and outcome.</param>
/// <param name="Site">The one that it used.</param>
internal sealed record RunExplanation(Run Run, Site Site)
{
    /// <summary>The one that it made or followed; null for none, or one that is no longer stored.</summary>
    public long? PlanId { get; init; }

    public bool CanBeReplayed { get; init; }

    /// <summary>The historian's measurements that lie nearest to its start.</summary>
    public IReadOnlyList<Sample> Readings { get; init; } = [];

    public IReadOnlyList<Doubt> Doubts { get; init; } = [];

    /// <summary>The outages, overrides, bookings and open switches that it knew of, a line for each.</summary>
    public IReadOnlyList<string> Conditions { get; init; } = [];

    public IReadOnlyList<string> Limits { get; init; } = [];

    public IReadOnlyList<SetpointRecord> Setpoints { get; init; } = [];

    public IReadOnlyList<RunAction> Actions { get; init; } = [];
}

/// <summary>Puts together what a run saw, did, and why. A dispatch is made again for that, from its stored input.</summary>
internal sealed class RunExplainer(ControlLoop loop)
{
    /// <exception cref="RefusedException">There is no such run.</exception>
    public async Task<RunExplanation> ExplainAsync(long runId)
    {
        var run = await loop.Journal.FindRunAsync(runId) ?? throw RefusedException.NotFound(Invariant($"run {runId}"));
        return await (run.IsOver ? loop.Queries.Runs.GetAsync(runId, () => ExplainAsync(run)) : ExplainAsync(run));
    }

    private static IEnumerable<string> ConditionsOf(Site site, PlantState state)
    {
        var words = site.Words;
        var pins =
            from pin in state.Pins
            where pin.Cause != PinCause.Approval && (pin.Cause != PinCause.Outage || pin.Signal.Quantity != Quantity.ReactiveSetpointMvar)
            let span = pin.Until == DateTimeOffset.MaxValue || pin.IsMeasured ? "" : $", {words.Span(pin.From, pin.Until)}"
            let value = $"{Wording.Name(pin.Signal.Quantity)} {words.Of(pin.Signal.Quantity, pin.Value)}"
                .Replace("run run", "run")
                .Replace("run stop", "stop")
            let what = pin is { Cause: PinCause.Outage, Value: 0 } ? "booked out" : $"{Wording.Of(pin.Cause)}, {value}"
            select $"{pin.Signal.Asset}: {what}{span}";
        var bookings =
            from booking in state.Bookings
            let value = booking.Kind == BookingKind.GridOutage
                ? ""
                : $" {words.Of(booking.Kind == BookingKind.Charge ? Quantity.Soc : Quantity.PowerMw, booking.Value)}"
            select $"{booking.Asset}: {Wording.Of(booking.Kind)}{value}, {words.Span(booking.During.Start, booking.During.End)}";
        return
        [
            .. state.Open.Select(name => $"{name}: open"),
            .. state.Units.Where(each => !each.Value.Available).Select(each => $"{each.Key}: not available"),
            .. state.Storage.Where(each => !each.Value.Available).Select(each => $"{each.Key}: not available"),
            .. pins.Distinct(),
            .. bookings,
            .. state.Pins.Any(pin => pin.Cause == PinCause.Approval) ? ["units start and stop only as approved"] : Array.Empty<string>(),
        ];
    }

    private async Task<RunExplanation> ExplainAsync(Run run)
    {
        var site = await loop.Journal.Control.FindSiteAsync(run.SiteId ?? 0) ?? loop.Site;
        var input = await loop.Journal.FindInputAsync(run.Id);
        var plan = (await loop.Journal.FindPlanAsync(input?.PlanId ?? run.Id))?.Plan;
        var state = input?.Request?.Start ?? input?.State ?? input?.Known;
        var explanation = new RunExplanation(run, site)
        {
            PlanId = plan?.RunId,
            CanBeReplayed = input is { Known: null } && (input.Request is not null || plan is not null),
            Readings = await ReadingsAsync(site, run),
            Doubts = input?.Doubts ?? [],
            Conditions = state is null ? [] : [.. ConditionsOf(site, state)],
            Setpoints = await loop.Journal.ListSetpointsAsync(run.Id),
        };
        var reasons = new PlanQueries(loop);
        if (run.Kind != RunKind.RealTime)
        {
            var actions = plan is null ? [] : await reasons.ReasonsAsync(plan);
            return explanation with
            {
                Limits = plan is null ? [] : BindingLimits.Of(site, plan),
                Actions = [.. actions.Select(each => RunAction.Of(each.Switching, each.Reason))],
            };
        }

        if (state is null)
        {
            return explanation;
        }

        var dispatch = new DispatchReasons(
            site.Energised([.. state.Open]).Under(state),
            state,
            plan,
            hadReadings: input is { IsBlind: false }
        );
        var switched = explanation.Setpoints.Select(record => record.Setpoint).Where(dispatch.Switches).ToList();
        var planned = switched.Count > 0 && plan is not null ? await reasons.ReasonsAsync(plan) : [];
        return explanation with { Limits = dispatch.Limits(), Actions = switched.ConvertAll(ActionOf) };

        RunAction ActionOf(Setpoint setpoint)
        {
            var (action, reason) = dispatch.Explain(setpoint, planned);
            return new RunAction(setpoint.Signal.Asset, action, state.Time, reason);
        }
    }

    private async Task<List<Sample>> ReadingsAsync(Site site, Run run)
    {
        var at = run.StartedAt ?? run.RequestedAt;
        var signals = site.Signals.Where(signal => !signal.Quantity.IsSetpoint()).ToDictionary(signal => signal.ToString());
        var reach = site.Cadences.RealTime + TimeSpan.FromSeconds(5);
        var near = await new TrendReader(loop.Journal.Trends, loop.Historian.Unsaved).SnapshotsAsync(
            new Period(at - reach, 2 * reach),
            signals.Keys
        );
        var nearest = near.MinBy(each => (each.Time - at).Duration());
        return
        [
            .. from signal in signals
            where nearest?.Values.ContainsKey(signal.Key) == true
            select new Sample(signal.Value, nearest!.Values[signal.Key].Value, nearest.Values[signal.Key].Quality, nearest.Time),
        ];
    }
}
