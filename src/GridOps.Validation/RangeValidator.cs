using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Validation.Assets;

namespace GridOps.Validation;

/// <summary>The last check of whatever is about to be written, which needs no measurement: each setpoint is one that its device can take.</summary>
public static class RangeValidator
{
    public static IReadOnlyList<Violation> Check(Site site, IEnumerable<Setpoint> setpoints)
    {
        var (findings, assets) = (new Findings(), site.Assets.ToDictionary(asset => asset.Name));
        foreach (var (signal, value) in setpoints)
        {
            var asset = assets.GetValueOrDefault(signal.Asset);
            var range =
                asset is not null && Registry<AssetRules>.Knows(asset.GetType()) ? AssetRules.For(asset).RangeOf(signal.Quantity) : null;
            var isWhole = double.IsInteger(value) || !(signal.Quantity.IsFlag() || signal.Quantity.IsPosition());
            findings.Require(
                isWhole && value >= range?.Low && value <= range?.High,
                signal.ToString(),
                null,
                "its device cannot take this value"
            );
        }

        return findings.Violations;
    }
}
