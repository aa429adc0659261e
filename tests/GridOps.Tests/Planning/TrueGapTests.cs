using CsCheck;
using GridOps.Cli;
using GridOps.Operations.Control;
using GridOps.Operations.Runs;
using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

/// <summary>A guess never bends the bound, and a solve that is cut short never ends with a poor plan.</summary>
public sealed class TrueGapTests
{
    [Fact]
    public void A_poor_guess_is_not_taken_for_the_optimum()
    {
        var set = Genset("set", 0.1, 0.8, 205, 28) with { StartCosts = [new(TimeSpan.Zero, 20)], MinUpTime = Hours(1) };
        var battery = Battery(0.6, 0.3) with
        {
            WearCostPerMwh = 20,
            ChargeEfficiency = 0.95,
            DischargeEfficiency = 0.95,
            MinSoc = 0.1,
            MaxSoc = 0.9,
        };
        var problem = Hourly(0.5, 0.5, 0.6, 0.9, 1.1, 1.2, 1.0, 0.8, 0.7, 0.6, 0.5, 0.4) with
        {
            Units = [.. Enumerable.Range(1, 3).Select(number => new UnitOffer(set with { Name = Invariant($"set-{number}") }, Off))],
            Storage = [new(battery, new StorageState(0.5))],
        };
        var allOn = Enumerable.Repeat(Enumerable.Repeat(true, 12).ToList(), 3).ToList();

        var (schedule, gap, status) = CommitmentSolver.Solve(problem, new(new SolveLimits { Gap = 0 }) { Guess = allOn }, Stop);

        Assert.Equal((2233.3, 2233.3, CommitmentStatus.Optimal), (Math.Round(schedule.Cost, 1), Math.Round(gap.LowerBound, 1), status));
    }

    [Fact]
    public void A_site_of_a_few_kW_with_flat_demand_gets_a_plan_whose_bound_holds() =>
        Seeded.ForAll(Gen.Select(Gen.Int[10, 34], Gen.Int[0, 20], Gen.Int[20, 90]), 20, drawn =>
        {
            var (loadKw, sunKw, percent) = drawn;
            var site = Works.SiteOf(
                """
                version: 1
                name: Hut
                time_zone: UTC
                solver: {time_limit: 2s, gap: 0.05}
                units: {gen: {min_kw: 5, max_kw: 40, cost: {fixed_per_h: 3, linear_per_kwh: 0.3}}}
                pv: {sun: {rated_kw: 20}}
                storage: {bat: {capacity_kwh: 40, max_charge_kw: 15, max_discharge_kw: 15}}
                loads: {hut: {peak_kw: 35}}
                """
            );
            var state = StateOf(site, loadKw / 35.0, sunKw / 20.0, "gen") with
            {
                Storage = new Dictionary<string, StorageState> { ["bat"] = new(percent / 100.0) },
            };

            var request = new PlanRequests(site, state, new([], new Dictionary<string, TimeSeries>()), null, []).Intraday();

            var gap = Planner.Solve(site, request, Stop).Plan.Gap;

            Assert.InRange(gap.LowerBound, 0.95 * gap.Objective, gap.Objective);
        });

    [Fact]
    public void Whatever_the_guess_the_optimum_is_the_same_and_no_bound_passes_it() =>
        Seeded.ForAll(Gen.Select(RandomProblems.Any, Gen.Int), 80, drawn =>
        {
            var (problem, bounds) = (drawn.Item1 with { IsStrict = false }, new List<double>());
            var optimum = Plans.Exact(problem).Gap.Objective;
            var options = new CommitmentOptions(new SolveLimits { Gap = 0 })
            {
                Guess = RandomProblems.Guess(problem, drawn.Item2),
                Progress = now => bounds.Add(now.LowerBound),
            };

            var gap = CommitmentSolver.Solve(problem, options, Stop).Gap;

            Assert.Equal(optimum, gap.Objective, 1e-3 + (1e-6 * Math.Abs(optimum)));
            Assert.All(bounds, bound => Assert.True(bound <= optimum + 1e-3 + (1e-6 * Math.Abs(optimum))));
        });

    [Fact]
    public void With_no_time_at_all_the_plan_is_valid_and_no_worse_than_the_last() => Seeded.ForAll(RandomProblems.Any, 80, drawn =>
        {
            var problem = drawn with { IsStrict = false };
            var last = Plans.Exact(problem);
            var options = new CommitmentOptions(new SolveLimits { TimeLimit = TimeSpan.Zero })
            {
                Guess = [.. last.Schedule.Units.Select(unit => unit.On)],
            };

            var (schedule, gap, _) = CommitmentSolver.Solve(problem, options, Stop);

            Assert.Empty(ScheduleValidator.Check(problem, schedule));
            Assert.Empty(PlanValidator.Check(gap));
            Assert.True(
                gap.Objective <= last.Gap.Objective + (0.01 * (1 + Math.Abs(last.Gap.Objective))),
                Invariant($"{gap.Objective} against {last.Gap.Objective}")
            );
        });

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_fleet_whose_solve_is_cut_short_serves_all_its_demand_and_says_that_it_was(double seconds)
    {
        var site = Sites.Read(Repository.Shared("cases/sites/utility"));
        site = site with { SolveLimits = site.SolveLimits with { TimeLimit = Seconds(seconds), Gap = 0 } };
        var day = SyntheticProfiles(site);

        var plan = Plans
            .For(
                site,
                StateOf(site, day.Load.InterpolatedAt(Noon)!.Value, 0.3, "steam-1", "steam-2", "hfo-1", "hfo-2", "hydro-1", "hydro-2"),
                day
            )
            .Plan;

        Assert.DoesNotContain(plan.Schedule.Shortfalls, shortfall => shortfall.Kind == ShortfallKind.Supply);
        Assert.True(plan.IsCutShort);

        static GridOps.Domain.Forecasts.Profiles SyntheticProfiles(Site site) =>
            GridOps.Simulation.SyntheticProfiles.Generate(site.TimeZone, Noon - Hours(1), Noon + Hours(30)).Actual;
    }

    [Fact]
    public void A_shortfall_beside_an_idle_unit_claims_nothing_of_what_running_it_would_do()
    {
        var problem = Hourly(1) with { Units = [new(Genset("dear", 0.5, 2, 1e6), Off)] };

        var spell = Assert.Single(ShortfallCauses.Explain(problem, Plans.Exact(problem).Schedule));

        Assert.Equal(["off, though free to start: dear"], spell.Causes);
    }

    [Fact]
    public void A_bound_above_the_objective_is_left_for_the_check_to_refuse()
    {
        Assert.Empty(PlanValidator.Check(CommitmentSolver.GapOf(100, 100.00001)));
        Assert.Contains("is above its objective", Assert.Single(PlanValidator.Check(CommitmentSolver.GapOf(100, 101))).Rule);
    }

    [Fact]
    public void A_plan_for_another_problem_than_was_asked_is_refused()
    {
        var site = Harbour() with { Storage = [], SolveLimits = new() { Gap = 0.1 } };
        var request = new PlanRequests(site, StateOf(site, 0.5, 0, "genset-1"), Plans.Known(site, Steady(0.5)), null, []).Intraday();
        var easier = request with { Problem = request.Problem with { DemandMw = [.. request.Problem.DemandMw.Select(mw => 0.9 * mw)] } };

        var answer = Plans.Solve(site, easier);

        Assert.Contains("kind Supply", Assert.Throws<RunFailedException>(() => Checked.Plan(site, request, answer)).Message);
    }
}
