using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets;

internal sealed class RenewableReader() : AssetReader(2, typeof(RenewablePlant))
{
    public static List<RenewablePlant> Plants(AssetSections assets) =>
        [
            .. assets.Read("pv", (name, section) => Renewable(name, section, RenewableKind.Pv)),
            .. assets.Read("wind", (name, section) => Renewable(name, section, RenewableKind.Wind)),
        ];

    public override IEnumerable<Asset> Read(AssetSections assets) => Plants(assets);

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets)
    {
        var bounds = new Bounds(mw => mw >= 0 && !(mw > asset.OnlineRange.HighMw), "between 0 and rated_mw");
        return [new RenewableOffer((RenewablePlant)asset, section.RequiredNumbers("available_mw", bounds, assets.Periods.Count))];
    }

    public override void Question(Asset asset, Section section, Plausibility site) => site.QuestionPower(asset, section, "rated_mw");

    private static RenewablePlant Renewable(string name, Section section, RenewableKind kind)
    {
        var plant = new RenewablePlant
        {
            Name = name,
            Kind = kind,
            RatedPowerMw = section.Number("rated_mw", Bounds.Positive),
            ConverterMva = section.OptionalNumber("converter_mva", Bounds.Positive),
            Curtailable = section.Flag("curtailable") ?? true,
            WindCurve = kind == RenewableKind.Wind ? CommonSections.WindCurveOf(section) : new(),
            HubHeightM = kind == RenewableKind.Wind ? section.OptionalNumber("hub_height_m", Bounds.Between(2, 300)) : null,
            TiltDeg = kind == RenewableKind.Pv ? section.OptionalNumber("tilt_deg", Bounds.Between(0, 90)) : null,
            AzimuthDeg = kind == RenewableKind.Pv ? section.OptionalNumber("azimuth_deg", Bounds.Between(0, 360)) : null,
        };
        section.Refuse(name == SuppliedForecast.LoadSeries, null, "needs another name: this one is that of the demand forecast");
        section.Refuse(plant.ConverterMva < plant.RatedPowerMw, "converter_mva", "must not be below rated_mw");
        return plant;
    }
}
