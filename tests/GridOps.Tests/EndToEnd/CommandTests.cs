namespace GridOps.Tests.EndToEnd;

public sealed class CommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task The_demo_prints_one_JSON_object_and_the_same_plant_account_every_time()
    {
        string[] args = ["demo", "--from", "2026-05-04", "--hours", "1", "--json"];
        await using var child = Child.GridOps(args, ("LANG", "de_DE.UTF-8"), ("TZ", "Asia/Tokyo"));

        var (here, exitCode) = (await Command.RunAsync(args), await child.ExitAsync());

        var there = new Command(exitCode, string.Join('\n', child.Output), "");
        Assert.Equal((0, 0), (here.ExitCode, there.ExitCode));
        Assert.Equal(here.Json.GetProperty("cost").GetDouble(), there.Json.GetProperty("cost").GetDouble());
        Assert.All(["plans", "measurementsReceived", "setpointsWritten"], name => Assert.True(here.Json.GetProperty(name).GetInt64() > 4));
        Assert.All(["unservedMwh", "voltageViolations"], name => Assert.Equal(0, here.Json.GetProperty(name).GetDouble()));
    }

    [Fact]
    [Trait(Lane.Key, Lane.Long)]
    public async Task Six_hours_of_real_profiles_run_with_nothing_unserved_and_no_voltage_violation()
    {
        var profiles = Repository.Shared("data/profiles/rts-gmlc-2020h1.csv");

        var demo = await Command.RunAsync("demo", "--profiles", profiles, "--from", "2020-03-01", "--hours", "6", "--json");

        Assert.Equal(
            (0, 0, 0),
            (demo.ExitCode, demo.Json.GetProperty("unservedMwh").GetDouble(), demo.Json.GetProperty("voltageViolations").GetInt32())
        );
        Assert.True(demo.Json.GetProperty("plans").GetInt32() >= 6 * 4);
        Assert.DoesNotContain("RUN_FAILED", demo.Error);
    }

    [Theory]
    [InlineData("demo --hours -1", "--hours: must be")]
    [InlineData("demo --hours soon", "--hours")]
    [InlineData("demo --hours 1 --from 1/3/2020", "--from: '1/3/2020' is not a date")]
    [InlineData("demo --hours 1 --trip diesel-x@1h", "Did you mean diesel-a?")]
    [InlineData("demo --hours 1 --profiles nowhere.csv", "nowhere.csv: there is no such file")]
    [InlineData("demo --hours 1 --listen 0.0.0.0:0", "beyond loopback needs TLS")]
    [InlineData("serve nowhere.yaml", "nowhere.yaml: there is no such file")]
    [InlineData("opcua read http://127.0.0.1 i=1", "URL: must be")]
    [InlineData("opcua read opc.tcp://127.0.0.1:1 Tank.Level", "is not a node id")]
    [InlineData("dance", "dance")]
    public async Task Bad_input_exits_with_2_and_says_what_is_wrong(string line, string expected)
    {
        var command = await Command.RunAsync([.. line.Split(' '), "--json"]);

        Assert.Equal(2, command.ExitCode);
        Assert.Contains(expected, command.Error);
        Assert.Contains(expected, command.Json.GetProperty("error").GetString());
    }

    [Fact]
    public async Task Profiles_that_end_too_soon_are_refused_with_both_spans()
    {
        var profiles = _scratch.Write("short.csv", "time,load,pv,wind\n2020-03-01 00:00,0.4,0,0\n2020-03-01 00:15,0.4,0,0\n");

        var (enough, tooLong) = (await DemoAsync("0.5"), await DemoAsync("0.6"));

        Assert.Equal((0, 2), (enough.ExitCode, tooLong.ExitCode));
        Assert.Contains(
            "it covers 2020-03-01 00:00 to 2020-03-01 00:30, and the run needs 2020-03-01 00:00 to 2020-03-01 00:36",
            tooLong.Error
        );

        Task<Command> DemoAsync(string hours) => Command.RunAsync("demo", "--profiles", profiles, "--hours", hours);
    }

    [Fact]
    public async Task Init_writes_a_valid_site_and_never_replaces_one()
    {
        var folder = _scratch.PathOf("[new] site");

        Assert.Equal(0, (await Command.RunAsync("init", folder)).ExitCode);
        await File.AppendAllTextAsync(Path.Combine(folder, "site.yaml"), "  '[red]port': {peak_mw: 0.1}\n", Stop);

        Assert.Equal(2, (await Command.RunAsync("init", folder)).ExitCode);
        Assert.Equal(5, (await Command.RunAsync("check", folder, "--offline", "--json")).Json.GetProperty("assets").GetInt32());
    }

    [Theory]
    [InlineData("{power_mw: {scale: 0.001}, power_setpoint_mw: {scale: 0.001}}", null)]
    [InlineData("{power_mw: {scale: 0.001}}", "battery.power_setpoint_mw has scale 1, and battery.power_mw has scale 0.001.")]
    [InlineData("{power_setpoint_mw: {sign: -1}}", "battery.power_setpoint_mw has scale 1, sign -1, and")]
    [InlineData("{soc: none}", "battery.soc has no tag. Give it one")]
    [InlineData("{power_setpoint_mw: none}", "battery.power_setpoint_mw has no tag. The loop can only advise")]
    public async Task Check_warns_of_a_missing_tag_and_of_a_setpoint_that_is_scaled_unlike_its_measurement(string tags, string? warning)
    {
        var sample = await File.ReadAllTextAsync(Repository.PathOf("samples/one-bus/site.yaml"), Stop);
        var site = _scratch.Write("site.yaml", sample.Replace("battery: {", $"battery: {{tags: {tags}, "));

        var check = await Command.RunAsync("check", site, "--offline", "--json");

        Assert.Equal((0, warning is null ? 0 : 1), (check.ExitCode, check.Json.GetProperty("warnings").GetArrayLength()));
        Assert.Contains(warning ?? "", check.Error);
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Serve_runs_all_three_cadences_against_simulate_in_another_process_and_carries_on_after_a_restart()
    {
        var text =
            (await File.ReadAllTextAsync(Repository.PathOf("samples/one-bus/site.yaml"), Stop)).Replace(
                "4840",
                Invariant($"{Loopback.FreePort()}")
            ) + "schedule: {day_ahead: '* * * * *', intraday: 3s, real_time: 500ms}\n";
        var site = _scratch.Write("site.yaml", text);
        await using var plant = Child.GridOps(["simulate", site, "--json"]);
        await plant.LineAsync("Simulating");

        var advised = await ServeUntilAsync(site, (runs, _) =>
            Enum.GetValues<V1.RunKind>()
                .Except([V1.RunKind.Unspecified, V1.RunKind.Proposal])
                .All(kind =>
                    runs.Any(run => run is { Trigger: V1.RunTrigger.Schedule, Status: V1.RunStatus.Succeeded } && run.Kind == kind)
                )
        );
        var untouched = await Command.RunAsync("check", site, "--json");
        _scratch.Write("site.yaml", text.Replace("mode: advisory", "mode: automatic"));
        var written = await ServeUntilAsync(site, (_, setpoints) => setpoints.Any(each => each.Status == V1.WriteStatus.Written));

        Assert.Equal(0, untouched.ExitCode);
        Assert.Contains(untouched.Json.GetProperty("servers")[0].GetProperty("tags").EnumerateArray(), tag =>
            tag.GetProperty("signal").GetString() == "genset-1.power_setpoint_mw" && tag.GetProperty("value").GetDouble() == 0.25
        );
        Assert.Contains(written, run => run.Id == advised[0].Id && run.RequestTime.Equals(advised[0].RequestTime));
        Assert.Equal(0, await plant.TerminateAsync());
        Assert.True(new Command(0, string.Join('\n', plant.Output), "").Json.GetProperty("setpointsWritten").GetInt32() > 0);
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Serve_admits_the_token_of_init_and_takes_up_edits_and_credentials_while_it_runs()
    {
        var folder = _scratch.PathOf("harbour");
        var (token, site) = (
            (await Command.RunAsync("init", folder, "--json")).Json.GetProperty("token").GetString()!,
            Path.Combine(folder, "site.yaml")
        );
        var text =
            (await File.ReadAllTextAsync(site, Stop)).Replace("4840", Invariant($"{Loopback.FreePort()}"))
            + "schedule: {real_time: 5min}\n";
        await File.WriteAllTextAsync(site, text, Stop);
        await using var serve = Child.GridOps(["serve", folder, "--listen", "127.0.0.1:0"]);
        var url = new Uri((await serve.LineAsync("Page and JSON at")).Split(' ')[^1]);
        using var admin = Service.Http(url, token);

        await File.WriteAllTextAsync(site, text.Replace("max_mw: 0.8", "max_mv: 0.8"), Stop);
        await serve.LineAsync("units.genset-1.max_mv");
        await File.WriteAllTextAsync(site, text.Replace("Harbour", "Port").Replace("5min}", "200ms}"), Stop);
        await Eventually(
            async () => (await admin.GetStringAsync("/v1/runs", Stop)).Split("TRIGGER_SCHEDULE").Length > 5,
            "runs keep the new cadence"
        );
        Assert.Contains("name from Harbour to Port", await admin.GetStringAsync("/v1/audit", Stop));

        using var viewer = Service.Http(url, (await Command.RunAsync("access", "create-token", folder, "wall")).Output.Trim());
        await Eventually(async () => (await viewer.GetAsync("/v1/state", Stop)).IsSuccessStatusCode, "the new token is known");
        await Command.RunAsync("access", "revoke", folder, "wall");
        await Eventually(async () => !(await viewer.GetAsync("/v1/state", Stop)).IsSuccessStatusCode, "it is refused");
        Assert.Equal(0, await serve.TerminateAsync());
        Assert.DoesNotContain(
            token[8..],
            string.Concat(serve.Output.Concat(serve.Errors)) + await File.ReadAllTextAsync(Path.Combine(folder, "journal.db"), Stop)
        );
    }

    public void Dispose() => _scratch.Dispose();

    private static async Task<IList<V1.Run>> ServeUntilAsync(string site, Func<IList<V1.Run>, IList<V1.Setpoint>, bool> isDone)
    {
        var token = (await Command.RunAsync("access", "create-token", site, $"{Guid.NewGuid():N}")).Output.Trim();
        await using var serve = Child.GridOps(["serve", site, "--listen", "127.0.0.1:0"]);
        using var channel = Service.Connect(new Uri((await serve.LineAsync("gRPC at")).Split(' ')[^1]), token);
        IList<V1.Run> runs = [];
        await Eventually(
            () =>
                isDone(
                    runs = new V1.RunService.RunServiceClient(channel).ListRuns(new() { PageSize = 1000 }).Runs,
                    new V1.PlanService.PlanServiceClient(channel).GetSetpoints(new()).Setpoints
                ),
            "the service has done its runs"
        );
        Assert.Equal(0, await serve.TerminateAsync());
        return runs;
    }
}
