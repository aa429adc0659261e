using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using GridOps.Planning.Commitment;

namespace GridOps.Files.Assets;

internal sealed class FlexibleLoadReader() : AssetReader(5, typeof(FlexibleLoad))
{
    public override IEnumerable<Asset> Read(AssetSections assets) => assets.Read("flexible_loads", (name, section) =>
        {
            var maxMw = section.Number("max_mw", Bounds.Positive);
            var energyMwh = section.OptionalNumber("daily_energy_mwh", Bounds.Positive);
            var (from, by) = (section.TimeOfDay("from") ?? TimeOnly.MinValue, section.TimeOfDay("by") ?? TimeOnly.MinValue);
            var costPerMwh = section.OptionalNumber("interruption_cost_per_mwh", Bounds.NotNegative);
            section.Refuse(
                section.IsPresent && energyMwh is null == costPerMwh is null,
                null,
                "needs either daily_energy_mwh or interruption_cost_per_mwh"
            );
            var days = TimetableKeys.DaysOf(section);
            section.Refuse(energyMwh is null && days.Count > 0, "days", "goes with daily_energy_mwh");
            section.Refuse(energyMwh is null && (section.Has("from") || section.Has("by")), null, "from and by go with daily_energy_mwh");
            section.Refuse(
                energyMwh > maxMw * (from == by ? 24 : (by - from).TotalHours),
                "daily_energy_mwh",
                "is more than max_mw can take between from and by"
            );
            return new FlexibleLoad
            {
                Name = name,
                MaxPowerMw = maxMw,
                InterruptionCostPerMwh = costPerMwh ?? 0,
                Need = energyMwh is { } needed ? new DailyNeed(needed, from, by) { Days = days } : null,
            };
        });

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets) =>
        [Offers.Of((FlexibleLoad)asset, assets.Periods, assets.Zone, null)];

    public override void Question(Asset asset, Section section, Plausibility site) => site.QuestionPower(asset, section, "max_mw");
}
