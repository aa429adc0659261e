using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>
/// Sees that every pulse on one server ends. One whose end cannot be written is tried again, and so is any that a new leader finds
/// standing, since the last one may have died in the middle of it.
/// </summary>
internal sealed class Pulses(SlotWriter writer, IEnumerable<Tag> setpoints)
{
    private readonly ILookup<Slot, (Signal Signal, WriteStep Step)> _steps = setpoints
        .SelectMany(tag => tag.Shape.Steps, (tag, step) => (tag.Signal, Step: step))
        .Where(each => each.Step.Pulse is not null)
        .ToLookup(each => each.Step.Target);

    private readonly ConcurrentDictionary<Slot, Task> _running = [];

    /// <summary>Those that may be standing, with whether this process began them.</summary>
    private readonly ConcurrentDictionary<Slot, bool> _open = [];
    private long? _leadership;

    public bool IsEmpty => _steps.Count == 0;

    /// <summary>The latest, which the end of a pulse goes out with.</summary>
    private FenceHolder Latest { get; set; } = new(default);

    /// <summary>Completes when none of some steps' pulses is under way, so that a stop never overlaps the start before it.</summary>
    public Task WhenOverAsync(IEnumerable<WriteStep> steps) =>
        Task.WhenAll(steps.Select(step => _running.GetValueOrDefault(step.Target) ?? Task.CompletedTask));

    public Task WhenAllOverAsync() => Task.WhenAll(_running.Values);

    /// <summary>Answers as the pulse begins. A device acts on the rising edge, so one that still stands is ended first.</summary>
    public async Task<WriteResult> GiveAsync(WriteStep step, FormValues values, Fence fence)
    {
        Latest = new FenceHolder(fence);
        if ((_open.GetValueOrDefault(step.Target) || IsSeenStanding(step.Target, values)) && !await TryEndAsync(step))
        {
            return new WriteResult(WriteOutcome.NotSent, $"{step.Target} still stands at its last pulse");
        }

        var result = await writer.WriteAsync(step.Target, step.Constant, readsBack: false, fence);
        if (result.Outcome is WriteOutcome.Written or WriteOutcome.Unknown)
        {
            _open[step.Target] = true;
            _running[step.Target] = EndLaterAsync(step);
        }

        return result;
    }

    /// <param name="values">What the server shows.</param>
    /// <param name="isOurs">Whether a pulse of a signal that is found standing can be GridOps's.</param>
    /// <param name="fence">Of this leader.</param>
    public async Task TendAsync(FormValues values, Func<Signal, bool> isOurs, Fence fence)
    {
        Latest = new FenceHolder(fence);
        if (_leadership != fence.Leadership)
        {
            _leadership = fence.Leadership;
            _steps.ToList().ForEach(same => _open.TryAdd(same.Key, false));
        }

        foreach (var (slot, isOwn) in _open.Where(each => _running.GetValueOrDefault(each.Key)?.IsCompleted != false))
        {
            if (!isOwn && values.Of(slot).Quality == Quality.Good && !IsSeenStanding(slot, values))
            {
                _open.TryRemove(slot, out _);
            }
            else if (isOwn || _steps[slot].Any(each => isOurs(each.Signal)))
            {
                await TryEndAsync(_steps[slot].First().Step);
            }
        }
    }

    private bool IsSeenStanding(Slot slot, FormValues values) =>
        values.Of(slot) is { Quality: Quality.Good } shown && _steps[slot].Any(each => each.Step.Constant == shown.Number);

    private async Task EndLaterAsync(WriteStep step)
    {
        await Task.Delay(step.Pulse.GetValueOrDefault());
        await TryEndAsync(step);
    }

    private async Task<bool> TryEndAsync(WriteStep step)
    {
        var result = await writer.WriteAsync(step.Target, step.Rest, readsBack: true, Latest.Fence);
        if (result.IsWritten)
        {
            _open.TryRemove(step.Target, out _);
        }

        return result.IsWritten;
    }

    /// <summary>So that another thread reads it whole.</summary>
    private sealed record FenceHolder(Fence Fence);
}
