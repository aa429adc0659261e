using GridOps.Domain.Signals;
using GridOps.Operations;
using GridOps.Operations.Telemetry;
using Grpc.Core;

namespace GridOps.Api;

internal sealed class MeasurementApi(ControlLoop loop, Streams streams) : V1.MeasurementService.MeasurementServiceBase
{
    private const string NoSuchAsset = "is not an asset of the site";

    private readonly ILookup<string, Quantity> _measured = loop
        .Site.Signals.Where(signal => !signal.Quantity.IsSetpoint())
        .ToLookup(signal => signal.Asset, signal => signal.Quantity);

    public override async Task StreamMeasurements(
        V1.StreamMeasurementsRequest request,
        IServerStreamWriter<V1.StreamMeasurementsResponse> responseStream,
        ServerCallContext context
    )
    {
        var (faults, assets) = (new RequestFaults(), request.Assets.ToHashSet());
        foreach (var (index, asset) in request.Assets.Index())
        {
            faults.Require(_measured.Contains(asset), $"assets[{index}]", NoSuchAsset);
        }

        faults.ThrowIfAny();
        using var changes = loop.Telemetry.Stream.Listen();
        await responseStream.WriteAsync(Wanted(loop.Telemetry.Snapshot().Values));
        await streams.PumpAsync(changes, context, async (readings, cancellation) =>
        {
            if (Wanted(readings) is { Measurements.Count: > 0 } response)
            {
                await responseStream.WriteAsync(response, cancellation);
            }

            return true;
        });

        V1.StreamMeasurementsResponse Wanted(IEnumerable<Reading> readings) =>
            new()
            {
                Measurements =
                {
                    readings.Where(reading => assets.Count == 0 || assets.Contains(reading.Sample.Signal.Asset)).Select(Wire.ToMessage),
                },
            };
    }

    public override Task<V1.PushMeasurementsResponse> PushMeasurements(V1.PushMeasurementsRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        faults.Require(request.Measurements.Count > 0, $"measurements", "is empty");
        Sample[] samples = [.. request.Measurements.Select((pushed, index) => SampleOf(pushed, index, faults))];
        faults.ThrowIfAny();
        loop.Telemetry.Report(null, samples);
        return Task.FromResult(new V1.PushMeasurementsResponse());
    }

    private Sample SampleOf(V1.PushedMeasurement pushed, int index, RequestFaults faults)
    {
        var quantity = pushed.Quantity.As<Quantity>();
        var quality = pushed.Quality == V1.Quality.Unspecified ? Quality.Good : pushed.Quality.As<Quality>();
        if (faults.Require(_measured.Contains(pushed.Asset), $"measurements[{index}].asset", NoSuchAsset))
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
        faults.Require(quality is not null, $"measurements[{index}].quality", "is not a known quality");
        var sourceTime = faults.Time(pushed.SourceTime, $"measurements[{index}].source_time");
        return new Sample(new Signal(pushed.Asset, quantity ?? default), pushed.Value, quality ?? default, sourceTime);
    }
}
