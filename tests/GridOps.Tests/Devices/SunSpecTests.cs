using System.Text.Json;
using GridOps.Operations.Ports;
using static GridOps.Tests.Devices.SunSpecMaps;

namespace GridOps.Tests.Devices;

[Trait(Lane.Key, Lane.Full)]
public sealed class SunSpecTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void Each_point_has_the_place_type_and_scale_factor_of_its_published_model()
    {
        var published = SunSpec.Models.Where(model => File.Exists(PathOf(model.Key))).ToList();
        Assert.Equal(13, published.Count);
        foreach (var (id, points) in published)
        {
            var all = JsonElement.Parse(File.ReadAllText(PathOf(id))).GetProperty("group").GetProperty("points").EnumerateArray().ToList();
            foreach (var (name, point) in points)
            {
                var own = all.Single(each => each.GetProperty("name").ValueEquals(name));
                var type = $"{own.GetProperty("type")}".Replace("enum", "uint").Replace("bitfield", "uint");
                int? scale = own.TryGetProperty("sf", out var factor) ? OffsetOf($"{factor}") : null;
                Assert.Equal((id, name, OffsetOf(name), type, scale), (id, name, point.Offset, point.Type.Key(), point.Scale));
            }

            int OffsetOf(string name) =>
                all.TakeWhile(each => !each.GetProperty("name").ValueEquals(name)).Sum(each => each.GetProperty("size").GetInt32());
        }

        static string PathOf(int id) => Repository.Shared(Invariant($"data/sunspec/model_{id}.json"));
    }

    [Fact]
    public async Task The_lines_of_a_scan_are_all_that_an_inverter_and_a_battery_need()
    {
        await using var server = await LibmodbusServer.StartAsync();
        await server.PutInverterAsync();
        await server.PutBatteryAsync();

        var scan = await Command.RunAsync("modbus", "scan", server.Url);
        Assert.Contains("# Acme Sol 50, serial S1, unit 1. Models not used: 64001.", scan.Output);
        Assert.DoesNotContain(await server.RequestsAsync(), each => each.Function != 3);
        Assert.Equal(0, (await Command.RunAsync("check", Bench.Write(_scratch, scan.Output))).ExitCode);
        var site = GridOps.Cli.Sites.Read(_scratch.Folder);
        Assert.Equal((0.05, 0.1, 0.04), (site.Renewables[0].RatedPowerMw, site.Storage[0].CapacityMwh, site.Storage[0].MaxChargeMw));

        await using var bench = await Bench.StartAsync(_scratch, $"{scan.Output}safeguards: {{setpoint_lifetime: 45s}}");
        await bench.UntilAsync("inverter-1.power_mw", 0.03);
        await bench.UntilAsync("battery-1.soc", 0.6);
        Assert.True((await bench.WriteAsync("inverter-1.power_limit_mw", 0.02)).IsWritten);
        Assert.True((await bench.WriteAsync("battery-1.power_setpoint_mw", -0.0125)).IsWritten);

        // 40.0% with its revert timer, and enabled. Then enabled, in watts, and -1,250 tens of watts.
        Assert.Equal(new[] { 400, 0xFFFF, 45, 0xFFFF, 1 }, await server.GetAsync(InverterUnit, M123 + 5, 5));
        Assert.Equal(new[] { 1, 1, 0xFFFF, 0x10000 - 1250 }, await server.GetAsync(BatteryUnit, M704 + 22, 4));
        Assert.Equal(new[] { 0, 45 }, await server.GetAsync(BatteryUnit, M704 + 31, 2));

        await server.PutAsync(InverterUnit, "holding", M103 + 14, 300, 2);
        await server.PutAsync(BatteryUnit, "holding", M713 + 4, 0xFFFF);
        await bench.UntilBadAsync("battery-1.soc");
        await bench.UntilAsync("inverter-1.power_mw", 0.03);

        // New firmware moves the map.
        await server.PutAsync(InverterUnit, "holding", M123, 122);
        await Eventually(
            () => bench.Faults.Any(fault => fault.Contains("not its model's id 123. Scan the device again")),
            "the move is seen"
        );
        Assert.Equal(WriteOutcome.NotSent, (await bench.WriteAsync("inverter-1.power_limit_mw", 0.01)).Outcome);
    }

    [Fact]
    public async Task A_sign_can_be_turned_and_a_setpoint_that_is_not_enabled_is_not_in_force()
    {
        await using var server = await LibmodbusServer.StartAsync();
        await server.PutInverterAsync();
        await server.PutBatteryAsync();
        var lines = (await Command.RunAsync("modbus", "scan", server.Url)).Output;
        var setpoint = "battery-1.power_setpoint_mw";

        await using var bench = await Bench.StartAsync(
            _scratch,
            lines.Replace("  inverter-1:", "  inverter-1:\n    tags: {power_kw: {sign: -1}}")
        );
        await bench.UntilAsync("inverter-1.power_mw", -0.03);
        await bench.WriteAsync(setpoint, 0.003);
        await Eventually(async () => await bench.InForceAsync(setpoint) is > 0.0029 and < 0.0031, "the setpoint shows");
        await server.PutAsync(BatteryUnit, "holding", M704 + 22, 0);

        Assert.Null(await bench.InForceAsync(setpoint));
    }

    [Fact]
    public async Task A_scan_of_any_registers_ends_in_lines_or_a_reason()
    {
        await using var server = await LibmodbusServer.StartAsync();
        await server.PutAsync(1, "holding", 0, 0);
        Assert.Contains("unit 1 has no SunSpec map", (await Command.RunAsync("modbus", "scan", server.Url)).Error);

        var random = new Random(2026);
        int[] words = [1, 103, 124, 203, 701, 704, 802, 0, 2, 50, 0x8000, 0xFFFE, 0x0A3A];
        for (var count = 0; count < 30; count++)
        {
            await server.PutAsync(1, "holding", 40_000, [0x5375, 0x6E53, words[count % 7], .. random.GetItems(words, 1500)]);
            var scan = await Command.RunAsync("modbus", "scan", server.Url, "--unit", "1");

            Assert.Equal(0, scan.ExitCode);
            new YamlDotNet.RepresentationModel.YamlStream().Load(new StringReader(scan.Output));
        }
    }

    public void Dispose() => _scratch.Dispose();
}
