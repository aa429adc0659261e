using GridOps.Domain.Forecasts;
using GridOps.Files;
using GridOps.Planning.Commitment;
using GridOps.Planning.Forecasting;
using GridOps.Simulation;

namespace GridOps.Tests.Planning;

public sealed class LearningTests
{
    private static readonly Site Site = Island();
    private static readonly ProfileSet Generated = SyntheticProfiles.Generate(Site.TimeZone, Noon.AddDays(-40), Noon.AddDays(5));

    [Fact]
    [Trait(Lane.Key, Lane.Long)]
    public void On_the_reference_record_forecasts_beat_their_rivals_and_the_band_covers_four_fifths()
    {
        var record = ProfilesFile.Read(Repository.Shared("data/profiles/rts-gmlc-2020h1.csv"), Site);

        var (supplied, alone) = (
            RollingEvaluation.Run(Site, record, withSupplied: true, 13.25),
            RollingEvaluation.Run(Site, record, withSupplied: false, 13.25)
        );

        var dayAhead = alone.FindAll(trial => trial is { Series: "load", LeadHours: 24 });
        Assert.True(dayAhead.Rmse(trial => trial.Ours) < dayAhead.Rmse(trial => trial.Yesterday));
        Assert.All(supplied.Where(trial => trial.Series == "wind-farm").GroupBy(trial => trial.LeadHours), wind =>
            Assert.True(wind.Rmse(trial => trial.Ours) < Math.Min(wind.Rmse(trial => trial.Supplied), wind.Rmse(trial => trial.Latest)))
        );
        Assert.All([supplied, alone], (List<Trial> trials) =>
            Assert.All(["load", "wind-farm"], (string series) =>
                Assert.InRange(trials.Where(trial => trial.Series == series).Coverage(), 0.75, 0.85)
            )
        );
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(487, false)]
    [InlineData(-56_000, true)]
    public void Nothing_after_the_origin_changes_a_forecast_even_if_it_is_handed_over(int minutes, bool withSupplied)
    {
        var origin = Noon + Minutes(minutes);

        var (honest, leaked) = (
            RollingEvaluation.At(Site, Generated, origin, withSupplied),
            RollingEvaluation.At(Site, Generated, origin, withSupplied, origin.AddDays(2))
        );

        Assert.Equal(honest, leaked);
    }

    [Fact]
    public void Gaps_and_spikes_in_the_history_change_little_and_the_night_stays_dark()
    {
        var damaged = Generated
            .Actual.Load.Points.Where((_, index) => index % 700 < 600)
            .Select((point, index) => index % 53 == 9 ? point with { Value = 1.9 } : point);
        var origins = Enumerable.Range(-20, 20).Select(step => Noon + Hours(7 * step)).ToList();

        var (clean, dirty) = (
            Trials(Generated),
            Trials(
                Generated with
                {
                    Actual = Generated.Actual with
                    {
                        Load = new([
                            .. damaged.Where(point => point.Time < Noon.AddDays(-8)),
                            .. Generated.Actual.Load.Between(Noon.AddDays(-8), Noon.AddDays(9)).Points,
                        ]),
                    },
                }
            )
        );

        Assert.InRange(
            dirty.Where(each => each.Series == "load").Rmse(each => each.Ours),
            0,
            1.15 * clean.Where(each => each.Series == "load").Rmse(each => each.Ours)
        );
        Assert.All(clean.Where(each => each is { Series: "solar-park", Outcome: 0, Yesterday: 0 }), each =>
            Assert.InRange(each.High, 0, 0.01)
        );

        List<Trial> Trials(ProfileSet record) =>
            [.. origins.SelectMany(origin => RollingEvaluation.At(Site, record, origin, withSupplied: false))];
    }

    [Fact]
    public void An_expired_forecast_gives_way_to_history_and_says_when_it_was_issued()
    {
        var stale = Known() with { Supplied = [new("wind-farm", Noon - Hours(73), Steady(0).Wind)] };

        var forecast = new Forecaster(Site, stale, StateOf(Site, 0.5, 0.4)).Available(
            Site.Renewables[1],
            [new(Noon + Hours(12), Hours(1))]
        );

        Assert.Equal(
            (ForecastSource.Learned, Noon - Hours(73), null),
            (Assert.Single(forecast.Basis.Sources), forecast.Basis.SuppliedAt, forecast.Basis.SuppliedUntil)
        );
        Assert.InRange(forecast.PowerMw[0], 0.2, 1.8);
    }

    [Fact]
    public void A_lower_risk_holds_more_reserve_on_top_of_the_shares()
    {
        var (bold, careful, covered) = (
            ExtraMw(new() { Risk = 0.3 }),
            ExtraMw(new() { Risk = 0.01 }),
            ExtraMw(new() { Risk = 0.01, LoadShare = 1 })
        );

        Assert.All(bold.Zip(careful), each => Assert.InRange(each.Second, each.First + 0.01, 1));
        Assert.All(covered, mw => Assert.Equal(0, mw));

        static IReadOnlyList<double> ExtraMw(ReserveRule rule) =>
            new PlanRequests(Site with { Reserve = rule }, StateOf(Site, 0.5, 0.4), Known(), null, []).Intraday().Problem.ExtraReserveMw;
    }

    [Fact]
    public void Two_stage_commitment_starts_now_what_a_scenario_needs_and_states_the_gap_of_the_mean()
    {
        var problem = Hourly(1, 1) with
        {
            Units = [new(Genset("diesel", 0, 2, 100, 10), Off)],
            Renewables = [new(Wind(), [1, 1])],
            IsFleet = true,
        };

        var (plain, hedged) = (
            Plans.Exact(problem),
            Plans.Exact(
                problem with
                {
                    Scenarios =
                    [
                        new(
                            [1, 1],
                            [
                                [0, 0],
                            ]
                        ),
                    ],
                    DecidedUntil = Noon + Hours(1),
                }
            )
        );

        Assert.Equal([false, false], plain.Schedule.Units[0].On);
        Assert.Equal([true, false], hedged.Schedule.Units[0].On);
        Assert.Equal((10 + 220) / 2.0, hedged.Gap.LowerBound, 1e-6);
    }

    [Fact]
    public void A_site_draws_its_scenarios_from_past_errors_and_its_plan_passes_the_check()
    {
        var site = Site with
        {
            SolveLimits = new() { Scenarios = 2, Gap = 0.2 },
        };

        var request = new PlanRequests(site, StateOf(site, 0.5, 0.4, "diesel-b"), Known(), null, []).Intraday();

        Assert.Equal(2, request.Problem.Scenarios.Select(scenario => scenario.AvailableMw[1].Sum()).Distinct().Count());
        Assert.InRange(Plans.Solve(site, request).Plan.Gap.Relative, 0, 0.2);
    }

    [Theory]
    [InlineData(-60)]
    [InlineData(0)]
    public void A_shift_that_begins_on_the_hour_stays_a_step_and_is_no_surprise_when_it_comes(int minutes)
    {
        var now = Noon + Minutes(minutes);
        var quarters = Enumerable.Range(1, 20 * 96).Reverse().Select(back => now - Minutes((15 * back) - 7.5));
        var history = new TimeSeries([.. quarters.Select(time => new TimePoint(time, DemandAt(time)))]);
        var state = StateOf(Harbour(), DemandAt(now) / Harbour().PeakLoadMw, 0) with { Time = now };
        Period[] periods = [.. Enumerable.Range(0, 8).Select(index => new Period(now + Minutes(15 * index), Minutes(15)))];

        var forecast = new Forecaster(
            Harbour(),
            new ForecastData([], new Dictionary<string, TimeSeries> { ["load"] = history }),
            state
        ).Demand(periods);

        Assert.All(periods.Zip(forecast.PowerMw), each => Assert.Equal(DemandAt(each.First.Start), each.Second, 0.01));

        static double DemandAt(DateTimeOffset time) => time.Hour is >= 12 and < 18 ? 0.9 : 0.4;
    }

    private static ForecastData Known() => new([], Generated.Actual.Between(Noon.AddDays(-40), Noon).InMw(Site));
}
