using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Commitment;
using GridOps.Planning.Explaining;

namespace GridOps.Operations.Control;

/// <summary>A run that makes a plan: forecast, commit, check, journal.</summary>
internal sealed class PlanStage(Site site, ForecastBook forecasts, PlanBook plans, DayAheadWatch watch, LoopParts loop)
{
    private readonly Supervision _supervision = new(site, plans, loop);
    private readonly PlanAlarms _alarms = new(site, loop.Events);

    public async Task<string> RunAsync(Run run, Observation observed, Directives directives, CancellationToken cancellation)
    {
        var (fed, state, _) = observed;
        var authority = run.Kind == RunKind.Intraday ? _supervision.AuthorityFor(state, directives) : null;
        if (run.Kind != RunKind.Intraday || authority is not null)
        {
            state = state with { Pins = [.. state.Pins.Where(pin => pin.Cause != PinCause.Approval)] };
        }

        var known = (await forecasts.KnownAtAsync(state.Time)).For(fed, site);
        var prices = fed.Grid is { } grid ? loop.Prices.For(grid, site.TimeZone, state.Time) : null;
        fed = fed with { Grid = prices?.Grid };
        var binding = await plans.DayAheadAsync(state.Time, directives);
        var requests = new PlanRequests(fed.Under(state.WithoutPassingLimits()), state, known, plans.CurrentFor(state), binding);

        // The scheduled run declares tomorrow's exchange. Any other is bound by what has been declared.
        var declaring = run.Trigger.IsScheduled() ? null : binding.FirstOrDefault(each => each.Horizon.Start > state.Time);
        var request = run.Kind == RunKind.DayAhead ? requests.DayAhead(declaring is null ? [] : [declaring]) : requests.Intraday();
        await loop.Journal.SaveInputAsync(run.Id, new RunInput(request) { Doubts = Doubt.In(observed.Beliefs) });

        var ((solved, flows), wasJob) = await SolveAsync(run, fed.Under(request.Start.WithoutPassingLimits()), request, cancellation);
        cancellation.ThrowIfCancellationRequested();
        var plan = solved with
        {
            RunId = run.Id,
            CreatedAt = state.Time,
            EstimatedPricesFrom = prices?.EstimatedFrom(solved.Problem.Periods),
            FallbackPricesFrom = prices?.FallbackFrom(solved.Problem.Periods),
        };
        var previous = run.Kind == RunKind.DayAhead ? await plans.LatestDayAheadAsync(plan.Horizon.Start) : plans.CurrentAt(state.Time);
        plan = plan with { Changes = previous is null ? null : PlanComparison.Of(plan, previous) };
        if (run.Kind == RunKind.DayAhead)
        {
            plan = plan with { Premises = watch.PremisesOf(plan.Horizon, fed, state, known), BindingExchangeMw = declaring?.DeclaredMw };
        }

        if (authority is not null)
        {
            await _supervision.RespondAsync(plan, authority);
        }
        await plans.AdoptAsync(run.Kind, plan);
        var summary = Invariant(
            $"plan {plan.RunId} costs {site.Display.Money(plan.Schedule.Cost, "0.00")}, with a model gap of {100 * plan.Gap.Relative:0.00}%"
        );
        summary += plan.IsCutShort ? ", since its solve was cut short at the time limit" : "";
        summary += plan.EstimatedPricesFrom is { } estimated ? $", on the last day's prices from {When(estimated)}" : "";
        summary += plan.FallbackPricesFrom is { } missing ? $", on fallback prices from {When(missing)}" : "";
        summary += wasJob ? " (solved as a job)" : "";
        if (run.Kind == RunKind.Proposal)
        {
            return $"{summary}: {await _supervision.ProposeChangeAsync(plan, directives)}";
        }

        if (
            run.Kind == RunKind.Intraday
            && fed.PeakLoadMw == site.PeakLoadMw
            && plan.Problem.Renewables.All(offer => offer.MustTakeMw.Count == 0)
        )
        {
            await forecasts.NoteAsync(plan);
        }

        loop.Events.Tell(EventKind.PlanMade, run.Kind.Name(), summary);
        _alarms.Announce(run.Kind, plan, flows, prices, state);
        if ((run.Kind == RunKind.DayAhead ? plan : await watch.ReviewAsync(fed, state, known)) is { } tomorrow)
        {
            await _supervision.ProposeDayAsync(tomorrow);
        }

        return summary;
    }

    private async Task<(PlanResult Result, bool WasJob)> SolveAsync(Run run, Site fed, PlanRequest request, CancellationToken cancellation)
    {
        using var measured = loop.Runs.Instruments?.Solving(run.Kind);
        var solved = await loop.Solver.SolveAsync(run, fed, request, cancellation);
        measured?.End(solved.Result.Plan);
        return solved;
    }

    private string When(DateTimeOffset instant) => Invariant($"{site.TimeZone.WallClock(instant):yyyy-MM-dd HH:mm}");
}
