using GridOps.Domain.Networks;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Assets;

/// <summary>It only raises an alarm: frequency control stays in the field.</summary>
public sealed record FrequencyMeter : Asset
{
    public required double NominalHz { get; init; }

    /// <summary>Either way.</summary>
    public double ToleranceHz { get; init; } = 0.5;

    internal override IEnumerable<Quantity> Quantities(Network network) => [Quantity.FrequencyHz];
}
