using CsCheck;
using GridOps.Domain.Networks;
using GridOps.Planning.PowerFlow;
using GridOps.Planning.VoltVar;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

public sealed class FeederTests
{
    [Fact]
    public void The_33_bus_feeder_has_the_loss_and_lowest_voltage_that_Baran_and_Wu_published()
    {
        var flow = Feeder.Solve(Island(), Loaded(Island(), 1))!;

        Assert.Equal(0.20268, flow.LossMw, 1e-5);
        Assert.Equal((18, 0.9131), (flow.Voltages.MinBy(bus => bus.VmPu).Bus, Math.Round(flow.Voltages.Min(bus => bus.VmPu), 4)));
    }

    [Fact]
    public void Any_setting_and_any_leader_give_a_flow_that_meets_the_bus_equations() =>
        Seeded.ForAll(Gen.Select(Seeded.Between(0, 0.6), Gen.Int[-4, 4], Gen.Int[0, 4], Gen.Int[1, 33]), 50, drawn =>
        {
            var (loadPu, tap, steps, leaderBus) = drawn;
            var site = Island() with { Units = [Island().Units[0] with { Bus = leaderBus }] };
            var point = Loaded(site, loadPu / 2) with
            {
                Positions = new Dictionary<string, int>
                {
                    ["regulator"] = tap,
                    ["bank-14"] = steps,
                    ["bank-30"] = 4 - steps,
                },
            };
            var findings = new Findings();

            AcRules.Check(findings, site, Feeder.Solve(site, point)!, null);

            Assert.Empty(findings.Violations);
        });

    [Fact]
    public void A_load_that_the_feeder_cannot_carry_has_no_flow() => Assert.Null(Feeder.Solve(Island(), Loaded(Island(), 6)));

    [Fact]
    public void Volt_var_clears_the_violations_at_peak_and_cuts_the_losses()
    {
        var before = Feeder.Solve(Island(), Loaded(Island(), 1))!;

        var after = VoltVarOptimiser.Solve(Feeder.StudyOf(Island(), before.Point), Stop);

        Assert.Contains(18, before.ViolatedBuses);
        Assert.Empty(after.ViolatedBuses);
        Assert.True(after.Flow.LossMw < 0.7 * before.LossMw);
    }

    private static OperatingPoint Loaded(Site site, double loadPu) =>
        new(
            "diesel-a",
            site.Loads.ToDictionary(load => load.Name, load => new Power(-loadPu * load.PeakMw, -loadPu * load.PeakMvar))
                .Append(new("diesel-a", default))
                .ToDictionary(),
            site.SteppedDevices.ToDictionary(device => device.Name, _ => 0)
        );
}
