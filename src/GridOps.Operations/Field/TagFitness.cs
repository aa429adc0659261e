using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>Whether a setpoint's points can take all that its asset may be told.</summary>
/// <param name="site">For the assets' ranges.</param>
/// <param name="infoOf">What is known of a point; null for nothing.</param>
internal sealed class TagFitness(Site site, Func<Point, PointInfo?> infoOf)
{
    /// <summary>A tag of whole numbers must divide a power's range into at least so many steps.</summary>
    private const int FewestSteps = 20;

    /// <summary>Null where it can be given a number.</summary>
    public static string? WhyUnwritable(Point point, PointInfo info) =>
        info.Fault is { } fault ? $"{point} {fault}"
        : !info.IsWritable ? $"{point} {(point.Owner is null ? "is not writable" : "may not be called")}"
        : info.Range is null ? $"{point} has the type {info.Type}, which holds no number"
        : null;

    /// <summary>Null where it is fine. A setpoint need not have a readable value.</summary>
    public string? FaultOf(Tag tag)
    {
        var points = tag.Shape.Steps.SelectMany(step => step.Target.Points);
        if (
            points
                .Select(point => infoOf(point) is { } info ? WhyUnwritable(point, info) : null)
                .FirstOrDefault(each => each is not null) is
            { } fault
        )
        {
            return fault;
        }

        var factor = new FormValues(point => infoOf(point)?.Value ?? RawValue.Bad("")).FactorOf(tag.Shape);
        if (factor.Quality != Quality.Good || site.Assets.FirstOrDefault(each => each.Name == tag.Signal.Asset) is not { } asset)
        {
            return factor.IsSilence || factor.Fault is "" ? null : factor.Fault;
        }

        var (min, max) = asset.RangeOf(tag.Signal.Quantity);
        double[] values = tag.Signal.Quantity.IsPosition()
            ? [.. Enumerable.Range((int)min, (int)(max - min) + 1)]
            : [min, Math.Max(min, 0), max];
        var faults =
            from value in values
            from step in tag.Shape.Steps
            where step.IsFor(value, last: null)
            select FaultOf(tag, step, value, factor.Number.GetValueOrDefault(), max - Math.Min(0, min));
        return faults.FirstOrDefault(each => each is not null);
    }

    private string? FaultOf(Tag tag, WriteStep step, double value, double factor, double span)
    {
        var slot = step.Target;
        var info = infoOf(slot.Point);
        var (type, range, isWhole) = slot.Second is null
            ? (info?.Type, info?.Range, info?.IsWhole)
            : (slot.Joined.Key(), slot.Joined.Range(), slot.Joined.IsWhole());
        if (range is not var (least, most))
        {
            return null;
        }

        if (slot.Bit is { } bit)
        {
            return isWhole == true && Math.ScaleB(1, bit) <= most - least
                ? null
                : Invariant($"{slot.Point} has the type {type}, which has no bit {bit}");
        }

        var number = step.NumberFor(tag.RawOf(value) / factor);
        var words = site.Words.Of(tag.Signal.Quantity, value);
        var isPower = step.Carries != Carries.Constant && !tag.Signal.Quantity.IsFlag() && !tag.Signal.Quantity.IsPosition();
        var resolution = Math.Abs(tag.Scale) * factor;
        return double.IsNaN(number) ? $"its states have none for {words}"
            : !(Math.Round(number) >= least && Math.Round(number) <= most)
                ? Invariant($"{slot.Point} has the type {type}, which cannot hold {number:0.###}, as it must for {words}")
                    + (number < least && least == 0 ? ". If the device reads it as signed, say so with type: int16 or int32" : "")
            : isPower && isWhole == true && FewestSteps * resolution > span
                ? $"{slot.Point} has the type {type}, and so moves in steps of {site.Words.Of(tag.Signal.Quantity, resolution)}. "
                    + "Check its scale"
            : null;
    }
}
