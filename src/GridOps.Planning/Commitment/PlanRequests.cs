using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Forecasting;

namespace GridOps.Planning.Commitment;

/// <summary>Poses the next plan's problem from the measured plant, the forecasts and the plans in force.</summary>
/// <param name="site">The site.</param>
/// <param name="measured">The plant now.</param>
/// <param name="forecasts">What is known of demand, PV and wind.</param>
/// <param name="current">The intraday plan in force, if any.</param>
/// <param name="dayAhead">The day-ahead plans in force, one for each day.</param>
public sealed class PlanRequests(Site site, PlantState measured, ForecastData forecasts, Plan? current, IReadOnlyList<Plan> dayAhead)
{
    /// <summary>With scenarios, an intraday plan decides the statuses of this long. A day-ahead plan decides them all.</summary>
    private static readonly TimeSpan DecidedAhead = TimeSpan.FromHours(2);

    /// <summary>The rolling day from the measured state, bound by what the day-ahead plans declared.</summary>
    public PlanRequest Intraday()
    {
        UnitOffer[] units = [.. site.Units.Select(unit => Offer(unit, measured, [.. dayAhead]))];
        var possibleStarts = units
            .Where(offer => offer.Initial is { Running: false, Available: true })
            .SelectMany(offer => offer.PromisedStarts.Append(offer.EarliestStart));
        return Pose(Horizons.Intraday(site.TimeZone, measured.Time, possibleStarts), measured, units, dayAhead);
    }

    /// <summary>The next local day, from the state that the plan in force expects at its midnight.</summary>
    public PlanRequest DayAhead()
    {
        var periods = Horizons.DayAhead(site.TimeZone, site.TimeZone.DateOf(measured.Time).AddDays(1));
        var start = ExpectedState.At(periods[0].Start, measured, current);
        return Pose(periods, start, [.. site.Units.Select(unit => Offer(unit, start, []))], []);
    }

    private static IEnumerable<DateTimeOffset> StartsIn(Plan plan, string unit)
    {
        return plan
            .Problem.Units.Zip(plan.Schedule.Units, (offer, schedule) => (offer.Initial, schedule.Name, schedule.On))
            .Where(each => each.Name == unit)
            .SelectMany(each => plan.Problem.Periods.Where((_, t) => each.On[t] && !(t > 0 ? each.On[t - 1] : each.Initial.Running)))
            .Select(period => period.Start);
    }

    private static DateTimeOffset Later(DateTimeOffset first, DateTimeOffset second) => first > second ? first : second;

    private static StorageOffer Offer(StorageUnit store, StorageState state) =>
        new(store, state with { Available = state.Available && !state.IsInDoubt });

    private UnitOffer Offer(ThermalUnit unit, PlantState start, Plan[] binding)
    {
        var state = start.Units[unit.Name];
        if (state is { Running: true, IsInDoubt: true })
        {
            state = state with { Available = false };
        }

        var ready = state.OnlineAt ?? measured.Time + unit.StartDelay;
        if (!state.Running && state.TimeInState < unit.MinDownTime)
        {
            ready = Later(ready, start.Time + unit.MinDownTime - state.TimeInState);
        }

        var noticeEnds = measured.Time + unit.StartNotice;
        List<DateTimeOffset> promised = state.OnlineAt is null ? [] : [ready];
        if (unit.StartNotice > TimeSpan.Zero)
        {
            // The crew knows of every day-ahead start, and of those that the plan in force has inside the notice.
            var announced = binding
                .SelectMany(plan => StartsIn(plan, unit.Name))
                .Concat(current is null ? [] : StartsIn(current, unit.Name).Where(time => time < noticeEnds));
            promised.AddRange(announced.Where(time => time >= start.Time).Select(time => state.Running ? time : Later(time, ready)));
        }

        return new UnitOffer(unit, state) { EarliestStart = Later(ready, noticeEnds), PromisedStarts = [.. promised.Distinct().Order()] };
    }

    private PlanRequest Pose(IReadOnlyList<Period> periods, PlantState start, UnitOffer[] units, IReadOnlyList<Plan> declaring)
    {
        var forecaster = new Forecaster(site, forecasts, measured);
        var demand = forecaster.Demand(periods);
        Forecast[] available = [.. site.Renewables.Select(plant => forecaster.Available(plant, periods))];
        int[] sameInCurrent = current is null
            ? []
            : [.. periods.Select(period => current.PeriodAt(period.Start) ?? current.Problem.Periods.Count - 1)];
        var lines = site.Network.Branches.Where(line => line.InService).ToList();
        var problem = new CommitmentProblem
        {
            Periods = periods,
            DemandMw = demand.PowerMw,
            LossMw = [.. periods.Select((_, t) => current?.Problem.LossMw[sameInCurrent[t]] ?? 0)],
            Units = units,
            Renewables = [.. site.Renewables.Zip(available, (plant, forecast) => new RenewableOffer(plant, forecast.PowerMw))],
            Storage = [.. site.Storage.Select(store => Offer(store, start.Storage[store.Name]))],
            FlexibleLoads =
            [
                .. site.FlexibleLoads.Select(load =>
                    Offers.Of(load, periods, site.TimeZone, start.EnergyDueMwh.TryGetValue(load.Name, out var dueMwh) ? dueMwh : null)
                ),
            ],
            Transmission =
                site.PeakLoadMw > 0 && lines.Any(line => line.RatingMva is not null) && lines.All(line => line.ReactancePu != 0)
                    ? Offers.Of(site.Network, site.Loads.Select(load => (load.Bus, load.PeakMw)))
                    : null,
            Exchange = site.Grid is null ? null : Exchange(site.Grid, periods, declaring),
            Reserve = site.Reserve,
            ExtraReserveMw = WithDoubt(Uncertainty.ExtraReserveMw(site, demand, available), periods),
            Scenarios = Uncertainty.Scenarios(site.SolveLimits.Scenarios, demand, available),
            DecidedUntil = start.Time > measured.Time ? periods[^1].End : start.Time + DecidedAhead,
            ShortfallPrices = site.ShortfallPrices,
        };
        var guess = current?.Schedule.Units.Select(unit => Array.ConvertAll(sameInCurrent, t => unit.On[t])).ToArray();
        return new PlanRequest(
            new PinnedOffers(measured, periods).Into(problem),
            start,
            guess,
            [demand.Basis, .. available.Select(forecast => forecast.Basis)]
        );
    }

    /// <summary>Demand that the meters disagree on is held in reserve for the next hours.</summary>
    private IReadOnlyList<double> WithDoubt(IReadOnlyList<double> reserveMw, IReadOnlyList<Period> periods) =>
        measured.DemandDoubtMw == 0
            ? reserveMw
            :
            [
                .. periods.Select(
                    (period, t) =>
                        reserveMw.ElementAtOrDefault(t) + (period.Start < measured.Time + DecidedAhead ? measured.DemandDoubtMw : 0)
                ),
            ];

    private ExchangeOffer Exchange(GridConnection grid, IReadOnlyList<Period> periods, IReadOnlyList<Plan> declaring)
    {
        return Offers.Of(grid, periods, site.TimeZone) with
        {
            DeclaredMw = [.. periods.Select(period => period.Samples().Average(DeclaredAt))],
        };

        double? DeclaredAt(DateTimeOffset instant) =>
            declaring
                .Where(plan => plan.Problem.Exchange is not null)
                .Select(plan => plan.PeriodAt(instant) is { } t ? plan.Schedule.ExchangeMw[t] : (double?)null)
                .FirstOrDefault(mw => mw is not null);
    }
}
