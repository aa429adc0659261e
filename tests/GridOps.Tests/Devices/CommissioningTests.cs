using CsCheck;
using GridOps.Operations.Commands;
using GridOps.Operations.Commissioning;
using GridOps.Persistence;

namespace GridOps.Tests.Devices;

public sealed class CommissioningTests
{
    private const string Setpoint = "{charge: {node: \"holding:0\"}, discharge: \"holding:1\", rewrite_every: 5s}";

    [Fact]
    public void One_wrong_sign_or_scale_is_named_with_the_factor_that_undoes_it() =>
        Seeded.ForAll(
            Gen.Select(Gen.Int[0, 3], Gen.Int[0, 4].Select(index => ((double[])[-1, 1000, 0.001, -1000, 10])[index]), Gen.Int),
            200,
            drawn =>
            {
                var (wrong, factor, seed) = drawn;
                var random = new Random(seed);
                var study = new BalanceStudy(Harbour());
                var sound = new BalanceStudy(Harbour());
                Signal[] meters =
                [
                    .. ((string[])["genset-1", "genset-2", "battery", "village"]).Select(name => new Signal(name, Quantity.PowerMw)),
                ];
                for (var second = 0; second < 10; second++)
                {
                    double[] mw =
                    [
                        0.3 + (0.3 * random.NextDouble()),
                        0.2 + (0.2 * random.NextDouble()),
                        -0.1 - (0.1 * random.NextDouble()),
                        0,
                    ];
                    mw[3] = mw.Sum() * (0.99 + (0.02 * random.NextDouble()));
                    sound.Add(meters.Zip(mw).ToDictionary());
                    mw[wrong] *= factor;
                    study.Add(meters.Zip(mw).ToDictionary());
                }

                Assert.True(sound.Closes);
                Assert.Empty(sound.Hints());
                Assert.Equal(new MeterHint(meters[wrong], 1 / factor), study.Hints()[0]);
            }
        );

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Watch_closes_the_balance_of_a_sound_site_and_points_to_a_slip()
    {
        await using var devices = new SimulatedDevices(text => text[..text.IndexOf("  ice:", StringComparison.Ordinal)]);

        var sound = await Command.RunAsync("check", devices.SiteFile(), "--watch", "--seconds", "1.5");
        var slipped = await Command.RunAsync(
            "check",
            devices.SiteFile("low_first, scale: 0.1", "low_first"),
            "--watch",
            "--seconds",
            "1.5"
        );

        Assert.Equal((0, 1), (sound.ExitCode, slipped.ExitCode));
        Assert.Contains("The balance closes.", sound.Output);
        Assert.Contains("The balance would close if gen-1.power_mw had its scale times 0.1.", slipped.Output);
    }

    [Theory]
    [Trait(Lane.Key, Lane.Full)]
    [InlineData("two-sided", Setpoint, "followed", 0.005)]
    [InlineData("two-sided", "{charge: \"holding:1\", discharge: \"holding:0\"}", "opposite sign", -0.005)]
    [InlineData("two-sided", "{charge: \"holding:0\", discharge: \"holding:1\", scale: 0.5}", "other size", 0.01)]
    [InlineData("roof", Setpoint, "followed", -0.005)]
    public async Task Try_makes_one_audited_step_says_how_the_device_followed_and_puts_it_back(
        string asset,
        string form,
        string verdict,
        double movedMw
    )
    {
        await using var devices = new SimulatedDevices();
        var site = devices.SiteFile(Setpoint, form);
        var beforeMw = devices.At($"{asset}.power_mw");

        Assert.Equal(2, (await Command.RunAsync("try", site, asset)).ExitCode);
        Assert.Equal(0, devices.Servers.SetpointsWritten);
        var result = (await Command.RunAsync("try", site, asset, "--step-kw", "5", "--yes", "--json")).Json;

        Assert.Equal(verdict, result.GetProperty("verdict").GetString());
        Assert.Equal(movedMw, result.GetProperty("movedMw").GetDouble(), 1e-4);
        Assert.Equal(beforeMw, devices.At($"{asset}.power_mw"), 1e-4);
        using var journal = SqlJournal.Open(Path.Combine(Path.GetDirectoryName(site)!, "journal.db"));
        Assert.Equal(
            ["trial.end", "trial.step"],
            (await journal.Control.ListAuditAsync(true, long.MaxValue, 9)).Select(entry => entry.Action)
        );
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Try_that_is_interrupted_gives_no_verdict_and_puts_the_setpoint_back()
    {
        await using var devices = new SimulatedDevices();
        using var interrupting = new CancellationTokenSource();
        using var output = new StringWriter();
        var beforeMw = devices.At("two-sided.power_mw");

        var trying = GridOps.Cli.CommandLine.RunAsync(
            ["try", devices.SiteFile(), "two-sided", "--yes"],
            output,
            TextWriter.Null,
            interrupting.Token
        );
        await Eventually(() => devices.At("two-sided.power_mw") != beforeMw, "the step is made");
        await interrupting.CancelAsync();

        Assert.Equal(1, await trying);
        Assert.Contains("no verdict", output.ToString());
        await Eventually(() => Math.Abs(devices.At("two-sided.power_mw") - beforeMw) < 1e-4, "it is put back");
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Try_writes_nothing_to_a_unit_at_rest_in_a_large_step_beside_a_service_or_during_a_hold()
    {
        await using var devices = new SimulatedDevices();
        var site = devices.SiteFile();

        Assert.Contains("gen-2 is not running", (await Command.RunAsync("try", site, "gen-2", "--yes")).Error);
        Assert.Contains("at most 10", (await Command.RunAsync("try", site, "two-sided", "--yes", "--step-kw", "11")).Error);
        using (var journal = SqlJournal.Open(Path.Combine(Path.GetDirectoryName(site)!, "journal.db")))
        {
            var held = new Directives { Hold = new Signature("ana", Noon, "") };
            await journal.Control.SaveDirectivesAsync(held, new AuditEntry(Noon, Rig.Ana, "hold.set", "", ""));
            Assert.Contains("stop it first", (await Command.RunAsync("try", site, "two-sided", "--yes")).Error);
        }

        Assert.Contains("ana has put the setpoints on hold", (await Command.RunAsync("try", site, "two-sided", "--yes")).Error);
        Assert.Equal(0, devices.Servers.SetpointsWritten);
    }
}
