using GridOps.Domain.Assets;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets;

internal sealed class LoadReader() : AssetReader(4, typeof(Load))
{
    public override bool IsInCases => false;

    public override IEnumerable<Asset> Read(AssetSections assets) => assets.Read("loads", (name, section) => new Load
    {
        Name = name,
        PeakMw = section.Number("peak_mw", Bounds.NotNegative),
        PeakMvar = section.OptionalNumber("peak_mvar", Bounds.Any) ?? 0,
        ShedPriority = section.OptionalWhole("shed_priority", 1, 1000),
    });

    public override void Question(Asset asset, Section section, Plausibility site) => site.QuestionPower(asset, section, "peak_mw");
}
