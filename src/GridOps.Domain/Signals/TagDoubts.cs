using GridOps.Domain.Sites;

namespace GridOps.Domain.Signals;

/// <summary>What is allowed in a site's tags, and yet is more often a slip.</summary>
public static class TagDoubts
{
    private static readonly Dictionary<Quantity, Quantity> MeasuredBy = new()
    {
        [Quantity.PowerSetpointMw] = Quantity.PowerMw,
        [Quantity.PowerLimitMw] = Quantity.PowerMw,
        [Quantity.ReactiveSetpointMvar] = Quantity.ReactiveMvar,
        [Quantity.PositionSetpoint] = Quantity.Position,
    };

    public static IEnumerable<string> Of(Site site)
    {
        var tags = site.Tags.ToDictionary(tag => tag.Signal);
        foreach (var signal in site.EssentialSignals)
        {
            if (!tags.TryGetValue(signal, out var tag))
            {
                yield return $"{signal} has no tag. "
                    + signal.Quantity switch
                    {
                        Quantity.Available => "It counts as available, unless that is pushed.",
                        _ when signal.Quantity.IsSetpoint() => "The loop can only advise until it has one.",
                        _ => "Give it one, or push its values.",
                    };
            }
            else if (
                MeasuredBy.TryGetValue(signal.Quantity, out var quantity)
                && tags.GetValueOrDefault(signal with { Quantity = quantity }) is { } meter
                && ConversionOf(meter) != ConversionOf(tag)
            )
            {
                yield return $"{signal} has {ConversionOf(tag)}, and {meter.Signal} has {ConversionOf(meter)}. Does the device count them differently?";
            }
        }
    }

    private static string ConversionOf(Tag tag) =>
        Invariant($"scale {tag.Scale}") + (tag.Offset == 0 ? "" : Invariant($", offset {tag.Offset}")) + (tag.Sign > 0 ? "" : ", sign -1");
}
