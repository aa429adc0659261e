using CsCheck;
using GridOps.Operations.Control;
using GridOps.Planning.Commitment;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class HydroPlanTests
{
    private static readonly Gen<Small> Smalls =
        from minMw in Gen.Int[0, 2]
        from reservoirMwh in Gen.Int[0, 6]
        from startMwh in Gen.Int[0, reservoirMwh]
        from endMwh in Gen.Int[0, reservoirMwh]
        from figures in Gen.Select(
            Gen.Int[0, 2].Select(third => third == 0 ? 1 : 0),
            Gen.Int[0, 2].Select(third => third == 0 ? 45 : 0),
            Gen.Int[0, 30],
            Gen.Int[0, 2],
            Gen.Bool
        )
        from inflowMw in Gen.Int[0, 3].Array[5]
        from prices in Gen.Int[-10, 100].Array[5]
        select new Small(
            minMw,
            reservoirMwh,
            startMwh,
            endMwh,
            figures.Item1,
            figures.Item2,
            figures.Item3,
            figures.Item4,
            figures.Item5,
            inflowMw,
            prices
        );

    [Fact]
    public void On_small_cases_it_costs_what_trying_every_schedule_finds() =>
        Seeded.ForAll(Smalls, 200, small =>
        {
            var (schedule, gap, _) = Plans.Exact(small.Problem());

            var least = small.LeastCost();
            Assert.Equal(least is null, schedule.Shortfalls.Any(each => each.Kind == ShortfallKind.Water));
            Assert.Equal(least ?? schedule.Cost, schedule.Cost, 1e-4);
            Assert.Equal(least ?? gap.LowerBound, gap.LowerBound, 1e-3);
        });

    [Fact]
    public void Any_problem_with_a_hydro_plant_and_any_pins_has_a_checked_schedule() =>
        Seeded.ForAll(Gen.Select(RandomProblems.Any, Smalls, Gen.Int[0, 3]), 60, drawn =>
        {
            var (problem, small, pinned) = drawn;
            var (plant, pump) = small.Offers(problem.Periods);
            double?[] pinsMw = [.. problem.Periods.Select((_, t) => t % 2 == 0 ? 2.0 : (double?)null)];
            plant = plant with
            {
                Generator = plant.Generator with { PinnedMw = pinned == 0 ? pinsMw : [], Initial = pinned > 1 ? On(2) : Off },
            };

            Plans.Exact(
                problem with
                {
                    Others = [plant, pump with { PinnedMw = pinned == 1 ? [.. pinsMw.Select(mw => mw / 2 * small.PumpMw)] : [] }],
                }
            );
        });

    [Theory]
    [InlineData(0.2, 0.8)]
    [InlineData(10, 0)]
    public void Reserve_counts_only_as_far_as_the_water_lasts(double levelMwh, double shortMw)
    {
        var problem = Hourly(1) with { Reserve = new() { FixedMw = 1, StorageDuration = Hours(1) } };
        var plant = new HydroPlant { Name = "tarn", Generator = Genset("tarn", 0, 3, 0), ReservoirMwh = 10, InflowMw = 1 };

        var schedule = Plans
            .Exact(problem with { Others = [HydroOffer.Of(plant, new(plant.Machine, On(1)), levelMwh, problem.Periods)] })
            .Schedule;

        Assert.Equal(shortMw, schedule.Shortfalls.Where(each => each.Kind == ShortfallKind.Reserve).Sum(each => each.PowerMw), 1e-6);
    }

    [Fact]
    public void A_reservoir_that_is_weeks_below_its_end_level_is_left_to_the_river_and_not_pumped_up_with_fuel()
    {
        var site = Highland();
        var state = StateOf(site, 0.5, 0, "genset-1") with
        {
            Others = new Dictionary<string, OtherState> { ["tarn"] = new ReservoirState(100) },
        };

        var schedule = Plans.For(site, state, Steady(0.5)).Plan.Schedule;

        Assert.Empty(schedule.Shortfalls);
        Assert.All(schedule.Others.SelectMany(each => each.PowerMw), mw => Assert.Equal(0, mw, 1e-6));
    }

    [Fact]
    public void A_least_flow_above_the_inflow_drains_the_pond_first_and_is_not_held_back_for_a_dearer_hour()
    {
        var problem = new Small(1, 6, 2, 0, 1, 0, 0, 0, true, [0, 0, 0, 0, 0], [10, 10, 10, 100, 100]).Problem();

        var schedule = Plans.Exact(problem).Schedule;

        var spell = Assert.Single(ShortfallCauses.Explain(problem, schedule));
        Assert.Equal([1, 1, 0, 0, 0], schedule.Others[0].PowerMw.Select(mw => Math.Round(mw, 6)));
        Assert.Equal(
            (2, 3, "too little for the least flow: tarn"),
            (spell.FirstPeriod, Math.Round(spell.EnergyMwh ?? 0, 6), spell.Causes.Single())
        );
    }

    [Fact]
    public void When_demand_falls_below_the_plan_the_import_gives_way_before_the_river_does()
    {
        var river = (HydroPlant)Highland().Others[0] with { ReservoirMwh = 0, EndMwh = null };
        var site = Highland() with
        {
            Others = [river],
            Units = [],
            Grid = new()
            {
                Name = "grid",
                MaxImportMw = 5,
                BuyPrice = Tariff.Flat(100),
            },
        };
        var state = StateOf(site, 0.6, 0, "tarn") with { Others = new Dictionary<string, OtherState> { ["tarn"] = new ReservoirState(0) } };
        var plan = Plans.For(site, state, Steady(0.6)).Plan;

        var decision = Checked.Dispatch(site, state with { Demand = StateOf(site, 0.3, 0).Demand }, plan);

        Assert.Equal(0.5, decision.Setpoints.Single(each => each.Signal == new Signal("tarn", Quantity.PowerSetpointMw)).Value, 1e-9);
    }

    [Theory]
    [InlineData("the level in MWh")]
    [InlineData("the spill in MW")]
    [InlineData("declared as missed")]
    [InlineData("the demand in MW")]
    [InlineData("the cost of water")]
    public void The_check_finds_each_fault_of_a_hydro_schedule(string rule)
    {
        var problem = new Small(1, 6, 3, 3, 1, 45, 0, 2, true, [1, 1, 1, 1, 1], [10, 10, 100, 100, 10]).Problem();
        var sound = Plans.Exact(problem).Schedule;
        var (plant, pump) = ((HydroSchedule)sound.Others[0], (HydroPumpSchedule)sound.Others[1]);

        var faulty = rule switch
        {
            "the level in MWh" => sound with { Others = [plant with { LevelMwh = [.. plant.LevelMwh.Select(mwh => mwh + 0.1)] }, pump] },
            "the spill in MW" => sound with { Others = [plant with { SpillMw = [-1, .. plant.SpillMw.Skip(1)] }, pump] },
            "declared as missed" => sound with { Others = [plant with { SpillMw = new double[5] }, pump] },
            "the demand in MW" => sound with { Others = [plant, pump with { PowerMw = [1, 1, 1, 1, 1] }] },
            _ => sound with { Costs = [.. sound.Costs.Select(item => item with { Term = item.Term.Replace("water", "fuel") })] },
        };

        Assert.Contains(ScheduleValidator.Check(problem, faulty), violation => violation.Rule.Contains(rule));
    }

    /// <summary>
    /// A plant of 3 MW that trades with a grid. All its figures are whole and its pump lifts half, so some optimum is in halves.
    /// </summary>
    private sealed record Small(
        int MinMw,
        int ReservoirMwh,
        int StartMwh,
        int EndMwh,
        int FlowMw,
        int Value,
        int StartCost,
        int PumpMw,
        bool IsReversible,
        int[] InflowMw,
        int[] Prices
    )
    {
        public (HydroOffer Plant, HydroPumpOffer Pump) Offers(IReadOnlyList<Period> periods)
        {
            var plant = new HydroPlant
            {
                Name = "tarn",
                Generator = Genset("tarn", MinMw, 3, 0) with { StartCosts = [new(TimeSpan.Zero, StartCost)] },
                ReservoirMwh = ReservoirMwh,
                WaterValuePerMwh = Value,
                MinFlowMw = FlowMw,
            };
            var pump = new HydroPump
            {
                Name = "pump",
                Plant = "tarn",
                PlantBus = 1,
                MaxPowerMw = PumpMw,
                Efficiency = 0.5,
                IsReversible = IsReversible,
            };
            return (
                new(plant, new(plant.Machine, Off), StartMwh, EndMwh, [.. periods.Select((_, t) => (double)InflowMw[t % 5])]),
                new(pump)
            );
        }

        public CommitmentProblem Problem()
        {
            var problem = Hourly(0, 0, 0, 0, 0);
            var (plant, pump) = Offers(problem.Periods);
            double[] prices = [.. Prices.Select(price => (double)price)];
            return problem with
            {
                Others = [plant, pump],
                Exchange = Tie(9, prices) with { MaxExportMw = 9, SellPricePerMwh = prices },
                IsStrict = true,
            };
        }

        /// <summary>Over every output, pumping and spill of every hour, in halves. Null where none keeps the rules.</summary>
        public double? LeastCost()
        {
            var costs = new Dictionary<(double LevelMwh, bool IsOn), double> { [(StartMwh, false)] = 0 };
            foreach (var (inflowMw, price) in InflowMw.Zip(Prices))
            {
                var next =
                    from before in costs
                    from isOn in new[] { false, true }
                    from powerMw in isOn ? Halves(3).Where(mw => mw >= MinMw) : [0]
                    from pumpMw in Enumerable.Range(0, isOn && IsReversible ? 1 : PumpMw + 1)
                    from spillMw in Halves(11)
                    let drawnMwh = powerMw + spillMw - (pumpMw / 2.0)
                    let levelMwh = before.Key.LevelMwh + inflowMw - drawnMwh
                    where levelMwh >= 0 && levelMwh <= ReservoirMwh && powerMw + spillMw >= FlowMw
                    group before.Value + (price * (pumpMw - powerMw)) + (Value * drawnMwh) + (isOn && !before.Key.IsOn ? StartCost : 0) by (
                        levelMwh,
                        isOn
                    );
                costs = next.ToDictionary(ways => ways.Key, ways => ways.Min());
            }

            return costs.Where(each => each.Key.LevelMwh >= EndMwh).Min(each => (double?)each.Value);
        }

        private static IEnumerable<double> Halves(int most) => Enumerable.Range(0, (2 * most) + 1).Select(halves => halves / 2.0);
    }
}
