using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Studying;
using GridOps.Operations.Telemetry;
using Grpc.Core;

namespace GridOps.Tests.Api;

public sealed class ControlApiTests : IAsyncLifetime
{
    private Service _service = null!;

    private V1.StudyService.StudyServiceClient Studies => new(_service.Channel);

    public async ValueTask InitializeAsync() =>
        _service = await Service.StartAsync(Rig.Changeover() with { SolveLimits = new() { Gap = 0.1 } }, Steady(0.5));

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Fact]
    public async Task Commands_work_as_JSON_act_once_and_are_in_the_paged_audit_trail()
    {
        using var http = Service.Http(_service.Api.WebUrl, _service.Token);
        var outage = new
        {
            requestId = "a",
            reason = "oil change",
            asset = "genset-2",
            endTime = Noon + Hours(1),
        };

        await http.PostAsJsonAsync("/v1/directives/outages", outage, Stop);
        var retried = await (await http.PostAsJsonAsync("/v1/directives/outages", outage, Stop)).Content.ReadFromJsonAsync<JsonElement>(
            Stop
        );
        var reused = await http.PostAsJsonAsync("/v1/directives/hold", new { requestId = "a" }, Stop);
        var start = new V1.StartRunRequest { Kind = V1.RunKind.RealTime, RequestId = "b" };
        var first = _service.Runs.StartRun(start, cancellationToken: Stop).Run.Id;
        await _service.PassAsync(Minutes(1));

        Assert.Equal("1", retried.GetProperty("directives").GetProperty("outages").EnumerateArray().Single().GetProperty("id").GetString());
        Assert.Equal(
            (HttpStatusCode.BadRequest, first),
            (reused.StatusCode, _service.Runs.StartRun(start, cancellationToken: Stop).Run.Id)
        );
        var page = await http.GetFromJsonAsync<JsonElement>("/v1/audit?pageSize=1", Stop);
        var next = await http.GetFromJsonAsync<JsonElement>($"/v1/audit?pageSize=1&pageToken={page.GetProperty("nextPageToken")}", Stop);
        Assert.Equal(
            "root outage.add genset-2 oil change",
            string.Join(' ', new[] { "actor", "action", "subject", "reason" }.Select(next.GetProperty("entries")[0].GetProperty))
        );
        Assert.Equal(V1.PinCause.Outage, _service.Site.GetState(new(), cancellationToken: Stop).Pins.Single().Cause);
    }

    [Fact]
    public void A_command_that_makes_no_sense_names_its_field_and_changes_nothing()
    {
        var (control, before) = (_service.Control, _service.Loop.Directives);
        V1.SetOverrideRequest Override(string asset, V1.Quantity quantity, double value, double hours) =>
            new()
            {
                Asset = asset,
                Quantity = quantity,
                Value = value,
                Duration = Hours(hours).ToDuration(),
            };
        (string Field, Action Call)[] calls =
        [
            ("mode", () => control.SetMode(new())),
            ("asset", () => control.SetOverride(Override("village", V1.Quantity.PowerSetpointMw, 0, 1))),
            ("quantity", () => control.SetOverride(Override("battery", V1.Quantity.Soc, 0, 1))),
            ("value", () => control.SetOverride(Override("battery", V1.Quantity.PowerSetpointMw, 0.31, 1))),
            ("value", () => control.SetOverride(Override("battery", V1.Quantity.PowerSetpointMw, double.NaN, 1))),
            ("value", () => control.SetOverride(Override("genset-1", V1.Quantity.RunCommand, 0.5, 1))),
            ("value", () => control.SetOverride(new() { Asset = "genset-1", Quantity = V1.Quantity.RunCommand })),
            ("duration", () => control.SetOverride(Override("genset-1", V1.Quantity.RunCommand, 1, 0))),
            ("duration", () => control.SetOverride(Override("genset-1", V1.Quantity.RunCommand, 1, 169))),
            ("end_time", () => control.AddOutage(new() { Asset = "battery" })),
            ("max_power_mw", () => control.AddOutage(
                    new()
                    {
                        Asset = "battery",
                        EndTime = (Noon + Hours(1)).ToTimestamp(),
                        MaxPowerMw = 9,
                    }
                )),
            ("reason", () => control.Hold(new() { Reason = new string('x', 501) })),
            ("what_if.tripped", () => _service.Runs.ReplayRun(
                    new()
                    {
                        RunId = _service.Loop.Plans.CurrentAt(Noon)!.RunId,
                        WhatIf = new() { Tripped = { "village" } },
                    }
                )),
        ];

        Assert.All(calls, each =>
            Assert.Equal(
                each.Field,
                Assert.Throws<RpcException>(each.Call).GetRpcStatus()!.GetDetail<Google.Rpc.BadRequest>().FieldViolations.Single().Field
            )
        );
        Assert.Same(before, _service.Loop.Directives);
    }

    [Fact]
    public async Task A_reader_of_measurements_that_stalls_holds_up_no_one_and_gets_the_latest_values()
    {
        using var stalled = _service.Measurements.StreamMeasurements(new(), cancellationToken: Stop);
        Assert.True(await stalled.ResponseStream.MoveNext(Stop));

        foreach (var batch in Enumerable.Range(1, 600_000).Chunk(1000))
        {
            _service.Loop.Telemetry.Report(
                null,
                Array.ConvertAll(batch, value => new Sample(new("genset-1", Quantity.Remote), Math.Min(value, 1)))
            );
        }

        await _service.PassAsync(Minutes(1));
        var skipped = await stalled.ResponseStream.ReadAllAsync(Stop).FirstAsync(each => each.Skipped, Stop);
        Assert.Contains(skipped.Measurements, each => each.Asset == "village");
    }

    [Fact]
    [Trait(Lane.Key, Lane.Long)]
    public async Task Commitment_and_the_backtest_run_as_studies()
    {
        var day = string.Concat(Enumerable.Range(0, 24).Select(hour => Invariant($"2026-01-20 {hour:00}:00,0.3\n")));
        using var commit = Studies.SolveCommitment(
            new() { Files = { Service.FileOf(Repository.PathOf("samples/kazarlis/10-units.yaml")) }, Gap = 0 },
            cancellationToken: Stop
        );
        var committed = (await commit.ResponseStream.ReadAllAsync(Stop).LastAsync(Stop)).Result;
        var request = new V1.BacktestRequest
        {
            Files =
            {
                new V1.File { Name = "day.csv", Content = ByteString.CopyFromUtf8($"time,load\n{day}") },
            },
            FromDate = "2026-01-20",
            Days = 1,
            Gap = 0.1,
        };
        using var backtest = Studies.Backtest(request, cancellationToken: Stop);
        var tested = (await backtest.ResponseStream.ReadAllAsync(Stop).LastAsync(Stop)).Result;

        Assert.Equal((V1.CommitmentStatus.Optimal, 563_937.69), (committed.Status, Math.Round(committed.Plan.Cost, 2)));

        // 0.33 MW all day on the second unit alone, but for the changeover.
        Assert.All(tested.Strategies, each => Assert.InRange(each.Cost / (24 * (19 + (0.33 * 228))), 0.98, 1.15));
        Assert.Equal(3, tested.Strategies.Count);
    }

    [Fact]
    public async Task Studies_queue_up_to_a_limit_leave_the_loop_running_and_end_with_their_calls_and_deadlines()
    {
        var endless = new V1.SolveDispatchRequest
        {
            Files = { Service.FileOf(Repository.PathOf("samples/dispatch/6-units.yaml")) },
            Bats = new() { Evaluations = 10_000_000 },
        };
        var commit = new V1.SolveCommitmentRequest
        {
            Files = { Service.FileOf(Repository.PathOf("samples/kazarlis/10-units.yaml")) },
            Bats = new() { Evaluations = 10_000_000 },
        };
        using var running = Studies.SolveCommitment(commit, cancellationToken: Stop);
        Assert.True(await running.ResponseStream.MoveNext(Stop));
        var dispatch = new V1.DispatchService.DispatchServiceClient(_service.Channel);
        var waiting = Enumerable
            .Range(0, StudyDesk.MaxWaiting + 1)
            .Select(_ => dispatch.SolveDispatchAsync(endless, cancellationToken: Stop))
            .ToList();

        var refused = await Assert.ThrowsAsync<RpcException>(async () =>
            await await Task.WhenAny(waiting.Select(call => call.ResponseAsync))
        );
        var planId = _service.Loop.Plans.CurrentAt(Noon)!.RunId;
        await _service.PassAsync(Minutes(16));
        Assert.Equal(StatusCode.ResourceExhausted, refused.StatusCode);
        Assert.True(_service.Loop.Plans.CurrentAt(_service.Now)!.RunId > planId);

        waiting.ForEach(call => call.Dispose());
        running.Dispose();
        await Eventually(
            () =>
                Assert.Throws<RpcException>(() => dispatch.SolveDispatch(new(), cancellationToken: Stop)).StatusCode
                == StatusCode.InvalidArgument,
            "the desk is free"
        );
        using var hurried = Studies.SolveCommitment(commit, deadline: DateTime.UtcNow + Seconds(10), cancellationToken: Stop);
        Assert.InRange((await hurried.ResponseStream.ReadAllAsync(Stop).LastAsync(Stop)).Result.Plan.Cost, 563_937, 600_000);
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task The_documented_client_drives_the_service_from_grpc_js_with_the_protos_alone()
    {
        var example = (await File.ReadAllTextAsync(Repository.PathOf("docs/api.md"), Stop)).Split("```js\n")[1].Split("```")[0];
        Assert.Equal(await File.ReadAllTextAsync(Repository.PathOf("tests/node/grpc-example.js"), Stop), example);
        await using var client = new Child(
            "node",
            [Repository.PathOf("tests/node/grpc-example.js"), _service.Api.GrpcUrl.Authority, Repository.PathOf("protos")],
            ("GRIDOPS_TOKEN", _service.Token),
            ("no_grpc_proxy", "127.0.0.1")
        );

        Assert.Equal((0, ""), (await client.ExitAsync(), string.Concat(client.Errors)));
        Assert.Equal(["MODE_AUTOMATIC", "held by root", "hold.set by root: the setpoints are frozen"], client.Output);
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Grpc_js_reaches_every_call_and_reads_refusals()
    {
        await using var peer = new NodePeer("grpc-client.js");
        var methods = (
            await peer.AskAsync("connect", new { address = _service.Api.GrpcUrl.Authority, protos = Repository.PathOf("protos") })
        )
            .EnumerateArray()
            .Select(each => each.GetString())
            .ToList();
        async Task<JsonElement> CallAsync(string? method, object request, string token) =>
            await peer.AskAsync(
                "call",
                new
                {
                    method,
                    request,
                    token,
                }
            );

        var overridden = await CallAsync(
            "SetOverride",
            new
            {
                asset = "battery",
                quantity = "QUANTITY_POWER_SETPOINT_MW",
                value = -0.1,
                duration = new { seconds = 600 },
            },
            _service.Token
        );
        await _service.PassAsync(Minutes(1));
        var replayed = await CallAsync("ReplayRun", new { runId = _service.Loop.Plans.CurrentAt(_service.Now)!.RunId }, _service.Token);
        var resumed = await CallAsync("StreamEvents", new { afterId = 1 }, _service.Token);
        var invalid = await CallAsync("SetMode", new { }, _service.Token);

        Assert.Equal(-0.1, overridden.GetProperty("directives").GetProperty("overrides")[0].GetProperty("value").GetDouble());
        Assert.Equal((-0.1, true), (_service.AtPlant("battery", Quantity.PowerMw), replayed.GetProperty("same").GetBoolean()));
        Assert.Equal(("2", 3), (resumed.GetProperty("event").GetProperty("id").GetString(), invalid.GetProperty("code").GetInt32()));
        Assert.True(methods.Count > 40);
        foreach (var method in methods)
        {
            Assert.Equal((method, 16), (method, (await CallAsync(method, new { }, "wrong")).GetProperty("code").GetInt32()));
        }
    }
}
