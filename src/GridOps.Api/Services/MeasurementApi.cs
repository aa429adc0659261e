using System.Runtime.CompilerServices;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using GridOps.Operations.Telemetry;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class MeasurementApi(PlantQueries plant, ServiceCommands commands, Streams streams)
    : V1.MeasurementService.MeasurementServiceBase
{
    /// <summary>Each batch is put into a message once, for all who watch.</summary>
    private static readonly ConditionalWeakTable<IReadOnlyList<Reading>, V1.StreamMeasurementsResponse> Messages = [];


    private readonly PushedSamples _pushed = PushedSamples.Of(plant.Site);

    public override async Task StreamMeasurements(
        V1.StreamMeasurementsRequest request,
        IServerStreamWriter<V1.StreamMeasurementsResponse> responseStream,
        ServerCallContext context
    )
    {
        var (faults, assets) = (new RequestFaults(), request.Assets.ToHashSet());
        foreach (var (index, asset) in request.Assets.Index())
        {
            faults.Require(_pushed.Knows(asset), $"assets[{index}]", PushedSamples.NoSuchAsset);
        }

        faults.ThrowIfAny();
        await streams.PumpAsync(FollowAsync(assets, default), responseStream, context);
    }

    [Needs(Role.Operator, IsData = true)]
    public override Task<V1.PushMeasurementsResponse> PushMeasurements(V1.PushMeasurementsRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        faults.Require(request.Measurements.Count > 0, $"measurements", "is empty");
        Sample[] samples = [.. request.Measurements.Select((pushed, index) => _pushed.SampleOf(pushed, index, faults))];
        faults.ThrowIfAny();
        commands.PushMeasurements(samples);
        return Task.FromResult(new V1.PushMeasurementsResponse());
    }

    private static V1.StreamMeasurementsResponse MessageOf(IEnumerable<Reading> readings) =>
        new() { Measurements = { readings.Select(Wire.ToMessage) } };

    private async IAsyncEnumerable<V1.StreamMeasurementsResponse> FollowAsync(
        HashSet<string> assets,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        using var changes = plant.ListenToReadings();
        yield return Wanted(plant.RawReadings());
        await foreach (var readings in changes.ReadAllAsync(cancellation))
        {
            if (changes.HasMissed)
            {
                changes.SkipToEnd();
                var latest = Wanted(plant.RawReadings());
                latest.Skipped = true;
                yield return latest;
            }
            else if ((assets.Count == 0 ? Messages.GetValue(readings, MessageOf) : Wanted(readings)) is { Measurements.Count: > 0 } message)
            {
                yield return message;
            }
        }

        V1.StreamMeasurementsResponse Wanted(IEnumerable<Reading> readings) =>
            MessageOf(readings.Where(reading => assets.Count == 0 || assets.Contains(reading.Sample.Signal.Asset)));
    }
}
