using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Planning.Forecasting;

namespace GridOps.Operations.Control;

/// <summary>Keeps the day-ahead plans up with what they rest on. It looks each time that an intraday plan is made.</summary>
internal sealed class DayAheadWatch(Site site, PlanBook plans, LoopParts loop)
{
    private const string Buying = "buying prices";
    private const string Selling = "selling prices";

    /// <summary>A supplied forecast has changed where its mean difference over the day is this share of the site's size.</summary>
    private const double ForecastChange = 0.03;

    private volatile Dictionary<long, string> _outOfDate = [];
    private long _remadeId;

    /// <summary>Why a plan no longer holds; null where it does, as far as is known.</summary>
    public string? WhyOutOfDate(long planId) => _outOfDate.GetValueOrDefault(planId);

    /// <param name="day">That of a day-ahead plan.</param>
    /// <param name="fed">With the prices that are known.</param>
    /// <param name="state">With its pins.</param>
    /// <param name="known">The forecasts.</param>
    public PlanPremises PremisesOf(Period day, Site fed, PlantState state, ForecastData known)
    {
        IEnumerable<string> conditions =
        [
            Invariant($"the site file|{loop.Runs.SiteId}"),
            .. state.Open.Select(name => $"the network|{name}"),
            .. state.Units.Where(each => !each.Value.Available).Select(each => $"what is available|{each.Key}"),
            .. state.Storage.Where(each => !each.Value.Available).Select(each => $"what is available|{each.Key}"),
            .. from pin in state.Pins
            where pin.Cause is PinCause.Outage or PinCause.Override && pin.From < day.End && pin.Until > day.Start
            let value = pin.Signal.Quantity.IsPosition() && pin.Cause == PinCause.Outage ? 0 : pin.Value
            select Invariant(
                $"{(pin.Cause == PinCause.Outage ? "an outage" : "an override")}|{pin.Signal} {value} {Within(pin.From, pin.Until)}"
            ),
            .. from booking in state.Bookings
            where booking.During.HoursSharedWith(day) > 0
            select Invariant(
                $"an outage or a booking|{booking.Asset} {booking.Kind} {booking.Value} {Within(booking.During.Start, booking.During.End)}"
            ),
        ];
        var middles = Enumerable.Range(0, (int)day.Hours).Select(hour => day.Start.AddHours(hour + 0.5)).ToList();
        var hourly = new Dictionary<string, IReadOnlyList<double>>();
        foreach (var series in fed.Renewables.Select(plant => plant.Name).Append(SuppliedForecast.LoadSeries))
        {
            var supplied = known.SuppliedSince(state.Time - site.Cadences.MaxForecastAge, series);
            hourly[series] = middles.ConvertAll(time => supplied(time) ?? double.NaN);
        }

        if (fed.Grid is { } grid)
        {
            hourly[Buying] = middles.ConvertAll(time => grid.BuyPrice.MeanPerMwh(HourAround(time), site.TimeZone));
            hourly[Selling] = middles.ConvertAll(time => grid.Selling.MeanPerMwh(HourAround(time), site.TimeZone));
        }

        return new PlanPremises([.. conditions.Order(StringComparer.Ordinal)], hourly);

        string Within(DateTimeOffset from, DateTimeOffset until) =>
            Invariant($"{Math.Max(from.UtcTicks, day.Start.UtcTicks)} {Math.Min(until.UtcTicks, day.End.UtcTicks)}");

        static Period HourAround(DateTimeOffset middle) => new(middle.AddMinutes(-30), TimeSpan.FromHours(1));
    }

    /// <summary>Has tomorrow's plan made again if it is out of date. Returns it where it still holds.</summary>
    public async Task<Plan?> ReviewAsync(Site fed, PlantState state, ForecastData known)
    {
        var tomorrow = site.TimeZone.Day(site.TimeZone.DateOf(state.Time).AddDays(1));
        var plan = await plans.LatestDayAheadAsync(tomorrow.Start);
        var reviewed = (await plans.DayAheadAsync(state.Time, loop.Desk.Current)).Append(plan).OfType<Plan>();
        _outOfDate = (
            from each in reviewed.DistinctBy(each => each.RunId)
            let why = ChangeSince(each, PremisesOf(each.Horizon, fed, state, known), hasBegun: each.Horizon.Start <= state.Time)
            where why is not null
            select KeyValuePair.Create(each.RunId, why)
        ).ToDictionary();
        if (plan is null)
        {
            // The intraday plan now covers all that is left of the last one, and has the same alarms where they still hold.
            loop.Events.Track(Severity.Warning, EventKind.Shortfall, RunKind.DayAhead.Name(), null);
            loop.Events.Track(Severity.Warning, EventKind.VoltageViolation, RunKind.DayAhead.Name(), null);
            return null;
        }

        if (WhyOutOfDate(plan.RunId) is not { } change)
        {
            return plan;
        }

        if (_remadeId != plan.RunId)
        {
            _remadeId = plan.RunId;
            loop.Events.Tell(
                EventKind.PlanMade,
                RunKind.DayAhead.Name(),
                Invariant($"plan {plan.RunId} is made again, for a change of {change}")
            );
        }

        loop.Ask(RunKind.DayAhead, RunTrigger.OutOfDate);
        return null;
    }

    /// <summary>In a day that has begun, outages end and forecasts move on as a matter of course, so only new conditions count.</summary>
    private string? ChangeSince(Plan plan, PlanPremises now, bool hasBegun) =>
        plan.Premises switch
        {
            null => null,
            var before when hasBegun => now.Conditions.Except(before.Conditions).FirstOrDefault()?.Split('|')[0],
            var before => Change(before, now),
        };

    private string? Change(PlanPremises before, PlanPremises now)
    {
        if (before.Conditions.Except(now.Conditions).Concat(now.Conditions.Except(before.Conditions)).FirstOrDefault() is { } condition)
        {
            return condition.Split('|')[0];
        }

        foreach (var (name, values) in now.Hourly)
        {
            var pairs = values.Zip(before.Hourly.GetValueOrDefault(name) ?? [], (value, old) => (Now: value, Old: old)).ToList();

            // A forecast that has only expired says nothing new. One that reaches further does.
            var difference = pairs.Sum(each =>
                double.IsNaN(each.Now) ? 0
                : double.IsNaN(each.Old) ? each.Now
                : Math.Abs(each.Now - each.Old)
            );
            var isPrice = name is Buying or Selling;
            if (difference > (isPrice ? 1e-3 * pairs.Sum(each => Math.Abs(each.Old)) : ForecastChange * site.ScaleMw * pairs.Count))
            {
                return isPrice ? $"the {name}" : $"the forecast of {name}";
            }
        }

        return null;
    }
}
