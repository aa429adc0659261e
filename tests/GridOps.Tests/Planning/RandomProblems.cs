using CsCheck;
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
            new UnitState(running, Hours(hours[3]), running ? minMw : 0));

    /// <summary>Everything at once, with measured states outside their limits and demand that may be out of reach.</summary>
    public static Gen<CommitmentProblem> Any =>
        from minutes in Gen.OneOf(5, 15, 60).Array[Periods]
        from demandMw in Between(0, 4).Array[Periods]
        from units in AnyUnit.Array[0, 3]
        from stores in AnyStore.Array[0, 2]
        from windMw in Between(0, 3).Array[Periods]
        from curtailable in Gen.Bool
        from tie in AnyTie.Null(0.6)
        from shares in Between(0, 0.3).Array[4]
        select Hourly(demandMw) with
        {
            Periods = [.. minutes.Select((length, t) => new Period(Noon + Minutes(minutes.Take(t).Sum()), Minutes(length)))],
            Units = Named(units),
            Storage = [.. stores.Select((offer, index) => offer with { Store = offer.Store with { Name = Invariant($"store-{index}") } })],
            Renewables = [new RenewableOffer(Wind() with { Curtailable = curtailable }, windMw)],
            Exchange = tie,
            Reserve = new ReserveRule { LoadShare = shares[0], RenewableShare = shares[1], HeadroomUpMw = shares[2], HeadroomDownMw = shares[3] },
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
            new StorageState(soc, Available: dice[1] > 0));

    private static Gen<ExchangeOffer> AnyTie =>
        from limitsMw in Between(0, 2).Array[2]
        from buy in Between(-50, 200).Array[Periods]
        from sell in Between(-50, 100).Array[Periods]
        from declaredMw in Between(-1, 1).Nullable(0.5).Array[Periods]
        select Tie(limitsMw[0], buy) with { MaxExportMw = limitsMw[1], SellPricePerMwh = sell, DeclaredMw = declaredMw, DeviationPricePerMwh = 20 };

    public static UnitOffer[] Named(UnitOffer[] units) =>
        [.. units.Select((offer, index) => offer with { Unit = offer.Unit with { Name = Invariant($"unit-{index}") } })];
}
