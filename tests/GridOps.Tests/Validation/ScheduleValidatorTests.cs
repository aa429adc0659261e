using GridOps.Validation;

namespace GridOps.Tests.Validation;

/// <summary>A schedule worked out by hand passes, and each single fault in it or in its problem is named.</summary>
public sealed class ScheduleValidatorTests
{
    private static readonly ThermalUnit Diesel = Genset("diesel", 0.5, 2, 100, 10);

    private static readonly CommitmentProblem Problem = Hourly(1, 2, 2.5) with
    {
        Units = [new(Diesel, On(1)), new(Genset("peaker", 0.2, 1, 200) with { StartCosts = [new(TimeSpan.Zero, 7)] }, Off)],
        Renewables = [new(Wind(), [0.5, 0, 0])],
        Storage = [new(Battery() with { ChargeEfficiency = 0.8, WearCostPerMwh = 5 }, new StorageState(0.5))],
    };

    private static readonly Schedule Sound = new()
    {
        Units = [new("diesel", [true, true, true], [1, 1.5, 1.6]), new("peaker", [false, true, true], [0, 0.5, 0.5])],
        Renewables = [new("wind", [0.5, 0, 0])],
        Storage = [new("battery", [-0.5, 0, 0.4], [1.4, 1.4, 1], [0, 0, 0])],
        ExchangeMw = [0, 0, 0],
        MarginalPricePerMwh = [0, 0, 0],
        Cost = 30 + 410 + 200 + 7 + 2,
    };

    private static readonly Dictionary<string, (CommitmentProblem Problem, Schedule Schedule)> Faults = new()
    {
        ["the cost is"] = (Problem, Sound with { Cost = 648 }),
        ["below its end charge"] = (
            Problem with
            {
                Storage = [Problem.Storage[0] with { Store = Problem.Storage[0].Store with { EndSoc = 0.6 } }],
                ShortfallPrices = new(100_000, 20_000),
            },
            Sound
        ),
        ["diesel, period 2: it is 0.3 MW away from its pinned power"] = (
            Problem with
            {
                Units = [Problem.Units[0] with { PinnedMw = [null, 1.2, null] }, Problem.Units[1]],
            },
            Sound
        ),
        ["battery, period 1: it is 0.5 MW away from its pinned power"] = (
            Problem with
            {
                Storage = [Problem.Storage[0] with { PinnedMw = [0, null, null] }],
            },
            Sound
        ),
        ["kind Supply"] = (Problem with { LossMw = [0, 0.1, 0] }, Sound),
        ["kind Surplus"] = (Problem with { DemandMw = [0.9, 2, 2.5] }, Sound),
        ["kind Reserve"] = (Problem with { Reserve = new() { FixedMw = 1.6 } }, Sound),
        ["kind HeadroomUp"] = (Problem with { Reserve = new() { HeadroomUpMw = 0.95 } }, Sound),
        ["kind HeadroomDown"] = (Problem with { Reserve = new() { HeadroomDownMw = 0.6 } }, Sound),
        ["diesel, period 3: the output"] = (WithDiesel(Diesel with { MaxPowerMw = 1.55 }), Sound),
        ["diesel, period 2: the ramp"] = (WithDiesel(Diesel with { RampUpMwPerMin = 0.4 / 60 }), Sound),
        ["no grid-forming source"] = (
            WithDiesel(Diesel with { GridForming = false }),
            Sound with
            {
                Units = [Sound.Units[0] with { PowerMw = [0.5, 1.5, 1.6] }, Sound.Units[1]],
            }
        ),
        ["minimum down time"] = (WithPeaker(offer => offer with { Unit = offer.Unit with { MinDownTime = Hours(102) } }), Sound),
        ["minimum up time"] = (WithPeaker(offer => new(offer.Unit with { MinUpTime = Hours(1) }, new(true, Minutes(5), 0.2))), Sound),
        ["on while unavailable"] = (WithPeaker(offer => offer with { Initial = Off with { Available = false } }), Sound),
        ["sooner than its delay"] = (WithPeaker(offer => offer with { EarliestStart = Noon + Minutes(61) }), Sound),
        ["a start was promised"] = (WithPeaker(offer => offer with { PromisedStarts = [Noon] }), Sound),
        ["stops before its replacement"] = (
            Problem,
            Sound with
            {
                Units = [new("diesel", [true, false, false], [1, 0, 0]), Sound.Units[1]],
            }
        ),
        ["kind ReserveDown"] = (Problem with { Reserve = new() { DownLoadShare = 1.1 } }, Sound),
        ["period 2: the declared shortfall of kind Reserve"] = (
            Problem with
            {
                Reserve = new() { CoversLargestUnit = true, StorageDuration = Hours(2) },
            },
            Sound
        ),
        ["period 2: the output in MW"] = (WithDiesel(Diesel with { Outages = [new(Noon + Minutes(119), Noon + Hours(2), 1.4)] }), Sound),
        ["peaker, period 2: the ramp"] = (WithPeaker(offer => offer with { Unit = offer.Unit with { StartupLimitMw = 0.4 } }), Sound),
        ["must run"] = (WithPeaker(offer => offer with { Unit = offer.Unit with { MustRun = true } }), Sound),
        ["more often than it may"] = (WithPeaker(offer => offer with { MaxSwitchings = 0 }), Sound),
        ["declared as missed"] = (
            Problem with
            {
                FlexibleLoads =
                [
                    new(
                        new()
                        {
                            Name = "pump",
                            MaxPowerMw = 1,
                            Need = new(1, default, default),
                        },
                        [new(Problem.Periods[0], 1, 1)]
                    ),
                ],
            },
            Sound with
            {
                FlexibleLoads = [new("pump", [0, 0, 0])],
            }
        ),
        ["wind, period 1"] = (Problem with { Renewables = [new(Wind(), [0.4, 0, 0])] }, Sound),
        ["the stored energy"] = (Problem, Sound with { Storage = [Sound.Storage[0] with { EnergyMwh = [1.3, 1.3, 0.9] }] }),
        ["battery, period 1: the power"] = (Problem with { Storage = [Problem.Storage[0] with { Initial = new(0.5, false) }] }, Sound),
        ["the import"] = (Problem, Sound with { ExchangeMw = [0, 0.1, 0] }),
        ["is NaN"] = (Problem, Sound with { Renewables = [new("wind", [double.NaN, 0, 0])] }),
        ["assets and periods"] = (Problem, Sound with { ExchangeMw = [0] }),
    };

    public static TheoryData<string> Rules => [.. Faults.Keys];

    [Fact]
    public void A_sound_schedule_passes() => Assert.Empty(ScheduleValidator.Check(Problem, Sound));

    [Theory]
    [MemberData(nameof(Rules))]
    public void A_fault_is_named(string rule) =>
        Assert.Contains(ScheduleValidator.Check(Faults[rule].Problem, Faults[rule].Schedule), violation =>
            violation.ToString().Contains(rule)
        );

    private static CommitmentProblem WithDiesel(ThermalUnit unit) => Problem with { Units = [new(unit, On(1)), Problem.Units[1]] };

    private static CommitmentProblem WithPeaker(Func<UnitOffer, UnitOffer> change) =>
        Problem with
        {
            Units = [Problem.Units[0], change(Problem.Units[1])],
        };
}
