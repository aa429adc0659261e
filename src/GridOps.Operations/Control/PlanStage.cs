using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Operations.Control;

/// <summary>A day-ahead or intraday run: forecast, commit, check, journal.</summary>
internal sealed class PlanStage(Site site, ForecastBook forecasts, PlanBook plans, IJournal journal, EventLog events)
{
    /// <summary>A margin that is short by less than this share of the peak load is in the plan, and not worth an event.</summary>
    private const double Notable = 0.005;

    public async Task<string> RunAsync(Run run, Observation observed, CancellationToken cancellation)
    {
        var (fed, state, _) = observed;
        var known = (await forecasts.KnownAtAsync(state.Time)).WithLoadScaled(site.ShareOfPeak(fed.PeakLoadMw));
        var requests = new PlanRequests(fed, state, known, plans.CurrentFor(state), await plans.DayAheadAsync(state.Time));
        var request = run.Kind == RunKind.DayAhead ? requests.DayAhead() : requests.Intraday();
        await journal.SaveInputAsync(run.Id, new RunInput(request));

        // On a thread of its own, since a solve may take longer than the pool can spare one.
        var (solved, flows) = await Task.Factory.StartNew(
            () => Planner.Solve(fed, request, cancellation),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        if (PlanValidator.Check(fed, solved, flows) is [var first, ..] violations)
        {
            throw new RunFailedException(Invariant($"the plan failed {violations.Count} checks and was not used. {first}"));
        }

        cancellation.ThrowIfCancellationRequested();
        var plan = solved with { RunId = run.Id, CreatedAt = state.Time };
        await plans.AdoptAsync(run.Kind, plan);
        if (run.Kind == RunKind.Intraday && fed.PeakLoadMw == site.PeakLoadMw)
        {
            forecasts.Note(plan);
        }

        return Announce(run.Kind, plan, flows);
    }

    private string Announce(RunKind kind, Plan plan, IReadOnlyList<AcSolution?> flows)
    {
        var summary = Invariant($"plan {plan.RunId} costs {plan.Schedule.Cost:0.00}, with a model gap of {100 * plan.Gap.Relative:0.00}%");
        events.Raise(Severity.Info, EventKind.PlanMade, kind.Name(), summary);

        var spells = ShortfallCauses
            .Explain(plan.Problem, plan.Schedule)
            .Where(spell => spell.Kind == ShortfallKind.Supply || spell.Worst.PowerMw > Notable * site.ScaleMw);
        foreach (var spell in spells.GroupBy(each => each.Kind, (_, ofKind) => ofKind.MaxBy(each => each.Worst.PowerMw)!))
        {
            events.Raise(
                spell.Kind == ShortfallKind.Supply ? Severity.Critical : Severity.Warning,
                EventKind.Shortfall,
                kind.Name(),
                Invariant(
                    $"{spell.What} by {spell.Worst.PowerMw:0.000} MW at {When(plan, spell.Worst.Period)} ({string.Join("; ", spell.Causes)})"
                )
            );
        }

        // A period in which demand goes unserved has its own event.
        var faults = flows.Select(
            (flow, t) =>
                flow is { BrokenLimits: { } places } ? $"at {When(plan, t)} the limits are broken at {places}"
                : flow is null && !plan.Schedule.Shortfalls.Any(each => each.Period == t && each.Kind == ShortfallKind.Supply)
                    ? $"at {When(plan, t)} there is no AC power flow"
                : null
        );
        events.Track(Severity.Warning, EventKind.VoltageViolation, kind.Name(), faults.FirstOrDefault(fault => fault is not null));

        // A site that is supplied nothing, and has learnt to do without, is not at fault.
        var guessed = plan
            .Forecasts.Where(basis => basis.Sources.Max() > (basis.SuppliedAt is null ? ForecastSource.Learned : ForecastSource.Supplied))
            .Select(basis =>
                $"{basis.Series} uses {Describe(basis.Sources.Max())}"
                + (
                    basis.SuppliedAt is { } issued && basis.SuppliedUntil is null
                        ? Invariant($", since its forecast of {site.TimeZone.WallClock(issued):yyyy-MM-dd HH:mm} has expired")
                        : ""
                )
            )
            .ToList();
        events.Track(
            Severity.Warning,
            EventKind.ForecastFault,
            kind.Name(),
            guessed.Count == 0 ? null : $"no supplied forecast covers the plan: {string.Join(", ", guessed)}"
        );
        return summary;
    }

    private static string Describe(ForecastSource source) =>
        source switch
        {
            ForecastSource.Learned => "what was learnt from its history",
            ForecastSource.SameTimeYesterday => "the same time yesterday",
            _ => "its latest measurement",
        };

    private string When(Plan plan, int t) => Invariant($"{site.TimeZone.WallClock(plan.Problem.Periods[t].Start):yyyy-MM-dd HH:mm}");
}
