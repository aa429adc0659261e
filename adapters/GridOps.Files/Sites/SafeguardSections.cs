using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Files.Assets;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The site's <c>safeguards</c>, and each asset's <c>safe_state</c>.</summary>
internal static class SafeguardSections
{
    public static Safeguards Read(Section section, Site site, IEnumerable<(Asset Asset, Section Section)> assets)
    {
        var (usual, lifetime) = (new Safeguards(), section.Duration("setpoint_lifetime", "1s", "1h"));
        section.Refuse(lifetime < 3 * site.Cadences.RealTime, "setpoint_lifetime", "must be at least three times schedule.real_time");
        return new Safeguards
        {
            SetpointLifetime = lifetime,
            FollowTimeout = section.Duration("follow_timeout", "1s", "1h") ?? usual.FollowTimeout,
            RestoreDelay = section.Duration("restore_delay", "1s", "1h") ?? usual.RestoreDelay,
            SafeState = [.. assets.SelectMany(each => SafeStateOf(each.Asset, each.Section.Child("safe_state"), site))],
        };
    }

    private static IEnumerable<Setpoint> SafeStateOf(Asset asset, Section section, Site site)
    {
        foreach (var signal in asset.Setpoints(site.Network))
        {
            var key = signal.Quantity.Key();
            var given = section.OptionalNumber(key, Bounds.Any);
            var fault = given is { } number ? asset.FaultOf(signal.Quantity, number) : null;
            section.Refuse(fault is not null, key, fault ?? "");
            if ((given ?? AssetReader.For(asset).SafeValueOf(asset, signal.Quantity)) is { } value)
            {
                yield return new Setpoint(signal, value);
            }
        }
    }
}
