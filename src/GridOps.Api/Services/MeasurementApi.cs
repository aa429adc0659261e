using System.Collections.Frozen;
using System.Runtime.CompilerServices;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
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
    private const string NoSuchAsset = "is not an asset of the site";

    /// <summary>Each batch is put into a message once, for all who watch.</summary>
    private static readonly ConditionalWeakTable<IReadOnlyList<Reading>, V1.StreamMeasurementsResponse> Messages = [];

    private static readonly ConditionalWeakTable<Site, FrozenDictionary<string, Quantity[]>> Measured = [];

    private readonly FrozenDictionary<string, Quantity[]> _measured = Measured.GetValue(plant.Site, site =>
        site.Assets.ToFrozenDictionary(
            asset => asset.Name,
            asset => asset.Signals(site.Network).Select(signal => signal.Quantity).Where(quantity => !quantity.IsSetpoint()).ToArray()
        )
    );

    public override async Task StreamMeasurements(
        V1.StreamMeasurementsRequest request,
        IServerStreamWriter<V1.StreamMeasurementsResponse> responseStream,
        ServerCallContext context
    )
    {
        var (faults, assets) = (new RequestFaults(), request.Assets.ToHashSet());
        foreach (var (index, asset) in request.Assets.Index())
        {
            faults.Require(_measured.ContainsKey(asset), $"assets[{index}]", NoSuchAsset);
        }

        faults.ThrowIfAny();
        await streams.PumpAsync(FollowAsync(assets, default), responseStream, context);
    }

    [Needs(Role.Operator, IsData = true)]
    public override Task<V1.PushMeasurementsResponse> PushMeasurements(V1.PushMeasurementsRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        faults.Require(request.Measurements.Count > 0, $"measurements", "is empty");
        Sample[] samples = [.. request.Measurements.Select((pushed, index) => SampleOf(pushed, index, faults))];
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

    private Sample SampleOf(V1.PushedMeasurement pushed, int index, RequestFaults faults)
    {
        var quantity = pushed.Quantity.As<Quantity>();
        var quality = pushed.Quality == V1.Quality.Unspecified ? Quality.Good : pushed.Quality.As<Quality>();
        if (faults.Require(_measured.ContainsKey(pushed.Asset), $"measurements[{index}].asset", NoSuchAsset))
        {
            var isMeasured = quantity is { } known && _measured[pushed.Asset].Contains(known);
            faults.Require(isMeasured, $"measurements[{index}].quantity", "is not one that the asset measures");
        }

        var (isValid, valid) = quantity switch
        {
            { } flag when flag.IsFlag() => (pushed.Value is 0 or 1, "must be 0 or 1"),
            Quantity.Soc => (pushed.Value is >= 0 and <= 1, "must be between 0 and 1"),
            _ => (Math.Abs(pushed.Value) <= 1e9, "must be a number between -1e9 and 1e9"),
        };
        faults.Require(isValid, $"measurements[{index}].value", valid);
        faults.Require(
            quality is not (null or Quality.Estimated),
            $"measurements[{index}].quality",
            "is not a quality that a source can give"
        );
        var sourceTime = faults.Time(pushed.SourceTime, $"measurements[{index}].source_time");
        return new Sample(new Signal(pushed.Asset, quantity ?? default), pushed.Value, quality ?? default, sourceTime);
    }
}
