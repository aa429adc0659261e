using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using GridOps.Planning.Commitment.Costs;

namespace GridOps.Files.Assets.Thermal;

internal sealed class ThermalReader() : AssetReader(1, typeof(ThermalUnit))
{
    /// <summary>The offer of a machine in a commitment case.</summary>
    public static UnitOffer OfferOf(ThermalUnit unit, Section section, DateTimeOffset start)
    {
        var initial = section.Child("initial");
        var onFor = initial.Duration("on_for");
        var offFor = initial.Duration("off_for");
        var powerMw = initial.OptionalNumber("power_mw", Bounds.NotNegative) ?? unit.MinPowerMw;
        initial.Refuse(initial.IsPresent && initial.Has("on_for") == initial.Has("off_for"), null, "needs either on_for or off_for");
        var offer = new UnitOffer(
            unit,
            new UnitState(onFor is not null, onFor ?? offFor ?? TimeSpan.FromDays(366), onFor is null ? 0 : powerMw)
        )
        {
            EarliestStart = start + (unit.StartDelay > unit.StartNotice ? unit.StartDelay : unit.StartNotice),
            MaxSwitchings = section.OptionalWhole("max_switchings", 0, int.MaxValue),
        };
        section.Refuse(unit.MustRun && offer.MaxSwitchings is not null, "max_switchings", "cannot be combined with must_run");
        return offer;
    }

    /// <summary>Plans leave valve points and zones out, so a commitment case has no keys for them.</summary>
    public override IEnumerable<Asset> Read(AssetSections assets)
    {
        var fuels = FuelKeys.FuelsOf(assets.Root);
        return assets.Read("units", (name, section) =>
        {
            section.Refuse(
                section.IsPresent && !section.Has("cost") && !section.Has("fuel"),
                "cost",
                "is required, or a fuel and its fuel_curve"
            );
            var unit = FuelKeys.AddTo(UnitSection.Read(name, section, assets.Zone), section, fuels);
            if (assets.IsCase)
            {
                return unit;
            }

            var hours = section.OptionalNumber("run_hours", Bounds.Between(0, 1e6)) ?? 0;
            return RippleKeys.AddTo(unit with { EarlierRunTime = TimeSpan.FromHours(double.IsNaN(hours) ? 0 : hours) }, section);
        });
    }

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets)
    {
        var offer = OfferOf((ThermalUnit)asset, section, assets.Periods[0].Start);
        offer = offer with { Allowances = StartCap.AllowancesOf(offer.Unit, assets.Periods, assets.Zone, usedOnFirstDay: 0) };
        return section.OptionalWhole("count", 1, 1000) is { } count and > 1
            ? Enumerable.Range(1, count).Select(copy => offer with { Unit = offer.Unit with { Name = Invariant($"{asset.Name}-{copy}") } })
            : [offer];
    }

    public override void Question(Asset asset, Section section, Plausibility site)
    {
        site.QuestionPower(asset, section, "max_mw");
        if (
            asset.Machine?.Burns is { } burns
            && site.GridPricePerMwh > 0
            && PricesOf(asset).Any(price => price > 50 * site.GridPricePerMwh)
        )
        {
            section.Warn("fuel", $"makes power over 50 times as dear as the grid's. Is the price of {burns.Fuel.Name} in cents?");
        }
    }

    public override IEnumerable<double> PricesOf(Asset asset) =>
        asset.Machine is { MaxPowerMw: > 0 } unit ? [unit.Cost.PerHourAt(unit.MaxPowerMw) / unit.MaxPowerMw] : [];
}
