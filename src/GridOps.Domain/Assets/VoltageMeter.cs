using GridOps.Domain.Networks;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Assets;

public sealed record VoltageMeter : Asset
{
    internal override IEnumerable<Quantity> Quantities(Network network) => [Quantity.VoltagePu];
}
