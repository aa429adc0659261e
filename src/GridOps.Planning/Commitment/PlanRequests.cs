using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Assets;
using GridOps.Planning.Assets.Thermal;
using GridOps.Planning.Commitment.Costs;
using GridOps.Planning.Forecasting;
using GridOps.Planning.Storing;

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
        UnitOffer[] units = [.. site.Machines.Select(unit => UnitOffers.Of(unit, measured, measured, current, dayAhead))];
        var possibleStarts = units
            .Where(offer => offer.Initial is { Running: false, Available: true })
            .SelectMany(offer => offer.PromisedStarts.Append(offer.EarliestStart));
        var bookedEdges = measured.Bookings.SelectMany(booking => new[] { booking.During.Start, booking.During.End });
        return Pose(Horizons.Intraday(site.TimeZone, measured.Time, possibleStarts, bookedEdges), measured, units, dayAhead);
    }

    /// <summary>The next local day, from the state that the plan in force expects at its midnight.</summary>
    public PlanRequest DayAhead() => DayAhead([]);

    /// <summary>The same, bound by the exchange that earlier plans have declared for that day.</summary>
    internal PlanRequest DayAhead(IReadOnlyList<Plan> declaring)
    {
        var periods = Horizons.DayAhead(site.TimeZone, site.TimeZone.DateOf(measured.Time).AddDays(1));
        var start = ExpectedState.At(periods[0].Start, measured, current);
        return Pose(periods, start, [.. site.Machines.Select(unit => UnitOffers.Of(unit, measured, start, current, []))], declaring);
    }

    private PlanRequest Pose(IReadOnlyList<Period> periods, PlantState start, UnitOffer[] units, IReadOnlyList<Plan> declaring)
    {
        var forecaster = new Forecaster(site, forecasts, measured);
        var whole = forecaster.Demand(periods);
        var (demandMw, shares) = new LoadShapes(site, forecasts, measured).Split(whole.PowerMw, periods);
        var demand = whole.MovedTo(demandMw);
        Forecast[] available = [.. site.Renewables.Select(plant => forecaster.Available(plant, periods))];
        int[] sameInCurrent = current is null
            ? []
            : [.. periods.Select(period => current.PeriodAt(period.Start) ?? current.Problem.Periods.Count - 1)];
        var problem = new CommitmentProblem
        {
            Periods = periods,
            DemandMw = demand.PowerMw,
            LossMw = [.. periods.Select((_, t) => current?.Problem.LossMw[sameInCurrent[t]] ?? 0)],
            LoadShares = shares,
            Transmission = TransmissionOf(shares, periods.Count),
            Reserve = site.Reserve,
            ExtraReserveMw = WithDoubt(Uncertainty.ExtraReserveMw(site, demand, available), periods),
            Scenarios = Uncertainty.Scenarios(site.SolveLimits.Scenarios, demand, available),
            DecidedUntil = start.Time > measured.Time ? periods[^1].End : start.Time + DecidedAhead,
            ShortfallPrices = site.ShortfallPrices,
        };
        var guess = current?.Schedule.Machines.Select(unit => Array.ConvertAll(sameInCurrent, t => unit.On[t])).ToArray();
        var posing = new Posing(site, periods, measured, start)
        {
            Machines = units.ToDictionary(offer => offer.Unit.Name),
            AvailableMw = site
                .Renewables.Zip(available, (plant, forecast) => (plant.Name, (IReadOnlyList<double>)forecast.PowerMw))
                .ToDictionary(),
            Declaring = declaring,
        };
        problem = problem.With([.. site.Dispatched.Select(asset => PlanningKind.For(asset).Offer(posing))]);
        problem = Hysteresis.From(problem, posing.IsFromNow ? guess : null);
        problem = StoreValues.AddTo(problem, posing, forecasts, demand, available);
        return new PlanRequest(problem, start, guess, [demand.Basis, .. available.Select(forecast => forecast.Basis)]);
    }

    private Transmission? TransmissionOf(Dictionary<string, IReadOnlyList<double>> shares, int periods)
    {
        var lines = site.Network.Branches.Where(line => line.InService).ToList();
        if (site.PeakLoadMw <= 0 || lines.TrueForAll(line => line.RatingMva is null) || lines.Exists(line => line.ReactancePu == 0))
        {
            return null;
        }

        var byBus = site.Loads.ToLookup(load => load.Bus, load => load.Name);
        return Offers.Of(site.Network, site.Loads.Select(load => (load.Bus, load.PeakMw))) with
        {
            SharesByPeriod =
            [
                .. Enumerable
                    .Range(0, shares.Count > 0 ? periods : 0)
                    .Select(t => byBus.ToDictionary(bus => bus.Key, bus => bus.Sum(load => shares[load][t]))),
            ],
        };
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
}
