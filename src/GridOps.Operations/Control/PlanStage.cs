using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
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
        return Announce(run.Kind, plan);
    }

    private string Announce(RunKind kind, Plan plan)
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

        var (t, violated) = plan.Network.Index().FirstOrDefault(period => period.Item?.ViolatedBuses.Count > 0);
        events.Track(
            Severity.Warning,
            EventKind.VoltageViolation,
            kind.Name(),
            violated is null
                ? null
                : $"voltages leave their limits at {When(plan, t)}, at buses {string.Join(", ", violated.ViolatedBuses)}"
        );

        var guessed = plan
            .Forecasts.Where(basis => basis.Sources.Any(source => source != ForecastSource.Supplied))
            .Select(basis => $"{basis.Series} uses {Describe(basis.Sources.Max())}")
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
        source == ForecastSource.SameTimeYesterday ? "the same time yesterday" : "its latest measurement";

    private string When(Plan plan, int t) => Invariant($"{site.TimeZone.WallClock(plan.Problem.Periods[t].Start):yyyy-MM-dd HH:mm}");
}
