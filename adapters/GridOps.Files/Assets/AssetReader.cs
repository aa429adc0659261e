using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets;

/// <summary>
/// The keys and defaults of one kind of asset, in site files and commitment cases. A class registers itself by deriving from this.
/// </summary>
/// <param name="rank">Kinds are read in this order, which is also that of a site's tags. A new kind comes last.</param>
/// <param name="kinds">The types that it reads.</param>
internal abstract class AssetReader(int rank, params Type[] kinds)
{
    private readonly int _rank = rank;

    public static IReadOnlyList<AssetReader> All { get; } = [.. Subtypes.Instances<AssetReader>().OrderBy(reader => reader._rank)];

    public IReadOnlyList<Type> Kinds => kinds;

    /// <summary>Whether a commitment case may have it too.</summary>
    public virtual bool IsInCases => true;

    public static AssetReader For(Asset asset) => All.Single(reader => reader.Kinds.Contains(asset.GetType()));

    public abstract IEnumerable<Asset> Read(AssetSections assets);

    /// <summary>Its part in a commitment case, from the keys that only a case has. A count makes several.</summary>
    public virtual IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets) => [];

    /// <summary>Refuses a figure that is valid by itself, and a thousand times out against the rest of the site.</summary>
    public virtual void Question(Asset asset, Section section, Plausibility site) { }

    /// <summary>Its own prices per MWh, which the usual shortfall prices must lie far above.</summary>
    public virtual IEnumerable<double> PricesOf(Asset asset) => [];

    /// <summary>What a setpoint is in the safe state where the file does not say; null to leave it as it is.</summary>
    public virtual double? SafeValueOf(Asset asset, Quantity setpoint) => null;
}
