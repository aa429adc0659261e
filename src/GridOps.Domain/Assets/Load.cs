using GridOps.Domain.Networks;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Assets;

public sealed record Load : Asset
{
    public required double PeakMw { get; init; }

    public double PeakMvar { get; init; }

    /// <summary>When supply falls short, the lowest number is shed first and restored last. Null for a load that is never shed.</summary>
    public int? ShedPriority { get; init; }

    internal override int Sign => -1;

    internal override PowerRange OnlineRange => new(0, PeakMw);

    /// <summary>With a demand in the place of its peak, at the same power factor.</summary>
    internal Load Taking(double demandMw) =>
        this with
        {
            PeakMw = demandMw,
            PeakMvar = PeakMw > 0 ? PeakMvar * demandMw / PeakMw : PeakMvar,
        };

    internal override IEnumerable<Quantity> Quantities(Network network)
    {
        Quantity[] meters = network.Branches.Count > 0 ? [Quantity.PowerMw, Quantity.ReactiveMvar] : [Quantity.PowerMw];
        return ShedPriority is null ? meters : [.. meters, Quantity.Closed, Quantity.ConnectCommand];
    }
}
