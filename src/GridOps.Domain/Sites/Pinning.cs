using GridOps.Domain.Plans;

namespace GridOps.Domain.Sites;

/// <summary>The site as its pins leave it.</summary>
public static class Pinning
{
    /// <summary>
    /// With the pins that are limits of an asset: a unit's outages, and reactive power and positions as they are pinned now. The limits
    /// that sources have shown count too.
    /// </summary>
    public static Site Under(this Site site, PlantState state) =>
        state.Pins.Count + state.Limits.Count + state.Bookings.Count == 0 && !site.Storage.Any(store => store.HasLiveLimits)
            ? site
            : site.With(site.Assets.Select(asset => asset.Under(state)));
}
