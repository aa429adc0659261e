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
        if (site.Servers.Count == 0)
        {
            yield return "The site names no server, so its values must be pushed, and its setpoints go to a gateway once one connects.";
            yield break;
        }

        var tags = site.Tags.ToDictionary(tag => tag.Signal);
        var gateways = site.Servers.Where(server => server.IsGateway).Select(server => server.Name).ToList();
        var behindGateways = site.Tags.Where(tag => gateways.Contains(tag.Server)).Select(tag => tag.Signal.Asset).ToHashSet();
        foreach (var signal in site.EssentialSignals.Where(each => !behindGateways.Contains(each.Asset)))
        {
            if (!tags.TryGetValue(signal, out var tag))
            {
                yield return $"{signal} has no tag. "
                    + signal.Quantity switch
                    {
                        Quantity.Available => "It counts as available, unless that is pushed.",
                        Quantity.AvailableMw => "What the plant could give is judged from what it gives.",
                        _ when signal.Quantity.IsSetpoint() => "The loop can only advise until it has one.",
                        _ => "Give it one, or push its values.",
                    };
            }
            else if (tag.Shape.Steps.Where(step => !step.IsAside).Select(step => step.Pulse is null).Distinct().Count() > 1)
            {
                yield return $"{signal} has one command that is a pulse, and one that stays. Is a pulse missing?";
            }
            else if (
                MeasuredBy.TryGetValue(signal.Quantity, out var quantity)
                && tags.GetValueOrDefault(signal with { Quantity = quantity }) is { } meter
                && meter.Shape.Factors.Count + tag.Shape.Factors.Count == 0
                && ConversionOf(meter) != ConversionOf(tag)
            )
            {
                yield return $"{signal} has {ConversionOf(tag)}, and {meter.Signal} has {ConversionOf(meter)}. "
                    + "Does the device count them differently?";
            }
        }
    }

    private static string ConversionOf(Tag tag) =>
        Invariant($"scale {tag.Scale}") + (tag.Offset == 0 ? "" : Invariant($", offset {tag.Offset}")) + (tag.Sign > 0 ? "" : ", sign -1");
}
