using System.Runtime.CompilerServices;
using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Queries;
using GridOps.Operations.Telemetry;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Operator, IsData = true)]
internal sealed class GatewayApi(PlantQueries plant, ServiceCommands commands, Streams streams) : V1.GatewayService.GatewayServiceBase
{
    private static readonly TimeSpan TimeToSpeak = TimeSpan.FromSeconds(10);

    public override async Task Relay(
        IAsyncStreamReader<V1.RelayRequest> requestStream,
        IServerStreamWriter<V1.RelayResponse> responseStream,
        ServerCallContext context
    )
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken);
        ending.CancelAfter(TimeToSpeak);
        RequestFaults.RequireNow(await requestStream.MoveNext(ending.Token), "gateway", "must be named in a first message");
        ending.CancelAfter(Timeout.InfiniteTimeSpan);
        var link = commands.Gateway(requestStream.Current.Gateway);
        using var seat = link.Attach($"{context.GetHttpContext().Caller().Name} over gRPC");
        await context.WriteResponseHeadersAsync([]);
        var listening = ListenAsync(requestStream, link, seat, ending.Token);
        try
        {
            await streams.PumpAsync(MessagesAsync(seat, default), responseStream, context);
        }
        finally
        {
            await ending.CancelAsync();
            await listening.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // A gateway that has closed its side has said goodbye. One that has sent something wrong is told what.
        if (listening.IsCanceled)
        {
            throw new RpcException(new Status(StatusCode.Unavailable, $"The link is down: {seat.WhyEnded}. Call again."));
        }

        await listening;
    }

    private static async IAsyncEnumerable<V1.RelayResponse> MessagesAsync(
        GatewaySeat seat,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await foreach (var (orders, validUntil, fence) in seat.Messages.ReadAllAsync(cancellation))
        {
            yield return new V1.RelayResponse
            {
                Setpoints = { orders.Select(ToMessage) },
                ExpireTime = validUntil.ToTimestamp(),
                Leadership = fence.Leadership,
                FenceExpireTime = fence.ExpiresAt.ToTimestamp(),
            };
        }
    }

    private static V1.GatewaySetpoint ToMessage(GatewayOrder order) =>
        new()
        {
            Id = order.Id,
            Asset = order.Setpoint.Signal.Asset,
            Quantity = order.Setpoint.Signal.Quantity.To<V1.Quantity>(),
            Value = order.Setpoint.Value,
        };

    /// <summary>However it ends, it gives up the seat, which ends the other direction.</summary>
    private async Task ListenAsync(
        IAsyncStreamReader<V1.RelayRequest> requests,
        GatewayLink link,
        GatewaySeat seat,
        CancellationToken ending
    )
    {
        try
        {
            do
            {
                Take(requests.Current, link, seat);
            } while (await requests.MoveNext(ending));
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument)
        {
            link.Leave(seat, $"{seat.Who} has sent a message that is not valid: {error.Status.Detail}");
            throw;
        }
        finally
        {
            seat.Dispose();
        }
    }

    private void Take(V1.RelayRequest request, GatewayLink link, GatewaySeat seat)
    {
        var faults = new RequestFaults();
        var pushed = PushedSamples.Of(plant.Site);
        Sample[] samples = [.. request.Measurements.Select((each, index) => pushed.SampleOf(each, index, faults))];
        foreach (var (index, sample) in samples.Index())
        {
            faults.Require(link.Takes(sample.Signal), $"measurements[{index}]", "is of a signal that has a tag in the site file");
        }

        foreach (var (index, each) in request.Acknowledgements.Index())
        {
            faults.Require(each.Outcome.As<WriteOutcome>() is not null, $"acknowledgements[{index}].outcome", "is required");
        }

        faults.ThrowIfAny();
        seat.Hear(samples);
        foreach (var each in request.Acknowledgements)
        {
            seat.Acknowledge(each.Id, each.Outcome.To<WriteOutcome>(), each.Detail);
        }
    }
}
