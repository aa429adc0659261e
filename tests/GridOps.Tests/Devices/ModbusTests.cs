using GridOps.Operations.Ports;

namespace GridOps.Tests.Devices;

/// <summary>The driver against libmodbus.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class ModbusTests : IAsyncLifetime
{
    private const string Genset =
        "units:\n  gen:\n    max_kw: 200\n    cost: {linear_per_kwh: 0.3}\n    tags:\n      power_kw: \"input:0\"\n";
    private const string Battery =
        "storage:\n  bess:\n    capacity_kwh: 100\n    max_charge_kw: 50\n    max_discharge_kw: 50\n    tags:\n      power_kw: \"input:0\"\n";

    private readonly Scratch _scratch = new();
    private LibmodbusServer _server = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await LibmodbusServer.StartAsync();
        await _server.PutAsync(1, "input", 0, 0);
    }

    [Fact]
    public async Task Each_form_reads_as_it_is_worked_by_hand_and_neighbours_come_in_one_request()
    {
        // 123.5 is 0x42F70000 as a float32, and -70,000 is 0xFFFEEE90.
        await _server.PutAsync(1, "holding", 0, 0x42F7, 0x0000, 0xEE90, 0xFFFE, -25, 1234, -2, 10, 20, 4, 0b100100, 3);
        await _server.PutAsync(1, "discrete", 9, 1);
        await using var bench = await StartAsync(
            """
            units:
              gen:
                max_kw: 200
                cost: {linear_per_kwh: 0.3}
                tags: {running: {node: "holding:11", true_when: [3], false_when: [1]}, available: {node: "holding:10", bit: 5}, remote: {node: "holding:10", bit: 1}}
            loads:
              a: {peak_kw: 200, tags: {power_kw: {node: "holding:0", type: float32}}}
              b: {peak_kw: 200, tags: {power_kw: {node: "holding:2", type: int32, word_order: low_first, scale: 0.001, sign: -1}}}
              c: {peak_kw: 200, tags: {power_kw: {node: "holding:4", type: int16}}}
              d: {peak_kw: 200, tags: {power_kw: {node: "holding:5", scale_factor: "holding:6"}}}
              e: {peak_kw: 200, shed_priority: 1, tags: {closed: "discrete:9", power_kw: {sum: [{node: "holding:7"}, {node: "holding:8"}], minus: [{node: "holding:9"}]}}}
            """
        );

        string[] signals =
        [
            "a.power_mw",
            "b.power_mw",
            "c.power_mw",
            "d.power_mw",
            "e.power_mw",
            "e.closed",
            "gen.running",
            "gen.available",
            "gen.remote",
        ];
        Assert.Equal(
            [0.1235, 0.07, -0.025, 0.01234, 0.026, 1, 1, 1, 0],
            signals.Select(signal => Math.Round(bench.Latest(signal).Value, 9))
        );
        Assert.Equal(
            [(2, 9, 1), (3, 0, 12)],
            (await _server.RequestsAsync()).Select(each => (each.Function, each.First, each.Count)).Distinct().Order()
        );

        await _server.PutAsync(1, "holding", 11, 2);
        await bench.UntilBadAsync("gen.running");
        Assert.Contains("gen.running: holding:11 reads 2, which is none of its states", bench.Faults);
    }

    [Fact]
    public async Task A_hole_is_found_once_and_only_a_tag_that_lies_in_it_is_bad()
    {
        await _server.PutAsync(1, "holding", 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
        await _server.BehaveAsync(new { unit = 1, holes = (int[])[3, 8] });
        await using var bench = await StartAsync(Loads((1, 0), (1, 1), (1, 6), (1, 8), (1, 9)));
        await _server.RequestsAsync();
        await _server.PutAsync(1, "holding", 9, 77);
        await bench.UntilAsync("u1r9.power_mw", 0.077);

        Assert.Equal([0.001, 0.002, 0.007], ((string[])["u1r0", "u1r1", "u1r6"]).Select(load => bench.Latest($"{load}.power_mw").Value));
        Assert.Equal(["u1r8.power_mw: unit 1 refuses to read holding:8 (IllegalDataAddress)"], bench.Faults);
        Assert.DoesNotContain(await _server.RequestsAsync(), each => each.First <= 3 && each.First + each.Count > 3);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 11)]
    public async Task One_dead_unit_leaves_the_others_live_and_is_found_again(bool silent, int exception)
    {
        await _server.PutAsync(2, "holding", 0, 20);
        await using var bench = await StartAsync(Loads((1, 0), (2, 0)));
        await _server.BehaveAsync(new { unit = 2, silent, exception });
        await bench.UntilBadAsync("u2r0.power_mw");
        await _server.RequestsAsync();

        for (var kw = 1; kw <= 5; kw++)
        {
            await _server.PutAsync(1, "holding", 0, kw);
            await bench.UntilAsync("u1r0.power_mw", kw / 1000.0);
        }

        var asked = (await _server.RequestsAsync()).CountBy(each => each.Unit).ToDictionary();
        Assert.True(asked[1] > 2 * asked.GetValueOrDefault(2));
        Assert.StartsWith("u2r0.device: unit 2 does not answer", Assert.Single(bench.Faults));
        await _server.BehaveAsync(new { unit = 2, silent = false, exception = 0 });
        await bench.UntilAsync("u2r0.power_mw", 0.02);
    }

    [Fact]
    public async Task Late_repeated_and_mismatched_replies_never_give_a_tag_the_value_of_another()
    {
        await _server.PutAsync(1, "holding", 0, 10);
        await _server.PutAsync(1, "holding", 100, 11);
        await _server.PutAsync(2, "holding", 0, 20);
        await using var proxy = new FaultProxy(_server.Port) { IsModbus = true };
        await using var bench = await StartAsync(Loads((1, 0), (1, 100), (2, 0)), Invariant($"modbus://127.0.0.1:{proxy.Url.Port}"));
        var count = 0;
        byte[][] held = [];
        proxy.FromServer = frame =>
        {
            // Each of these says 99 in the place of the truth.
            byte[] lie = [.. frame[..^1], 99];
            var late = held;
            held = ++count == 3 ? [lie] : [];
            return count switch
            {
                3 => [],
                9 => [frame, lie],
                15 => [[.. lie[..6], 7, .. lie[7..]]],
                21 => [[.. lie[..7], 4, .. lie[8..]]],
                27 => [[.. lie[..5], 7, lie[6], 3, 4, 0, 99, 0, 99]],
                _ => [.. late, frame],
            };
        };

        await Eventually(
            () =>
            {
                Assert.DoesNotContain(0.099, ((string[])["u1r0", "u1r100", "u2r0"]).Select(load => bench.Latest($"{load}.power_mw").Value));
                Assert.Empty(bench.Faults);
                return count > 33;
            },
            "all have been sent"
        );
    }

    [Fact]
    public async Task A_slow_gateway_is_waited_for_and_a_server_that_restarts_or_falls_silent_is_dialled_again()
    {
        await _server.PutAsync(1, "holding", 0, 10);
        await _server.BehaveAsync(new { unit = 1, delay_ms = 200 });
        await using var proxy = new FaultProxy(_server.Port) { IsModbus = true };
        await using var bench = await StartAsync(Loads((1, 0), (1, 100)), Invariant($"modbus://127.0.0.1:{proxy.Url.Port}"));
        await bench.UntilAsync("u1r0.power_mw", 0.01);

        await _server.RestartAsync();
        await Eventually(() => bench.Faults.Any(fault => fault.StartsWith("rtu: ", StringComparison.Ordinal)), "the link is down");
        await _server.PutAsync(1, "holding", 0, 11);
        await _server.ListenAsync();
        await bench.UntilAsync("u1r0.power_mw", 0.011);

        proxy.Mute();
        await _server.PutAsync(1, "holding", 0, 12);
        await bench.UntilAsync("u1r0.power_mw", 0.012);
    }

    /// <summary>Each write is a function, an address and its words.</summary>
    [Theory]
    [InlineData("{charge: \"holding:1\", discharge: \"holding:2\"}", "16:1=0 16:2=20 | 16:2=0 16:1=30")]
    [InlineData(
        "{node: \"holding:1\", direction: {node: \"holding:2\", charge: 2, discharge: 1}}",
        "16:1=0 16:2=1 16:1=20 | 16:1=0 16:2=2 16:1=30"
    )]
    [InlineData("{node: \"holding:1\", type: int32, word_order: low_first, scale: 0.001}", "16:1=20000,0 | 16:1=35536,65535")]
    [InlineData(
        "{node: \"holding:1\", type: int16, also: [{node: \"holding:2\", type: int16}], before: [{node: \"coil:5\"}], after: [{node: \"holding:9\", value: 7}]}",
        "5:5=1 16:1=20 16:2=20 16:9=7 | 5:5=1 16:1=65506 16:2=65506 16:9=7"
    )]
    public async Task A_discharge_and_then_a_charge_are_written_in_the_order_of_their_form(string form, string expected)
    {
        await using var bench = await StartAsync($"{Battery}      power_setpoint_kw: {form}");

        Assert.True((await bench.WriteAsync("bess.power_setpoint_mw", 0.02)).IsWritten);
        var first = await WritesAsync();
        Assert.True((await bench.WriteAsync("bess.power_setpoint_mw", -0.03)).IsWritten);

        Assert.Equal(expected, $"{first} | {await WritesAsync()}");
    }

    [Fact]
    public async Task A_bit_leaves_its_neighbours_and_a_device_without_function_16_gets_function_6()
    {
        await _server.BehaveAsync(new { unit = 1, lacks = (int[])[16] });
        await using var bench = await StartAsync($"{Genset}      run_command: {{node: \"holding:4\", bit: 15}}");
        await _server.PutAsync(1, "holding", 4, 0x00A5);

        Assert.True((await bench.WriteAsync("gen.run_command", 1)).IsWritten);
        await _server.PutAsync(1, "holding", 4, 0x8F00);
        Assert.True((await bench.WriteAsync("gen.run_command", 0)).IsWritten);

        Assert.Equal(Invariant($"6:4={0x80A5} 6:4={0x0F00}"), await WritesAsync());
    }

    [Theory]
    [InlineData(3, false, WriteOutcome.Refused)]
    [InlineData(6, false, WriteOutcome.NotSent)]
    [InlineData(0, true, WriteOutcome.Unknown)]
    public async Task A_write_that_fails_is_sent_once_and_what_would_apply_it_is_not(int exception, bool silent, WriteOutcome outcome)
    {
        await using var bench = await StartAsync(
            $"{Genset}      power_setpoint_kw: {{node: \"holding:1\", unit: 2, read_back: false, after: [{{node: \"coil:0\"}}]}}"
        );
        await _server.PutAsync(2, "holding", 0, 0);
        await _server.BehaveAsync(new { unit = 2, exception, silent });

        Assert.Equal(outcome, (await bench.WriteAsync("gen.power_setpoint_mw", 0.1)).Outcome);

        Assert.Equal(16, Assert.Single(await _server.RequestsAsync(), each => each.Function > 4).Function);
    }

    [Fact]
    public async Task A_pulse_ends_when_the_link_is_closed_and_one_that_a_crash_left_is_ended_by_the_next_leader()
    {
        const string Pulsed =
            Genset + "      run_command: {start: {node: \"coil:1\", pulse: 300ms}, stop: {node: \"coil:2\", pulse: 300ms}}";
        await using (var first = await StartAsync(Pulsed))
        {
            await first.WriteAsync("gen.run_command", 1);
            await first.WriteAsync("gen.run_command", 0);
        }

        Assert.Equal("5:1=1 5:1=0 5:2=1 5:2=0", await WritesAsync());

        await _server.PutAsync(1, "coil", 1, 1);
        await using var next = await StartAsync(Pulsed);
        await next.TendAsync();
        await next.TendAsync();
        Assert.Equal("5:1=0", await WritesAsync());
    }

    [Fact]
    public async Task A_setpoint_is_written_again_and_again_only_while_it_stands()
    {
        await using var bench = await StartAsync($"{Genset}      power_setpoint_kw: {{node: \"holding:1\", rewrite_every: 200ms}}");
        await bench.WriteAsync("gen.power_setpoint_mw", 0.1);

        foreach (var stands in (bool[])[true, true, false, true])
        {
            await Task.Delay(250, Stop);
            await bench.TendAsync(stands);
        }

        Assert.Equal("16:1=100 16:1=100 16:1=100", await WritesAsync());
    }

    [Fact]
    public async Task Check_says_that_there_is_no_security_and_refuses_registers_that_cannot_hold_the_range()
    {
        var site = Bench.Write(_scratch, $"servers:\n  rtu: {{url: \"{_server.Url}\"}}\n{Battery}      power_setpoint_kw: \"holding:1\"");

        foreach (var check in (Command[])[await Command.RunAsync("check", site), await Command.RunAsync("check", site, "--offline")])
        {
            Assert.Equal(1, check.ExitCode);
            Assert.Contains("rtu speaks Modbus, which has no security", check.Error);
            Assert.Single(check.Error.Split('\n'), line => line.Contains("holding:1 has the type uint16, which cannot hold -50"));
        }

        Assert.Equal("", await WritesAsync());
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData(", read_back: false", 0)]
    public async Task Check_finds_a_step_whose_register_the_device_lacks(string more, int exitCode)
    {
        await _server.BehaveAsync(new { unit = 1, holes = (int[])[8] });
        var form = $"{{node: \"holding:1\", type: int16, after: [{{node: \"holding:8\"}}]{more}}}";
        var site = Bench.Write(_scratch, $"servers:\n  rtu: {{url: \"{_server.Url}\"}}\n{Battery}      power_setpoint_kw: {form}");

        var check = await Command.RunAsync("check", site);

        Assert.Equal((exitCode, exitCode == 1), (check.ExitCode, check.Error.Contains("refuses to read holding:8")));
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _scratch.Dispose();
    }

    private static string Loads(params (int Unit, int Register)[] meters) =>
        "loads:\n"
        + string.Join(
            '\n',
            meters.Select(each =>
                Invariant(
                    $"  u{each.Unit}r{each.Register}: {{peak_kw: 99, unit: {each.Unit}, tags: {{power_kw: \"holding:{each.Register}\"}}}}"
                )
            )
        );

    private Task<Bench> StartAsync(string assets, string? url = null) =>
        Bench.StartAsync(_scratch, $"servers:\n  rtu: {{url: \"{url ?? _server.Url}\", publish_interval: 30ms, timeout: 1s}}\n{assets}");

    private async Task<string> WritesAsync() =>
        string.Join(
            ' ',
            (await _server.RequestsAsync())
                .Where(each => each.Words.Length > 0)
                .Select(each => Invariant($"{each.Function}:{each.First}={string.Join(',', each.Words)}"))
        );
}
