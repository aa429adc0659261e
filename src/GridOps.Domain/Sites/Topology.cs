namespace GridOps.Domain.Sites;

/// <summary>The site as its switches leave it.</summary>
public static class Topology
{
    /// <summary>The switches whose lines the site file has out of service.</summary>
    public static IEnumerable<string> NormallyOpen(this Site site) =>
        site
            .Switches.Where(each => !site.Network.Branches.Any(line => line.InService && line.Joins(each.Bus, each.ToBus)))
            .Select(each => each.Name);

    /// <summary>
    /// The part that is fed: the one with the grid while that is connected, and otherwise the one with the most load among those
    /// with a grid-forming source. Every other part counts as dead, and its assets are left out.
    /// </summary>
    /// <param name="site">The whole site.</param>
    /// <param name="open">The switches that are open, and the grid's name if its breaker is.</param>
    public static Site Energised(this Site site, IReadOnlyCollection<string> open)
    {
        if (site.Switches.Count == 0 && open.Count == 0)
        {
            return site;
        }

        var network = site.Network with
        {
            Branches =
            [
                .. site.Network.Branches.Select(line =>
                    site.Switches.Where(each => line.Joins(each.Bus, each.ToBus)).ToList() is [_, ..] switches
                        ? line with
                        {
                            InService = !switches.Exists(each => open.Contains(each.Name)),
                        }
                        : line
                ),
            ],
        };
        site = site with { Grid = site.Grid is { } grid && !open.Contains(grid.Name) ? grid : null };
        var live = network
            .Islands()
            .Select(island => island.ToHashSet())
            .MaxBy(island =>
                (
                    site.LeadOrder.Any(source => island.Contains(source.Bus)),
                    site.Loads.Where(load => island.Contains(load.Bus)).Sum(load => load.PeakMw)
                )
            )
            ?? [];
        // Branches to dead buses stay, out of service, so that the site keeps the signals of one with a network.
        network = network with
        {
            Buses = [.. network.Buses.Where(bus => live.Contains(bus.Id))],
            Branches = [.. network.Branches.Select(line => line with { InService = line.InService && live.Contains(line.FromBus) })],
        };
        return site.With(site.Assets.Where(asset => asset.IsFedBy(live))) with { Network = network, Grid = site.Grid, Switches = [] };
    }
}
