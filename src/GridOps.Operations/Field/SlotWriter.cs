using GridOps.Domain.Signals;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>Writes one raw number to one slot. A bit is read with its word just before, so that its neighbours stay as they are.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore with no wait handle holds nothing to release."
)]
internal sealed class SlotWriter(IServerLink link, FieldServer server)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    /// <summary>Two bits of one word must not be changed at once.</summary>
    private readonly SemaphoreSlim _changingBit = new(1);

    public async Task<WriteResult> WriteAsync(Slot slot, double number, bool readsBack, Fence fence)
    {
        if (slot.Bit is { } bit)
        {
            await _changingBit.WaitAsync();
            try
            {
                return await WriteBitAsync(slot, bit, number, readsBack, fence);
            }
            finally
            {
                _changingBit.Release();
            }
        }

        if (slot.Spread(number) is not { } parts)
        {
            return new WriteResult(WriteOutcome.Refused, Invariant($"{number:0.###} does not fit the type {slot.Joined.Key()}"));
        }

        var results = await link.WriteAsync(
            [.. parts.Select(part => new PointWrite(part.Point, part.Number, readsBack) { IsPattern = slot.Second is not null })],
            fence
        );
        var failed = results.FirstOrDefault(result => !result.IsWritten);
        return failed is null ? results[0]
            : results.Any(result => result.IsWritten) ? failed with { Outcome = WriteOutcome.Unknown }
            : failed;
    }

    private async Task<WriteResult> WriteBitAsync(Slot slot, int bit, double number, bool readsBack, Fence fence)
    {
        var word = await link.ReadAsync(slot.Point);
        if (word is not { Quality: Quality.Good, Number: { } before } || !double.IsInteger(before))
        {
            return new WriteResult(WriteOutcome.NotSent, $"{slot.Point} cannot be read, so its other bits are not known: {word.Status}");
        }

        var write = new PointWrite(slot.Point, Slot.WithBit(before, bit, number != 0), ReadsBack: false) { IsPattern = true };
        var result = (await link.WriteAsync([write], fence))[0];
        return result.IsWritten && readsBack ? await ReadBackAsync(slot, number) : result;
    }

    /// <summary>The bit alone, since the device may change the others meanwhile.</summary>
    private async Task<WriteResult> ReadBackAsync(Slot slot, double number)
    {
        for (
            var began = TimeProvider.System.GetTimestamp();
            TimeProvider.System.GetElapsedTime(began) < server.ReadBackTime;
            await Task.Delay(Pause)
        )
        {
            if (slot.NumberOf((await link.ReadAsync(slot.Point)).Number ?? double.NaN, 0) == number)
            {
                return new WriteResult(WriteOutcome.Written, "Good, and read back");
            }
        }

        return new WriteResult(WriteOutcome.Unknown, $"Good, but {slot} does not show it");
    }
}
