using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Inputs;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Commitment;

namespace GridOps.Operations.Control;

/// <summary>A run that makes a plan: forecast, commit, check, journal.</summary>
internal sealed class PlanStage(Site site, ForecastBook forecasts, PlanBook plans, LoopParts loop)
{
    /// <summary>A margin that is short by less than this share of the peak load is in the plan, and not worth an alarm.</summary>
    private const double Notable = 0.005;

    private readonly Supervision _supervision = new(site, plans, loop);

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
        var requests = new PlanRequests(
            fed.Under(state.WithoutPassingLimits()),
            state,
            known,
            plans.CurrentFor(state),
            await plans.DayAheadAsync(state.Time, directives)
        );
        var request = run.Kind == RunKind.DayAhead ? requests.DayAhead() : requests.Intraday();
        await loop.Journal.SaveInputAsync(run.Id, new RunInput(request));

        var ((solved, flows), wasJob) = await SolveAsync(run, fed.Under(request.Start.WithoutPassingLimits()), request, cancellation);
        cancellation.ThrowIfCancellationRequested();
        var plan = solved with
        {
            RunId = run.Id,
            CreatedAt = state.Time,
            EstimatedPricesFrom = prices?.EstimatedFrom(solved.Problem.Periods),
            FallbackPricesFrom = prices?.FallbackFrom(solved.Problem.Periods),
        };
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
        Announce(run.Kind, plan, flows);
        AnnouncePrices(run.Kind, plan, prices);
        AnnounceCharges(run.Kind, plan, state);
        if (run.Kind == RunKind.DayAhead)
        {
            await _supervision.ProposeDayAsync(plan);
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

    private void Announce(RunKind kind, Plan plan, IReadOnlyList<AcSolution?> flows)
    {
        // Unserved demand comes first, and the lesser shortfalls that go with it would only be more alarms for one cause.
        var spell = ShortfallCauses
            .Explain(plan.Problem, plan.Schedule)
            .Where(each => each.Kind == ShortfallKind.Supply || each.Worst.PowerMw > Notable * site.ScaleMw)
            .Where(each => each.Kind != ShortfallKind.Supply || kind != RunKind.Intraday || !IsShortOnlyByRampsNow(plan))
            .GroupBy(each => each.Kind, (_, ofKind) => ofKind.MaxBy(each => each.Worst.PowerMw))
            .FirstOrDefault();
        loop.Events.Track(
            spell?.Kind == ShortfallKind.Supply ? Severity.Critical : Severity.Warning,
            EventKind.Shortfall,
            kind.Name(),
            spell is null
                ? null
                : Describe(plan, spell) + (plan.IsCutShort ? ". The solve was cut short, so a better plan may exist" : "")
        );

        // A period in which demand goes unserved has its own event.
        var faults = flows.Select(
            (flow, t) =>
                flow is { BrokenLimits: { } places } ? $"at {When(plan, t)} the limits are broken at {places}"
                : flow is null && !plan.Schedule.Shortfalls.Any(each => each.Period == t && each.Kind == ShortfallKind.Supply)
                    ? $"at {When(plan, t)} there is no AC power flow"
                : null
        );
        loop.Events.Track(Severity.Warning, EventKind.VoltageViolation, kind.Name(), faults.FirstOrDefault(fault => fault is not null));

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
        loop.Events.Track(
            Severity.Warning,
            EventKind.ForecastFault,
            kind.Name(),
            guessed.Count == 0 ? null : $"no supplied forecast covers the plan: {string.Join(", ", guessed)}"
        );
    }

    /// <summary>
    /// The day-ahead plan's alarm would stand for a day, long after the prices had come. The next intraday plan has the same one.
    /// </summary>
    private void AnnouncePrices(RunKind kind, Plan plan, PlanPrices? prices)
    {
        if (kind == RunKind.Intraday)
        {
            var sides = plan.Problem.Periods.SelectMany(period => prices?.LackingIn(period) ?? []).Select(side => side.Name).Distinct();
            var fault = plan.FallbackPricesFrom is { } from
                ? $"from {When(from)} the plan runs on fallback prices for {string.Join(" and ", sides)}, those of the site file, "
                    + "since no dated ones cover it"
                : null;
            loop.Events.Track(Severity.Warning, EventKind.PriceFault, "prices", fault);
        }
    }

    /// <summary>A booked charge is no shortfall of the plan's, and yet the operator must know that it will be missed.</summary>
    private void AnnounceCharges(RunKind kind, Plan plan, PlantState state)
    {
        foreach (var (offer, schedule) in kind == RunKind.Intraday ? plan.Problem.Storage.Zip(plan.Schedule.Storage) : [])
        {
            var faults =
                from booking in state.BookedIn(offer.Store, BookingKind.Charge, plan.Horizon)
                let soc = schedule.EnergyMwh[plan.PeriodAt(booking.During.Start.AddTicks(-1)) ?? 0] / offer.Store.CapacityMwh
                where soc < booking.Value - 0.02
                select Invariant($"will have {soc:0%} by {When(booking.During.Start)}, and not the {booking.Value:0%} that is booked");
            loop.Events.Track(Severity.Warning, EventKind.Shortfall, offer.Store.Name, faults.FirstOrDefault());
        }
    }

    private static string Describe(ForecastSource source) =>
        source switch
        {
            ForecastSource.Learned => "what was learnt from its history",
            ForecastSource.SameTimeYesterday => "the same time yesterday",
            ForecastSource.ClearSky => "the clear-sky curve",
            _ => "its latest measurement",
        };

    private string Describe(Plan plan, ShortfallSpell spell)
    {
        var amount = spell.EnergyMwh is { } mwh
            ? $"{site.Display.Energy(mwh, "0.000")} from {When(plan, spell.FirstPeriod)}"
            : $"{site.Display.Power(spell.Worst.PowerMw, "0.000")} at {When(plan, spell.Worst.Period)}";
        return $"{spell.What} by {amount} ({string.Join("; ", spell.Causes)})";
    }

    private string When(Plan plan, int t) => When(plan.Problem.Periods[t].Start);

    private string When(DateTimeOffset instant) => Invariant($"{site.TimeZone.WallClock(instant):yyyy-MM-dd HH:mm}");

    /// <summary>
    /// A plan that is made as load changes hands starts from outputs that are still moving. The leader takes up the difference whatever
    /// its ramp, and a true shortage now has its own alarm.
    /// </summary>
    private static bool IsShortOnlyByRampsNow(Plan plan)
    {
        var shortfalls = plan.Schedule.Shortfalls.Where(each => each.Kind == ShortfallKind.Supply).ToList();
        var roomMw = plan
            .Problem.Machines.Zip(plan.Schedule.Machines, (offer, planned) => (offer.Unit, planned.On, planned.PowerMw))
            .Where(each => each.On[0] && double.IsFinite(each.Unit.RampUpMwPerMin))
            .Sum(each => each.Unit.MaxPowerMwIn(plan.Problem.Periods[0]) - each.PowerMw[0]);
        return shortfalls.TrueForAll(each => each.Period == 0 && each.PowerMw <= roomMw);
    }
}
