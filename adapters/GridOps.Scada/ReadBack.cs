using GridOps.OpcUa;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada;

/// <summary>Waits for tags to show what was written to them. A server in front of a PLC shows a write only after the next scan.</summary>
/// <param name="client">Connected.</param>
/// <param name="wait">The longest that they may take.</param>
/// <param name="statusChanges">Rises when the plant needs a dispatch. The wait then ends, and the subscription does the checking.</param>
internal sealed class ReadBack(UaClient client, TimeSpan wait, Func<int> statusChanges)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    /// <summary>To be read just before the write.</summary>
    public int StatusChanges => statusChanges();

    /// <summary>One result for each write that the server accepted.</summary>
    public async Task<WriteResult[]> AwaitAsync(IReadOnlyList<PointWrite> written, int statusChangesBefore)
    {
        var began = TimeProvider.System.GetTimestamp();
        var results = new WriteResult[written.Count];
        var unseen = Enumerable.Range(0, written.Count).ToList();
        while (unseen.Count > 0)
        {
            var values = await client.ReadApartAsync(
                unseen.Select(index => UaPoints.NodeOf(written[index].Point)),
                wait,
                CancellationToken.None
            );
            foreach (var (index, value) in unseen.Zip(values))
            {
                results[index] = Compare(written[index], value);
            }

            unseen.RemoveAll(index => results[index].IsWritten);
            if (unseen.Count == 0 || TimeProvider.System.GetElapsedTime(began) >= wait)
            {
                break;
            }

            if (StatusChanges != statusChangesBefore)
            {
                unseen.ForEach(index => results[index] = new WriteResult(WriteOutcome.Written, "Good, and not yet read back"));
                break;
            }

            await Task.Delay(Pause);
        }

        return results;
    }

    public static WriteResult Compare(PointWrite written, DataValue read)
    {
        var raw = UaPoints.RawOf(written.Point, read);
        if (raw is not { Quality: Quality.Good, Number: { } shown })
        {
            return new WriteResult(WriteOutcome.Written, $"Good, and cannot be read back: {read.Status.Name()}");
        }

        return raw.Shows(written)
            ? new WriteResult(WriteOutcome.Written, "Good, and read back")
            : new WriteResult(WriteOutcome.Unknown, Invariant($"Good, but it reads back as {shown:0.###}"));
    }
}
