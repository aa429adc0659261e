using System.Buffers;
using Google.Protobuf;
using Grpc.Core;

namespace GridOps.Benchmarks.ControlRoom;

/// <summary>
/// Reads the measurement stream and counts what it brings. It steps over each measurement without decoding it, since twenty clients
/// on the service's own cores would otherwise be what is measured.
/// </summary>
internal sealed class MeasurementWatcher
{
    private static readonly Method<V1.StreamMeasurementsRequest, Tally> Stream = new(
        MethodType.ServerStreaming,
        V1.MeasurementService.Descriptor.FullName,
        nameof(V1.MeasurementService.MeasurementServiceClient.StreamMeasurements),
        Marshallers.Create(request => request.ToByteArray(), V1.StreamMeasurementsRequest.Parser.ParseFrom),
        Marshallers.Create<Tally>((_, _) => throw new NotSupportedException(), context => Count(context.PayloadAsReadOnlySequence()))
    );

    private long _received;

    public MeasurementWatcher(CallInvoker channel, CancellationToken cancellation) => Reading = ReadAsync(channel, cancellation);

    public Task Reading { get; }

    /// <summary>Changes only: the latest values, at the start or after falling behind, do not count.</summary>
    public long Received => Interlocked.Read(ref _received);

    public int Skips { get; private set; }

    private static Tally Count(ReadOnlySequence<byte> payload)
    {
        var reader = new SequenceReader<byte>(payload);
        var (measurements, isSkipped) = (0, false);
        while (!reader.End)
        {
            var (tag, lengthOrValue) = (Varint(ref reader), Varint(ref reader));
            if (WireFormat.GetTagFieldNumber(tag) == V1.StreamMeasurementsResponse.MeasurementsFieldNumber)
            {
                reader.Advance(lengthOrValue);
                measurements++;
            }
            else
            {
                isSkipped = true;
            }
        }

        return new Tally(measurements, isSkipped);
    }

    private static uint Varint(ref SequenceReader<byte> reader)
    {
        var value = 0u;
        for (var (shift, hasMore) = (0, true); hasMore && reader.TryRead(out var next); shift += 7)
        {
            (value, hasMore) = (value | ((next & 0x7Fu) << shift), next > 0x7F);
        }

        return value;
    }

    private async Task ReadAsync(CallInvoker channel, CancellationToken cancellation)
    {
        using var call = channel.AsyncServerStreamingCall(Stream, null, new CallOptions(cancellationToken: cancellation), new());
        await foreach (var tally in call.ResponseStream.ReadAllAsync(cancellation).Skip(1))
        {
            Interlocked.Add(ref _received, tally.IsSkipped ? 0 : tally.Measurements);
            Skips += tally.IsSkipped ? 1 : 0;
        }
    }

    private sealed record Tally(int Measurements, bool IsSkipped);
}
