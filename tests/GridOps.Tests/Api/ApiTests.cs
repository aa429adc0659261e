using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Messages;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1;

namespace GridOps.Tests.Api;

[Collection<Alone>]
public sealed class ApiTests : IAsyncLifetime
{
    private Service _service = null!;

    public async ValueTask InitializeAsync() => _service = await Service.StartAsync(Harbour(), Steady(0.5));

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Fact]
    public async Task The_site_and_its_live_state_can_be_read()
    {
        var site = (await _service.Site.GetSiteAsync(new(), cancellationToken: Stop)).Site;
        var state = await _service.Site.GetStateAsync(new(), cancellationToken: Stop);

        Assert.Equal(["genset-1", "genset-2", "battery", "village"], site.Assets.Select(asset => asset.Name));
        Assert.Equal((-0.3, "ns=2;s=battery.available"), (site.Assets[2].MinPowerMw, site.Assets[2].Signals[0].Node));
        var village = state.Measurements.Single(each => each.Asset == "village");
        Assert.Equal((0.55, V1.Quality.Good, "plc"), (village.Value, village.Quality, village.Server));
        Assert.True(state.Links.Single().Up);
        Assert.Equal([true, false], state.Units.Select(unit => unit.Running));
        Assert.Equal((await _service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan.Id, state.PlanId);
    }

    [Fact]
    public async Task The_state_is_given_as_JSON_while_a_server_s_clock_is_behind()
    {
        using var http = Service.Http(_service.Api.WebUrl, _service.Token);
        await Eventually(
            async () =>
            {
                _service.Loop.Telemetry.Confirm("plc", Seconds(-3.25));
                return (await http.GetStringAsync("/v1/state", Stop)).Contains("\"clockSkewSeconds\":-3.25");
            },
            "the skew is shown"
        );
    }

    [Fact]
    public async Task A_stream_of_measurements_begins_with_the_latest_and_goes_on_with_field_and_pushed_values()
    {
        using var call = _service.Measurements.StreamMeasurements(new() { Assets = { "village" } }, cancellationToken: Stop);
        Assert.Equal((0.55, "plc"), await NextAsync());

        await _service.Measurements.PushMeasurementsAsync(Push("village", V1.Quantity.PowerMw, 0.7), cancellationToken: Stop);
        Assert.Equal((0.7, ""), await NextAsync());

        _service.Plant.Trip("genset-1");
        await _service.PassAsync(Seconds(10));
        Assert.Equal((0, "plc"), await NextAsync());

        async Task<(double, string)> NextAsync()
        {
            Assert.True(await call.ResponseStream.MoveNext(Stop));
            return call.ResponseStream.Current.Measurements.Select(each => (each.Value, each.Server)).Single();
        }
    }

    [Fact]
    public async Task A_pushed_forecast_shapes_the_plan_of_a_run_that_is_started_and_watched()
    {
        await _service.Forecasts.PushForecastsAsync(Forecast("load", (0, 0.55), (1, 0.9), (30, 0.9)), cancellationToken: Stop);

        var run = (await _service.Runs.StartRunAsync(new() { Kind = V1.RunKind.Intraday }, cancellationToken: Stop)).Run;
        using var watch = _service.Runs.WatchRun(new() { RunId = run.Id }, cancellationToken: Stop);
        var seen = await watch.ResponseStream.ReadAllAsync(Stop).Select(update => update.Run.Status).ToListAsync(Stop);

        var plan = (await _service.Plans.GetPlanAsync(new() { PlanId = run.Id }, cancellationToken: Stop)).Plan;
        Assert.Equal(V1.RunStatus.Succeeded, seen[^1]);
        Assert.Equal(0.9, plan.Periods[^1].DemandMw, 1e-9);
        Assert.InRange(plan.ModelGap.RelativeGap, 0, Harbour().SolveLimits.Gap);
        Assert.Equal(
            V1.RunStatus.Succeeded,
            (await _service.Runs.CancelRunAsync(new() { RunId = run.Id }, cancellationToken: Stop)).Run.Status
        );
    }

    [Fact]
    public async Task Runs_are_listed_newest_first_in_pages_and_their_setpoints_can_be_read()
    {
        await _service.PassAsync(Minutes(1));
        var (runs, token) = (new List<V1.Run>(), "");
        do
        {
            var page = await _service.Runs.ListRunsAsync(new() { PageSize = 3, PageToken = token }, cancellationToken: Stop);
            runs.AddRange(page.Runs);
            token = page.NextPageToken;
        } while (token != "");

        var intraday = await _service.Runs.ListRunsAsync(new() { Kind = V1.RunKind.Intraday }, cancellationToken: Stop);
        var latest = (await _service.Plans.GetSetpointsAsync(new(), cancellationToken: Stop)).Setpoints;
        var ofRun = (await _service.Plans.GetSetpointsAsync(new() { RunId = latest[0].RunId }, cancellationToken: Stop)).Setpoints;
        Assert.True(runs.Count > 6);
        Assert.Equal(Enumerable.Range(1, runs.Count).Reverse(), runs.Select(run => (int)run.Id));
        Assert.Equal(V1.RunTrigger.NoPlan, intraday.Runs.Single().Trigger);
        Assert.Contains(latest[0], ofRun);
        Assert.All(latest, each => Assert.Equal(_service.AtPlant(each.Asset, each.Quantity.To<Quantity>()), each.Value));
    }

    [Fact]
    public async Task An_invalid_request_gets_INVALID_ARGUMENT_with_its_field()
    {
        var (measurements, forecasts, runs, plans) = (_service.Measurements, _service.Forecasts, _service.Runs, _service.Plans);
        (string Field, Action Call)[] calls =
        [
            ("measurements", () => measurements.PushMeasurements(new())),
            ("measurements[0].asset", () => measurements.PushMeasurements(Push("nobody", V1.Quantity.PowerMw, 1))),
            ("measurements[0].quantity", () => measurements.PushMeasurements(Push("battery", V1.Quantity.PowerSetpointMw, 1))),
            ("measurements[0].quantity", () => measurements.PushMeasurements(Push("battery", (V1.Quantity)99, 1))),
            ("measurements[0].value", () => measurements.PushMeasurements(Push("village", V1.Quantity.PowerMw, double.NaN))),
            ("measurements[0].value", () => measurements.PushMeasurements(Push("battery", V1.Quantity.Soc, 55))),
            ("forecasts[0].series", () => forecasts.PushForecasts(Forecast("sun", (0, 1)))),
            ("forecasts[0].points", () => forecasts.PushForecasts(Forecast("load"))),
            ("forecasts[0].points[1].time", () => forecasts.PushForecasts(Forecast("load", (1, 1), (1, 1)))),
            ("forecasts[0].points[0].power_mw", () => forecasts.PushForecasts(Forecast("load", (0, 550)))),
            ("kind", () => runs.StartRun(new())),
            ("run_id", () => runs.GetRun(new())),
            ("page_size", () => runs.ListRuns(new() { PageSize = -1 })),
            ("page_token", () => runs.ListRuns(new() { PageToken = "1 OR 1=1" })),
            ("day_ahead_date", () => plans.GetPlan(new() { DayAheadDate = "tomorrow" })),
        ];
        foreach (var (field, call) in calls)
        {
            var error = Assert.Throws<RpcException>(call);
            Assert.Equal(StatusCode.InvalidArgument, error.StatusCode);
            Assert.Equal(field, error.GetRpcStatus()!.GetDetail<Google.Rpc.BadRequest>().FieldViolations.Single().Field);
            Assert.StartsWith(field, error.Status.Detail);
        }

        using var stream = measurements.StreamMeasurements(new() { Assets = { "nobody" } }, cancellationToken: Stop);
        Assert.StartsWith("assets[0]", (await Assert.ThrowsAsync<RpcException>(() => stream.ResponseStream.MoveNext(Stop))).Status.Detail);
    }

    [Fact]
    public void What_does_not_exist_is_NOT_FOUND()
    {
        Action[] calls =
        [
            () => _service.Runs.CancelRun(new() { RunId = 999 }),
            () => _service.Plans.GetPlan(new() { PlanId = 999 }),
            () => _service.Plans.GetPlan(new() { DayAheadDate = "2031-01-01" }),
            () => _service.Plans.GetSetpoints(new() { RunId = 999 }),
        ];

        Assert.All(calls, call => Assert.Equal(StatusCode.NotFound, Assert.Throws<RpcException>(call).StatusCode));
    }

    [Fact]
    public async Task Reflection_lists_the_services_and_health_follows_the_link()
    {
        using var reflection = new ServerReflection.ServerReflectionClient(_service.Channel).ServerReflectionInfo(cancellationToken: Stop);
        await reflection.RequestStream.WriteAsync(new() { ListServices = "" }, Stop);
        await reflection.RequestStream.CompleteAsync();
        var services = (await reflection.ResponseStream.ReadAllAsync(Stop).SingleAsync(Stop)).ListServicesResponse.Service;
        Assert.Equal(
            Directory.GetFiles(Repository.PathOf("protos/gridops/v1"), "*_service.proto").Length,
            services.Count(service => service.Name.StartsWith("gridops.v1.", StringComparison.Ordinal))
        );
        Assert.Equal((true, true), (IsServing(""), IsServing("gridops.field")));

        await _service.Run.Servers.DisposeAsync();

        await Eventually(() => !IsServing("gridops.field"), "the field is reported down");
        Assert.True(IsServing(""));

        bool IsServing(string name) =>
            new Health.HealthClient(_service.Channel).Check(new() { Service = name }).Status
            == HealthCheckResponse.Types.ServingStatus.Serving;
    }

    [Fact]
    public void Every_value_that_the_service_can_send_has_a_name_in_the_API()
    {
        AssertNamed<Quantity, V1.Quantity>();
        AssertNamed<GridOps.Operations.Telemetry.Quality, V1.Quality>();
        AssertNamed<EventKind, V1.EventKind>();
        AssertNamed<Severity, V1.Severity>();
        AssertNamed<RunKind, V1.RunKind>();
        AssertNamed<RunTrigger, V1.RunTrigger>();
        AssertNamed<RunStatus, V1.RunStatus>();
        AssertNamed<WriteStatus, V1.WriteStatus>();
        AssertNamed<ControlMode, V1.Mode>();
        AssertNamed<PinCause, V1.PinCause>();
        AssertNamed<GridOps.Operations.Control.ControlLevel, V1.ControlLevel>();
        AssertNamed<GridOps.Operations.Access.Role, V1.Role>();
        AssertNamed<GridOps.Operations.Access.CredentialKind, V1.CredentialKind>();
        AssertNamed<GridOps.Planning.Commitment.CommitmentStatus, V1.CommitmentStatus>();
        AssertNamed<RenewableKind, V1.AssetKind>();
        AssertNamed<ShortfallKind, V1.ShortfallKind>();
        AssertNamed<GridOps.Domain.Forecasts.ForecastSource, V1.ForecastSource>();

        static void AssertNamed<TOwn, TWire>()
            where TOwn : struct, System.Enum
            where TWire : struct, System.Enum => Assert.All(System.Enum.GetValues<TOwn>(), value => Assert.NotNull(value.As<TWire>()));
    }

    private static V1.PushMeasurementsRequest Push(string asset, V1.Quantity quantity, double value) =>
        new()
        {
            Measurements =
            {
                new V1.PushedMeasurement
                {
                    Asset = asset,
                    Quantity = quantity,
                    Value = value,
                },
            },
        };

    private static V1.PushForecastsRequest Forecast(string series, params (double Hour, double PowerMw)[] points)
    {
        var message = points.Select(point => new V1.ForecastPoint
        {
            Time = (Noon + Hours(point.Hour)).ToTimestamp(),
            PowerMw = point.PowerMw,
        });
        return new()
        {
            Forecasts =
            {
                new V1.Forecast { Series = series, Points = { message } },
            },
        };
    }
}
