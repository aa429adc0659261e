using CsCheck;
using GridOps.Domain.Resources;

namespace GridOps.Tests.Domain;

public sealed class ResourceTests
{
    [Theory]
    [InlineData(3, 0)]
    [InlineData(3.1, 0)]
    [InlineData(7.5, 0.244141)]
    [InlineData(11.999999, 1)]
    [InlineData(25, 1)]
    [InlineData(25.1, 0)]
    public void The_wind_curve_runs_from_cut_in_to_its_rating(double speed, double expected) =>
        Assert.Equal(expected, new WindCurve().OutputPu(speed), 1e-6);

    [Theory]
    [InlineData(-5, 0)]
    [InlineData(75, 0.0375)]
    [InlineData(500, 0.5)]
    [InlineData(1200, 1)]
    public void The_PV_curve_is_quadratic_then_linear_then_flat(double irradiance, double expected) =>
        Assert.Equal(expected, PvCurve.OutputPu(irradiance), 1e-12);

    [Fact]
    public void Vehicles_take_what_they_drove_from_their_arrival_on_and_past_midnight()
    {
        var demandMw = new EvFleet(100, 40, 200, 100, new TimeOnly(23, 0), new TimeOnly(23, 0)).HourlyDemandMw();

        Assert.Equal(100 * 0.020, demandMw.Sum(), 1e-9);
        Assert.Equal((0.548, 0.548, 0), (Math.Round(demandMw[23], 9), Math.Round(demandMw[0], 9), demandMw[3..23].Sum()));
    }

    [Fact]
    public void A_response_never_cuts_more_than_the_load_keeps_its_rate_and_only_interruption_loses_energy() =>
        Seeded.ForAll(
            Gen.Select(Seeded.Between(0, 2).Array[24], Seeded.Between(-20, 200).Array[24], Gen.Int[0, 2], Seeded.Between(0.1, 3)),
            100,
            drawn =>
            {
                var load = new ResponsiveLoad((ResponseKind)drawn.Item3, drawn.Item1)
                {
                    Elasticity = drawn.Item4,
                    ShiftHours = -5,
                    MaxChangeMwPerHour = drawn.Item4,
                };

                var reliefMw = load.ReliefMw(drawn.Item2);

                Assert.All(reliefMw.Zip(drawn.Item1), hour => Assert.True(hour.First <= hour.Second + 1e-9));
                Assert.All(reliefMw.Zip(reliefMw.Skip(1)), pair =>
                    Assert.InRange(Math.Abs(pair.First - pair.Second), 0, drawn.Item4 + 1e-9)
                );
                Assert.Equal(load.Kind == ResponseKind.Interruptible, Math.Abs(reliefMw.Sum()) > 1e-9);
            }
        );
}
