using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using GridOps.Operations.Inputs;
using GridOps.Operations.Runs;
using GridOps.Planning.Commitment;

namespace GridOps.Operations.Control;

/// <summary>What a new plan has to tell the control room.</summary>
internal sealed class PlanAlarms(Site site, EventLog events)
{
    /// <summary>A margin that is short by less than this share of the peak load is in the plan, and not worth an alarm.</summary>
    private const double Notable = 0.005;

    private bool _hasToldOfGuesses;

    public void Announce(RunKind kind, Plan plan, IReadOnlyList<AcSolution?> flows, PlanPrices? prices, PlantState state)
    {
        AnnounceShortfall(kind, plan);
        AnnounceFlows(kind, plan, flows);
        if (kind == RunKind.Intraday)
        {
            // The day-ahead plan's would be the same ones, and would stand for a day.
            AnnounceForecasts(plan);
            AnnouncePrices(plan, prices);
            AnnounceCharges(plan, state);
        }
    }

    /// <summary>Unserved demand comes first, and the lesser shortfalls that go with it would only be more alarms for one cause.</summary>
    private void AnnounceShortfall(RunKind kind, Plan plan)
    {
        var spells = ShortfallCauses
            .Explain(plan.Problem, plan.Schedule)
            .Where(each => each.Kind == ShortfallKind.Supply || each.Worst.PowerMw > Notable * site.ScaleMw)
            .Where(each => each.Kind != ShortfallKind.Supply || kind != RunKind.Intraday || !IsShortOnlyByRampsNow(plan))
            .ToList();
        var spell = spells.FirstOrDefault();
        var worstLater = spells.Skip(1).Where(each => each.Kind == spell?.Kind).MaxBy(each => each.Worst.PowerMw);
        var again = worstLater is null ? "" : $". Later, {Describe(plan, worstLater)}";
        var severity = spell?.Kind == ShortfallKind.Supply ? Severity.Critical : Severity.Warning;
        var doubt = plan.IsCutShort ? ". The solve was cut short, so a better plan may exist" : "";
        events.Track(
            EventKind.Shortfall,
            kind.Name(),
            spell is null ? null : new Cause(severity, Describe(plan, spell) + again + doubt, $"{spell.Kind}")
        );
    }

    private void AnnounceFlows(RunKind kind, Plan plan, IReadOnlyList<AcSolution?> flows)
    {
        // A period in which demand goes unserved has its own event.
        var faults = flows.Select(
            (flow, t) =>
                flow is { BrokenLimits: { } places } ? $"at {When(plan, t)} the limits are broken at {places}"
                : flow is null && !plan.Schedule.Shortfalls.Any(each => each.Period == t && each.Kind == ShortfallKind.Supply)
                    ? $"at {When(plan, t)} there is no AC power flow"
                : null
        );
        events.Track(Severity.Warning, EventKind.VoltageViolation, kind.Name(), faults.FirstOrDefault(fault => fault is not null));
    }

    /// <summary>A site that is supplied nothing is not at fault. It learns from its own history, once it has some.</summary>
    private void AnnounceForecasts(Plan plan)
    {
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
        var isSupplied =
            site.Forecasts is not null || site.WeatherUrl is not null || plan.Forecasts.Any(basis => basis.SuppliedAt is not null);
        var fault = guessed.Count > 0 && isSupplied ? $"no supplied forecast covers the plan: {string.Join(", ", guessed)}" : null;
        events.Track(Severity.Warning, EventKind.ForecastFault, RunKind.Intraday.Name(), fault);
        if (guessed.Count > 0 && !isSupplied && !_hasToldOfGuesses)
        {
            events.Tell(EventKind.ForecastFault, "forecasts", $"until there is enough history to learn from, {string.Join(", ", guessed)}");
            _hasToldOfGuesses = true;
        }
    }

    private void AnnouncePrices(Plan plan, PlanPrices? prices)
    {
        var sides = plan.Problem.Periods.SelectMany(period => prices?.LackingIn(period) ?? []).Select(side => side.Name).Distinct();
        var fault = plan.FallbackPricesFrom is { } from
            ? $"from {When(from)} the plan runs on fallback prices for {string.Join(" and ", sides)}, those of the site file, "
                + "since no dated ones cover it"
            : null;
        events.Track(Severity.Warning, EventKind.PriceFault, "prices", fault);
    }

    /// <summary>A booked charge is no shortfall of the plan's, and yet the operator must know that it will be missed.</summary>
    private void AnnounceCharges(Plan plan, PlantState state)
    {
        foreach (var (offer, schedule) in plan.Problem.Storage.Zip(plan.Schedule.Storage))
        {
            var faults =
                from booking in state.BookedIn(offer.Store, BookingKind.Charge, plan.Horizon)
                let soc = schedule.EnergyMwh[plan.PeriodAt(booking.During.Start.AddTicks(-1)) ?? 0] / offer.Store.CapacityMwh
                where soc < booking.Value - 0.02
                select Invariant($"will have {soc:0%} by {When(booking.During.Start)}, and not the {booking.Value:0%} that is booked");
            events.Track(Severity.Warning, EventKind.Shortfall, offer.Store.Name, faults.FirstOrDefault());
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

    /// <summary>It is dated by when it begins, which is what an operator must act by.</summary>
    private string Describe(Plan plan, ShortfallSpell spell)
    {
        var start = plan.Problem.Periods[spell.FirstPeriod].Start;
        var from = start <= plan.CreatedAt ? "now" : When(start);
        var until = When(plan.Problem.Periods[spell.LastPeriod].End);
        var amount = spell.EnergyMwh is { } mwh
            ? site.Display.Energy(mwh, "0.000")
            : $"up to {site.Display.Power(spell.Worst.PowerMw, "0.000")}";
        var worst = spell.EnergyMwh is null && spell.Worst.Period > spell.FirstPeriod ? $", most at {When(plan, spell.Worst.Period)}" : "";
        return $"{spell.What} by {amount} from {from} until {until}{worst} ({string.Join("; ", spell.Causes)})";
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
