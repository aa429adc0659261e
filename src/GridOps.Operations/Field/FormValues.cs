using GridOps.Domain.Signals;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>Works out the raw values of tags from those of their points.</summary>
/// <param name="valueOf">The latest of a point.</param>
internal sealed class FormValues(Func<Point, RawValue> valueOf)
{
    /// <summary>SunSpec allows no scale factor beyond this, and a larger one is a misread.</summary>
    private const int MaxExponent = 10;

    public RawValue Of(Slot slot)
    {
        var first = valueOf(slot.Point);
        var second = slot.Second is null ? first : valueOf(slot.Second);
        var (point, worse) = second.Quality > first.Quality ? (slot.Second, second) : (slot.Point, first);
        if (worse.Quality != Quality.Good)
        {
            first = first with { Quality = worse.Quality, Status = worse.Status, Fault = worse.Fault ?? $"{point} is {worse.Status}" };
        }

        if (slot is { Second: null, Bit: null, Missing: null } || first.Quality == Quality.Bad)
        {
            return first;
        }

        var number = slot.NumberOf(first.Number ?? double.NaN, second.Number ?? double.NaN);
        return !double.IsNaN(number) ? first with { Number = number, IsWhole = slot.Second is null ? first.IsWhole : slot.Joined.IsWhole() }
            : slot.Missing is not null ? RawValue.Bad($"{slot.Point} has no value: the device does not implement it, or cannot measure it")
            : RawValue.Bad($"{slot.Point} is not the whole number that its tag takes it for");
    }

    /// <summary>The product of the scales that the device holds. It is bad where one is, or a guard does not hold.</summary>
    public RawValue FactorOf(TagForm form)
    {
        foreach (var (slot, expected) in form.Guards)
        {
            var guard = Of(slot);
            if (guard.IsSilence)
            {
                return guard;
            }

            if (guard.Quality != Quality.Good || guard.Number != expected)
            {
                return RawValue.Bad(
                    valueOf(slot.Point) is { Quality: Quality.Good, Number: var found }
                        ? Invariant($"{slot} reads {found}, and not its model's id {expected}. Scan the device again")
                        : guard.Fault ?? ""
                );
            }
        }

        var product = 1.0;
        foreach (var factor in form.Factors)
        {
            var value = Of(factor.Slot);
            if (value.IsSilence)
            {
                return value;
            }

            var isSound = factor.IsExponent ? Math.Abs(value.Number ?? double.NaN) <= MaxExponent : value.Number > 0;
            if (value.Quality != Quality.Good || !isSound)
            {
                return RawValue.Bad(value.Fault ?? Invariant($"{factor.Slot} reads {value.Number}, which cannot be its scale"));
            }

            product *= factor.ScaleOf(value.Number.GetValueOrDefault());
        }

        return new RawValue(product, Quality.Good, null);
    }

    /// <summary>With the quality of its worst part.</summary>
    public RawValue Of(TagForm form)
    {
        if (form is { Terms: [var only], Subtracted: [], Negative: null, Factors: [], Guards: [] })
        {
            return Of(only);
        }

        var factor = FactorOf(form);
        var added = form.Terms.ConvertAll(Of);
        var taken = form.Subtracted.ConvertAll(Of);
        var direction = form.Negative is { } mark ? Of(mark.Slot) : factor;
        RawValue[] parts = [factor, direction, .. added, .. taken];
        var sum = added.Sum(each => each.Number ?? double.NaN) - taken.Sum(each => each.Number ?? double.NaN);
        return parts.MaxBy(each => each.Quality) with
        {
            Number = (direction.Number == form.Negative?.Number ? -sum : sum) * factor.Number,
            IsWhole = added.TrueForAll(each => each.IsWhole),
            SourceTime = parts.Max(each => each.SourceTime),
        };
    }
}
