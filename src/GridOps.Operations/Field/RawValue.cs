using GridOps.Domain.Signals;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>A tag's value as a driver got it, before its scale and sign.</summary>
/// <param name="Number">Null where it is none.</param>
/// <param name="Quality">By the server's word alone.</param>
/// <param name="Status">The protocol's name for a quality that is not good.</param>
internal readonly record struct RawValue(double? Number, Quality Quality, string? Status)
{
    /// <summary>A device may round what it is given to the precision of a single float, or a little less.</summary>
    public const double Precision = 1e-3;

    public DateTimeOffset? SourceTime { get; init; }

    /// <summary>Its type holds no fractions.</summary>
    public bool IsWhole { get; init; }

    /// <summary>A value that is no number, by which a watchdog that is a time or a text is seen to move.</summary>
    public object? Other { get; init; }

    /// <summary>For a value that is of no use, with a whole sentence on why.</summary>
    public string? Fault { get; init; }

    /// <summary>Its whole device does not answer, though its server does.</summary>
    public bool IsSilence { get; init; }

    public static RawValue Bad(string fault) => new(null, Quality.Bad, null) { Fault = fault };

    /// <summary>As nearly as its type allows. A pattern of 16 bits is the same in a signed word.</summary>
    public bool Shows(PointWrite written)
    {
        var apart = Math.Abs(Number - written.Number ?? double.NaN);
        return written.IsPattern
            ? apart % WordType.Uint16.Count() == 0
            : apart <= Math.Max(IsWhole ? 0.501 : 0, Precision * Math.Max(1, Math.Abs(written.Number)));
    }

    public Sample SampleOf(Tag tag)
    {
        var number = (Number is { } raw ? tag.ValueOf(raw) : null) ?? double.NaN;
        var quality = double.IsFinite(number) ? Quality : Quality.Bad;
        return new Sample(tag.Signal, quality == Quality.Bad ? 0 : number, quality, SourceTime);
    }

    /// <param name="tag">A setpoint's.</param>
    /// <param name="factor">By which the device's own scale has multiplied the number.</param>
    public SetpointSample EchoOf(Tag tag, double factor)
    {
        var raw = Quality == Quality.Good ? Number : null;
        var resolution = Math.Abs(tag.Scale) * Math.Max(IsWhole ? 0.501 * factor : 0, Precision * Math.Max(factor, Math.Abs(raw ?? 0)));
        if (tag.Form?.States is [_, ..])
        {
            return new SetpointSample(tag.Signal, raw is { } code ? tag.ValueOf(code) : null, Resolution: 0);
        }

        return new SetpointSample(tag.Signal, raw is { } number ? tag.ValueOf(number) ?? tag.FromRaw(number) : null, resolution);
    }

    /// <summary>Why it is of no use as a measurement; null where it is fine.</summary>
    public string? FaultOf(Tag tag) =>
        Quality != Quality.Good ? Fault ?? $"{tag.Node} is {Status}"
        : SampleOf(tag).Quality == Quality.Good ? null
        : tag.Form?.States is [_, ..] ? Invariant($"{tag.Node} reads {Number}, which is none of its states")
        : tag.Signal.Quantity.IsFlag() && Number is { } raw && double.IsFinite(raw)
            ? Invariant(
                $"{tag.Node} reads {raw}, and a flag must be 0, 1 or all bits set. If it is a state word, give it a bit, or true_when and false_when"
            )
        : $"{tag.Node} is not a finite number";
}
