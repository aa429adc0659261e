using GridOps.Domain.Signals;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>Turns the setpoints of one server into the writes of their tags' forms. One caller at a time.</summary>
internal sealed class FormWriter
{
    /// <summary>For this long after a write, the server may still show the setpoint before it.</summary>
    private static readonly TimeSpan EchoLag = TimeSpan.FromSeconds(5);

    private readonly IServerLink _link;
    private readonly SlotWriter _slots;

    /// <summary>The last that each tag was to be given.</summary>
    private readonly Dictionary<Tag, (double Value, long At)> _last = [];

    /// <summary>The same, where all its steps went through.</summary>
    private readonly Dictionary<Tag, (double Value, long At)> _written = [];

    public FormWriter(IServerLink link, FieldServer server, List<Tag> setpoints)
    {
        _link = link;
        _slots = new SlotWriter(link, server);
        Pulses = new Pulses(_slots, setpoints);
        NeedsTending = !Pulses.IsEmpty || setpoints.Exists(tag => tag.Form?.RewriteEvery is not null);
    }

    public Pulses Pulses { get; }

    public bool NeedsTending { get; }

    /// <summary>In order. Neighbours that are one write each go in one request.</summary>
    public async Task<List<WriteResult>> WriteAsync(IEnumerable<(Tag Tag, double Value)> setpoints, FormValues values, Fence fence)
    {
        var results = new List<WriteResult>();
        var batch = new List<PointWrite>();
        foreach (var (tag, value) in setpoints)
        {
            if (tag.Shape is { Steps: [{ Target: { Bit: null, Second: null } slot }], Factors: [], Guards: [], RewriteEvery: null } form)
            {
                batch.Add(new PointWrite(slot.Point, tag.RawOf(value), ReadsBack: form.Terms.Count > 0));
                continue;
            }

            await SendBatchAsync();
            results.Add(await WriteStepsAsync(tag, value, values, fence));
        }

        await SendBatchAsync();
        return results;

        async Task SendBatchAsync()
        {
            results.AddRange(batch.Count == 0 ? [] : await _link.WriteAsync([.. batch], fence));
            batch.Clear();
        }
    }

    /// <summary>
    /// Writes again what its device would otherwise drop. A failure is left to the next time, and to the setpoint's echo.
    /// </summary>
    /// <param name="values">What the server shows.</param>
    /// <param name="stands">Whether GridOps still holds a setpoint. One that it does not is forgotten.</param>
    /// <param name="fence">Of this leader.</param>
    public async Task RewriteAsync(FormValues values, Func<Signal, bool> stands, Fence fence)
    {
        foreach (var (tag, (value, at)) in _last.ToList())
        {
            if (!stands(tag.Signal))
            {
                _last.Remove(tag);
            }
            else if (TimeProvider.System.GetElapsedTime(at) >= tag.Form?.RewriteEvery)
            {
                await WriteStepsAsync(tag, value, values, fence, readsBack: false);
            }
        }
    }

    /// <summary>It stops at the first step that fails, so that nothing is enabled or applied without its value.</summary>
    private async Task<WriteResult> WriteStepsAsync(Tag tag, double value, FormValues values, Fence fence, bool readsBack = true)
    {
        var form = tag.Shape;
        var factor = values.FactorOf(form);
        var before =
            _written.Remove(tag, out var known) && TimeProvider.System.GetElapsedTime(known.At) < EchoLag
                ? known.Value
                : Shown(tag, values);
        _last[tag] = (value, TimeProvider.System.GetTimestamp());
        if (factor.Quality != Quality.Good)
        {
            return new WriteResult(WriteOutcome.NotSent, factor.Fault ?? "");
        }

        await Pulses.WhenOverAsync(form.Steps);
        var raw = tag.RawOf(value) / factor.Number.GetValueOrDefault();
        var steps = form.Steps.FindAll(step => step.IsFor(value, before));
        var result = new WriteResult(WriteOutcome.NotSent, "its tag has no step for that");
        var hasActed = false;
        foreach (var (index, step) in steps.Index())
        {
            // A device may show a value only once it is applied, and may clear the step that applies it.
            var isShown = readsBack && index == steps.Count - 1 && !step.IsAside && form.Terms.Count > 0;
            result = step.Pulse is null
                ? await _slots.WriteAsync(step.Target, step.NumberFor(raw), isShown, fence)
                : await Pulses.GiveAsync(step, values, fence);
            if (!result.IsWritten)
            {
                var outcome =
                    hasActed ? WriteOutcome.Unknown
                    : step.IsAside && result.Outcome == WriteOutcome.Unknown ? WriteOutcome.NotSent
                    : result.Outcome;
                return new WriteResult(outcome, steps.Count > 1 ? $"{step.Target}: {result.Detail}" : result.Detail);
            }

            hasActed |= !step.IsAside;
        }

        _written[tag] = _last[tag];
        return result;
    }

    /// <summary>The setpoint that the device has now; null where that is not known.</summary>
    public static double? Shown(Tag tag, FormValues values) =>
        tag.Shape.Terms.Count > 0 && values.Of(tag.Shape) is { Quality: Quality.Good, Number: { } raw } ? tag.ValueOf(raw) : null;
}
