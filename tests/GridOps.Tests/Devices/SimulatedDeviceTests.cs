namespace GridOps.Tests.Devices;

[Trait(Lane.Key, Lane.Full)]
public sealed class SimulatedDeviceTests
{
    [Fact]
    public async Task Every_form_carries_its_setpoints_to_the_plant_and_its_readings_back()
    {
        await using var devices = new SimulatedDevices();
        var check = await Command.RunAsync("check", devices.SiteFile());
        Assert.True(check.ExitCode == 0, check.Error);
        await using var bench = new Bench(devices.Site);
        await bench.UntilAsync("sunspec.soc", 0.5, 0.01);
        await bench.UntilAsync("directed.soc", 0.5, 0.01);
        (string Signal, double Value)[] setpoints =
        [
            ("gen-2.run_command", 1),
            ("gen-2.power_setpoint_mw", 0.03),
            ("gen-3.run_command", 1),
            ("gen-3.power_setpoint_mw", 0.025),
            ("two-sided.power_setpoint_mw", 0.01),
            ("two-sided.power_setpoint_mw", -0.02),
            ("directed.power_setpoint_mw", -0.015),
            ("sunspec.power_setpoint_mw", 0.01),
            ("sunspec.power_setpoint_mw", -0.025),
            ("roof.power_limit_mw", 0.02),
            ("ice.connect_command", 0),
        ];

        foreach (var (signal, value) in setpoints)
        {
            var result = await bench.WriteAsync(signal, value);
            Assert.True(result.IsWritten, $"{signal}: {result}");
            Assert.Equal(value, devices.At(signal), 1e-6);
        }

        await bench.UntilAsync("gen-2.running", 1);
        await bench.UntilAsync("gen-3.running", 1);
        foreach (var signal in devices.Site.Tags.Select(tag => tag.Signal).Where(signal => !signal.Quantity.IsSetpoint()))
        {
            await Eventually(
                () => Math.Abs(bench.Latest($"{signal}").Value - devices.At($"{signal}")) < (signal.Quantity == Quantity.Soc ? 0.01 : 1e-3),
                $"{signal} is read"
            );
        }

        Assert.Empty(bench.Faults);
    }

    [Fact]
    public async Task Mbpoll_reads_and_commands_the_simulator()
    {
        await using var devices = new SimulatedDevices();

        Assert.Contains("[0]: \t75\n", await MbpollAsync("-a 6 -t 3:float -B -r 0 127.0.0.1"));
        Assert.Contains("[4]: \t1\n", await MbpollAsync("-a 6 -t 1 -r 4 127.0.0.1"));
        Assert.Contains("[40070]: \t701\n", await MbpollAsync("-a 5 -t 4 -r 40070 127.0.0.1"));
        await MbpollAsync("-a 3 -t 4 -r 0 127.0.0.1 12 0");
        await MbpollAsync("-a 2 -t 4 -r 100 127.0.0.1 11");
        await MbpollAsync("-a 1 -t 0 -r 0 127.0.0.1 1 0");

        Assert.Equal((-0.012, 1), (devices.At("two-sided.power_setpoint_mw"), devices.At("gen-2.run_command")));
        Assert.Contains(
            "Illegal data address",
            (await Assert.ThrowsAsync<InvalidOperationException>(() => MbpollAsync("-a 6 -t 3 -r 0 -c 11 127.0.0.1"))).Message
        );
        Assert.Contains(
            "failed to respond",
            (await Assert.ThrowsAsync<InvalidOperationException>(() => MbpollAsync("-a 9 -t 3 -r 0 127.0.0.1"))).Message
        );

        Task<string> MbpollAsync(string args) =>
            Programs.RunAsync("mbpoll", Invariant($"-0 -1 -o 10 -p {devices.ModbusPort} {args}").Split(' '));
    }

    [Fact]
    public async Task Demo_runs_a_site_whatever_its_protocols()
    {
        var demo = await Command.RunAsync(
            "demo",
            "--site",
            Repository.PathOf("tests/cases/devices/site.yaml"),
            "--hours",
            "0.05",
            "--json"
        );

        Assert.True(demo.ExitCode == 0, demo.Error);
        Assert.Equal(0, demo.Json.GetProperty("unservedMwh").GetDouble());
    }
}
