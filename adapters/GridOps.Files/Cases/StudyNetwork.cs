using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Files.Assets;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Cases;

/// <summary>The network and demand of a study.</summary>
internal static class StudyNetwork
{
    /// <summary>Its loads are on top of those of the network's file, and <c>load_scale</c> multiplies them all.</summary>
    public static (PowerFlowCase Case, AssetSections Assets) Read(Section root)
    {
        root.Require("network");
        var source = NetworkSection.Read(root.Child("network"));
        var assets = new AssetSections(root, source.Network);
        var (loads, scale) = (
            new LoadReader().Read(assets).OfType<Load>().ToList().ToLookup(load => load.Bus),
            root.OptionalNumber("load_scale", Bounds.NotNegative) ?? 1
        );
        var conditions = source.Network.Buses.Zip(source.Conditions, (bus, condition) =>
            condition with
            {
                Demand = new Power(
                    scale * (condition.Demand.Mw + loads[bus.Id].Sum(load => load.PeakMw)),
                    scale * (condition.Demand.Mvar + loads[bus.Id].Sum(load => load.PeakMvar))
                ),
            }
        );
        return (source with { Conditions = [.. conditions] }, assets);
    }
}
