using GridOps.Domain.Assets;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets;

internal sealed class MeterReader() : AssetReader(8, typeof(VoltageMeter), typeof(FrequencyMeter))
{
    public override bool IsInCases => false;

    public override IEnumerable<Asset> Read(AssetSections assets) =>
        [
            .. assets.Read("voltage_meters", (name, _) => new VoltageMeter { Name = name }),
            .. assets.Read("frequency_meters", FrequencyMeterOf),
        ];

    private static FrequencyMeter FrequencyMeterOf(string name, Section section) =>
        new()
        {
            Name = name,
            NominalHz = section.Number("nominal_hz", Bounds.Between(10, 1000)),
            ToleranceHz = section.OptionalNumber("tolerance_hz", Bounds.Positive) ?? 0.5,
        };
}
