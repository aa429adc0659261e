using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Assets;

internal sealed class OperatedVoltageMeter(VoltageMeter meter) : OperatedAsset(meter)
{
    public override (double Min, double Max)? PossibleRange(Quantity quantity, Site site) => (0, 2);
}

internal sealed class OperatedFrequencyMeter(FrequencyMeter meter) : OperatedAsset(meter)
{
    public override (double Min, double Max)? PossibleRange(Quantity quantity, Site site) => (0, 1.5 * meter.NominalHz);
}

/// <summary>Its flag is weighed before all else, since it says which part of the site is fed.</summary>
internal sealed class OperatedSwitch(Switch each) : OperatedAsset(each);
