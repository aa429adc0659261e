using GridOps.Domain.Networks;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Assets;

/// <summary>A breaker or switch in the lines between two buses. GridOps reads it, and never operates it.</summary>
public sealed record Switch : Asset
{
    public required int ToBus { get; init; }

    internal override IEnumerable<Quantity> Quantities(Network network) => [Quantity.Closed];
}
