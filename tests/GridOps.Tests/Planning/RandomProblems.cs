using CsCheck;
using GridOps.Planning.Commitment;
using static GridOps.Tests.Support.Seeded;

namespace GridOps.Tests.Planning;

/// <summary>Small commitment problems.</summary>
internal static class RandomProblems
{
    private const int Periods = 6;

    /// <summary>Linear costs, minimum times, and hot and cold starts.</summary>
    public static Gen<UnitOffer> PlainUnit =>
        from minMw in Between(0, 1)
        from rangeMw in Between(0.1, 2)
        from costs in Between(10, 200).Array[4]
        from hours in Gen.Int[0, 3].Array[4]
        from running in Gen.Bool
        select new UnitOffer(
            Genset("unit", minMw, minMw + rangeMw, costs[0], costs[1]) with
            {
                MinUpTime = Hours(hours[0]),
                MinDownTime = Hours(hours[1]),
                StartCosts = [new(TimeSpan.Zero, costs[2]), new(Hours(hours[2] + 1), costs[2] + costs[3])],
            },
            new UnitState(running, Hours(hours[3]), running ? minMw : 0)
        );

    /// <summary>Everything at once, with measured states outside their limits and demand that may be out of reach.</summary>
    public static Gen<CommitmentProblem> Any =>
        from minutes in Gen.OneOf(5, 15, 60).Array[Periods]
        from demandMw in Between(0, 4).Array[Periods]
        from units in AnyUnit.Array[0, 3]
        from stores in AnyStore.Array[0, 2]
        from windMw in Between(0, 3).Array[Periods]
        from curtailable in Gen.Bool
        from tie in AnyTie.Null(0.6)
        from shares in Between(0, 0.3).Array[5]
        from flags in Gen.Bool.Array[3]
        from loads in AnyFlexibleLoad.Array[0, 1]
        let periods = minutes.Select((length, t) => new Period(Noon + Minutes(minutes.Take(t).Sum()), Minutes(length))).ToList()
        select Hourly(demandMw) with
        {
            Periods = periods,
            FlexibleLoads = [.. loads.Select(load => Offers.Of(load, periods, TimeZoneInfo.Utc, null))],
            IsStrict = flags[2],
            Units = Named(units),
            Storage = [.. stores.Select((offer, index) => offer with { Store = offer.Store with { Name = Invariant($"store-{index}") } })],
            Renewables = [new RenewableOffer(Wind() with { Curtailable = curtailable }, windMw)],
            Exchange = tie,
            Reserve = new ReserveRule
            {
                LoadShare = shares[0],
                RenewableShare = shares[1],
                HeadroomUpMw = shares[2],
                HeadroomDownMw = shares[3],
                DownLoadShare = shares[4],
                CoversLargestUnit = flags[0],
                SharesRamp = flags[1],
            },
        };

    /// <summary>One unit from 2 to 5 MW beside the grid, with every limit of its own in whole megawatts.</summary>
    public static Gen<CommitmentProblem> Whole =>
        from offer in PlainUnit
        from mw in Gen.Int[1, 3].Array[2]
        from limitsMw in Gen.Int[2, 5].Nullable(0.4).Array[2]
        from dice in Gen.Int[0, 5].Array[5]
        from prices in Between(-100, 400).Array[5]
        let unit = offer.Unit with
        {
            MinPowerMw = 2,
            MaxPowerMw = 5,
            RampUpMwPerMin = mw[0] / 60.0,
            RampDownMwPerMin = mw[1] / 60.0,
            StartupLimitMw = limitsMw[0],
            ShutdownLimitMw = limitsMw[1],
            StopCost = 20 * dice[0],
            MustRun = dice[4] == 5,
            Outages = dice[0] > 2 ? [new(Noon + Hours(dice[1]), Noon + Hours(dice[1] + 1.5), dice[2])] : [],
        }
        select Hourly(6, 6, 6, 6, 6) with
        {
            Units = [new(unit, offer.Initial with { PowerMw = 2 + (dice[3] % 4) }) { MaxSwitchings = dice[4] < 3 ? dice[4] : null }],
            Exchange = Tie(10, prices) with { SellPricePerMwh = [.. prices] },
        };

    private static Gen<UnitOffer> AnyUnit =>
        from offer in PlainUnit
        from curve in Between(0, 30)
        from ramp in Between(0.01, 0.2)
        from measuredMw in Between(0, 3.5)
        from dice in Gen.Int[0, 5].Array[3]
        select offer with
        {
            Unit = offer.Unit with
            {
                Cost = (QuadraticCost)offer.Unit.Cost with { QuadraticPerMw2h = curve },
                RampUpMwPerMin = ramp,
                RampDownMwPerMin = ramp,
                GridForming = dice[0] > 0,
                MaxReserveMw = dice[0] == 1 ? 0.2 : double.PositiveInfinity,
                Outages = dice[1] > 3 ? [new(Noon + Minutes(10 * dice[2]), Noon + Minutes(70), measuredMw / 2)] : [],
            },
            Initial = offer.Initial with { PowerMw = offer.Initial.Running ? measuredMw : 0, Available = dice[1] > 0 },
            EarliestStart = Noon + Minutes(10 * dice[2]),
        };

    private static Gen<StorageOffer> AnyStore =>
        from size in Between(0.2, 2).Array[2]
        from efficiency in Between(0.7, 1)
        from soc in Between(0, 1)
        from dice in Gen.Int[0, 4].Array[2]
        select new StorageOffer(
            Battery(size[0], size[1]) with
            {
                ChargeEfficiency = efficiency,
                DischargeEfficiency = efficiency,
                MinSoc = 0.2,
                MaxSoc = 0.9,
                WearCostPerMwh = 5 * dice[0],
                GridForming = dice[0] > 2,
            },
            new StorageState(soc, Available: dice[1] > 0)
        );

    private static Gen<FlexibleLoad> AnyFlexibleLoad =>
        from size in Between(0.1, 1).Array[2]
        from minutes in Gen.Int[-60, 120].Array[2]
        from isShiftable in Gen.Bool
        select new FlexibleLoad
        {
            Name = "flexible",
            MaxPowerMw = size[0],
            InterruptionCostPerMwh = isShiftable ? 0 : 300 * size[1],
            Need = isShiftable
                ? new DailyNeed(size[1], new TimeOnly(12, 0).AddMinutes(minutes[0]), new TimeOnly(12, 0).AddMinutes(minutes[1]))
                : null,
        };

    private static Gen<ExchangeOffer> AnyTie =>
        from limitsMw in Between(0, 2).Array[2]
        from buy in Between(-50, 200).Array[Periods]
        from sell in Between(-50, 100).Array[Periods]
        from declaredMw in Between(-1, 1).Nullable(0.5).Array[Periods]
        select Tie(limitsMw[0], buy) with
        {
            MaxExportMw = limitsMw[1],
            SellPricePerMwh = sell,
            DeclaredMw = declaredMw,
            DeviationPricePerMwh = 20,
        };

    public static UnitOffer[] Named(UnitOffer[] units) =>
        [.. units.Select((offer, index) => offer with { Unit = offer.Unit with { Name = Invariant($"unit-{index}") } })];

    /// <summary>Any statuses at all, mostly on, so that many are feasible and few are good.</summary>
    public static bool[][] Guess(CommitmentProblem problem, int seed)
    {
        var random = new Random(seed);
        var shareOn = random.Next(3) == 0 ? 1 : double.Lerp(0.4, 1, random.NextDouble());
        return [.. problem.Units.Select(_ => problem.Periods.Select(_ => random.NextDouble() < shareOn).ToArray())];
    }
}
