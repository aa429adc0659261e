using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using Grpc.Core;

namespace GridOps.Tests.Devices;

/// <summary>A gateway over a real gRPC channel.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class GatewayTests
{
    private static V1.RelayRequest Readings =>
        new()
        {
            Measurements =
            {
                Pushed("gen", V1.Quantity.Running, 1),
                Pushed("gen", V1.Quantity.PowerMw, 0.08),
                Pushed("town", V1.Quantity.PowerMw, 0.08),
            },
        };

    [Fact]
    public async Task With_no_tags_at_all_setpoints_come_with_their_expiry_and_fence_and_each_answer_is_journalled()
    {
        await using var service = await DialledService.StartAsync();
        using var channel = Service.Connect(service.Api.GrpcUrl, await service.TokenAsync("scada", Role.Operator));
        using var call = new V1.GatewayService.GatewayServiceClient(channel).Relay(cancellationToken: Stop);
        await call.RequestStream.WriteAsync(Readings, Stop);

        var message = await call.ResponseStream.ReadAllAsync(Stop).FirstAsync(each => each.Setpoints.Count > 0, Stop);

        Assert.Equal(
            ["RunCommand 1", "PowerSetpointMw 0.08"],
            message.Setpoints.Select(each => Invariant($"{each.Quantity} {each.Value:0.###}")).OrderDescending()
        );
        Assert.Equal(service.Loop.Lease!.Number, message.Leadership);
        Assert.Equal(
            service.Loop.Site.SetpointLifetime.TotalSeconds - 5,
            (message.ExpireTime - message.FenceExpireTime).ToTimeSpan().TotalSeconds,
            4.0
        );
        Assert.Equal("gen.power_setpoint_mw Pending; gen.run_command Pending", await service.OutcomesAsync());

        var answers = message.Setpoints.Select(each => new V1.SetpointAcknowledgement
        {
            Id = each.Id,
            Outcome = each.Quantity == V1.Quantity.RunCommand ? V1.SetpointOutcome.Written : V1.SetpointOutcome.Refused,
            Detail = "in\nlocal",
        });
        await call.RequestStream.WriteAsync(new() { Acknowledgements = { answers } }, Stop);
        await Eventually(
            () => service.Loop.Events.Alarms().Any(alarm => alarm is { Kind: EventKind.WriteFailed, Message: "in local" }),
            "the refusal is an alarm"
        );
        await Eventually(async () => (await service.OutcomesAsync()).Contains("gen.run_command Written"), "the answer is stored");

        await call.RequestStream.CompleteAsync();
        await Eventually(() => !service.IsUp, "the link is down");
        await new PlantCommands(service.Loop).SetModeAsync(Rig.Ana, ControlMode.Supervised);
        Assert.Equal(ControlMode.Supervised, service.Loop.Directives.Mode);
    }

    [Fact]
    public async Task One_that_goes_quiet_is_a_link_that_is_down_and_only_then_may_another_take_its_place()
    {
        await using var service = await DialledService.StartAsync("servers: {scada: {gateway: true, timeout: 3s}}");
        using var channel = Service.Connect(service.Api.GrpcUrl, await service.TokenAsync("scada", Role.Operator));
        using var viewer = Service.Connect(service.Api.GrpcUrl, await service.TokenAsync("guest", Role.Viewer));
        Assert.Equal(StatusCode.PermissionDenied, (await EndOfAsync(viewer, Readings)).StatusCode);
        Assert.Equal(StatusCode.NotFound, (await EndOfAsync(channel, new() { Gateway = "other" })).StatusCode);

        var quiet = EndOfAsync(channel, Readings);
        await Eventually(() => service.IsUp, "the link is up");
        Assert.Equal(StatusCode.AlreadyExists, (await EndOfAsync(channel, Readings)).StatusCode);

        Assert.Equal(StatusCode.Unavailable, (await quiet).StatusCode);
        Assert.Contains(service.Loop.Events.Alarms(), alarm =>
            alarm is { Kind: EventKind.LinkDown, Message: "scada over gRPC has said nothing for 3 s" }
        );
        var wrong = await EndOfAsync(channel, new() { Measurements = { Pushed("gen", V1.Quantity.Running, 3) } });
        Assert.Equal("measurements[0].value must be 0 or 1", wrong.Detail);
    }

    [Fact]
    public async Task Any_message_is_taken_or_named_as_invalid()
    {
        await using var service = await DialledService.StartAsync();
        await new PlantCommands(service.Loop).SetModeAsync(Rig.Ana, ControlMode.Advisory);
        using var channel = Service.Connect(service.Api.GrpcUrl, await service.TokenAsync("scada", Role.Operator));
        var random = new Random(2026);
        double[] values = [0, 1, -1, 0.5, 1e300, double.NaN];
        var codes = new HashSet<StatusCode>();
        for (var count = 0; count < 150; count++)
        {
            var pushed = Pushed(
                random.GetItems<string>(["gen", "gen", "town", ""], 1)[0],
                (V1.Quantity)random.Next(-1, 5),
                values[random.Next(values.Length)]
            );
            var answer = new V1.SetpointAcknowledgement
            {
                Id = random.NextInt64(),
                Outcome = (V1.SetpointOutcome)random.Next(6),
                Detail = new string('é', random.Next(999)),
            };
            codes.Add(
                (
                    await EndOfAsync(channel, new() { Measurements = { pushed }, Acknowledgements = { answer } }, saysGoodbye: true)
                ).StatusCode
            );
        }

        Assert.Equal([StatusCode.OK, StatusCode.InvalidArgument], codes.Order());
    }

    [Fact]
    public void The_example_in_the_manual_is_the_one_that_is_tested() =>
        Assert.Contains(
            File.ReadAllText(Repository.PathOf("tests/node/gateway-example.js")),
            File.ReadAllText(Repository.PathOf("docs/scada.md"))
        );

    private static V1.PushedMeasurement Pushed(string asset, V1.Quantity quantity, double value) =>
        new()
        {
            Asset = asset,
            Quantity = quantity,
            Value = value,
        };

    /// <summary>Of a call that sends one message.</summary>
    private static async Task<Status> EndOfAsync(ChannelBase channel, V1.RelayRequest request, bool saysGoodbye = false)
    {
        using var call = new V1.GatewayService.GatewayServiceClient(channel).Relay(cancellationToken: Stop);
        await call.RequestStream.WriteAsync(request, Stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (saysGoodbye)
        {
            await call.RequestStream.CompleteAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await ((Task)call.ResponseStream.ReadAllAsync(Stop).CountAsync(Stop).AsTask()).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing
        );
        return call.GetStatus();
    }
}
