using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets;

internal sealed class StorageReader() : AssetReader(3, typeof(StorageUnit))
{
    private const double MostHours = 480;

    public override IEnumerable<Asset> Read(AssetSections assets) => assets.Read("storage", (name, section) =>
        {
            var minSoc = section.OptionalNumber("min_soc", Bounds.Share) ?? 0.1;
            var maxSoc = section.OptionalNumber("max_soc", Bounds.Share) ?? 0.9;
            var backupSoc = section.OptionalNumber("backup_soc", Bounds.Share) ?? 0;
            var store = new StorageUnit
            {
                Name = name,
                CapacityMwh = section.Number("capacity_mwh", Bounds.Positive),
                MaxChargeMw = section.Number("max_charge_mw", Bounds.NotNegative),
                MaxDischargeMw = section.Number("max_discharge_mw", Bounds.NotNegative),
                ChargeEfficiency = section.OptionalNumber("charge_efficiency", Bounds.Efficiency) ?? 0.95,
                DischargeEfficiency = section.OptionalNumber("discharge_efficiency", Bounds.Efficiency) ?? 0.95,
                MinSoc = minSoc,
                MaxSoc = maxSoc,
                EndSoc = section.OptionalNumber("end_soc", Bounds.Share) ?? (Math.Max(minSoc, backupSoc) + maxSoc) / 2,
                WearCostPerMwh = section.OptionalNumber("wear_cost_per_mwh", Bounds.NotNegative) ?? 0,
                ConverterMva = section.OptionalNumber("converter_mva", Bounds.Positive),
                GridForming = section.Flag("grid_forming") ?? false,
                IsEndFree = !assets.IsCase && !section.Has("end_soc"),
                BackupSoc = backupSoc,
                TakesOnlySurplus = section.Flag("charge_from_grid") == false,
                HasLiveLimits = !assets.IsCase && section.Flag("live_limits") == true,
            };
            section.Refuse(
                section.Has("backup_soc") && (backupSoc < minSoc || backupSoc > maxSoc),
                "backup_soc",
                "must be between min_soc and max_soc"
            );
            section.Refuse(minSoc >= maxSoc, "min_soc", "must be below max_soc");
            section.Refuse(
                section.Has("end_soc") && minSoc < maxSoc && (store.EndSoc < minSoc || store.EndSoc > maxSoc),
                "end_soc",
                "must be between min_soc and max_soc"
            );
            section.Refuse(
                store.ConverterMva < Math.Max(store.MaxChargeMw, store.MaxDischargeMw),
                "converter_mva",
                "must not be below the power limits"
            );
            return store;
        });

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets)
    {
        var store = (StorageUnit)asset;
        var initial = new StorageState(section.OptionalNumber("initial_soc", Bounds.Share) ?? store.EndSoc);
        var keptMwh = Enumerable.Repeat(store.BackupSoc * store.CapacityMwh, store.BackupSoc > 0 ? assets.Periods.Count : 0);
        return [new StorageOffer(store, initial) { KeptMwh = [.. keptMwh] }];
    }

    public override void Question(Asset asset, Section section, Plausibility site)
    {
        var store = (StorageUnit)asset;
        if (store.BackupSoc > 0 && site.GridPricePerMwh is not null && !site.CanBeIsland)
        {
            section.Warn("backup_soc", "cannot be used when the grid is lost, since no battery or genset has grid_forming: true");
        }

        if (store.TakesOnlySurplus && site.GridPricePerMwh is not null && !site.HasRenewables)
        {
            section.Warn("charge_from_grid", "is false, and the site has no PV or wind, so this battery will never charge");
        }

        var hours = store.CapacityMwh / asset.RatedMw;
        var isTooLarge = site.QuestionPower(asset, section, "max_discharge_mw") && hours is > MostHours and < double.PositiveInfinity;
        section.Refuse(
            isTooLarge,
            "capacity_mwh",
            Invariant($"would last {hours:0} hours at full power, and at most {MostHours} are believed. Is it in kWh?")
        );
    }

    public override IEnumerable<double> PricesOf(Asset asset) => [((StorageUnit)asset).WearCostPerMwh];

    /// <summary>A store that is left charging or discharging runs to its end, so it rests.</summary>
    public override double? SafeValueOf(Asset asset, Quantity setpoint) => setpoint == Quantity.PowerSetpointMw ? 0 : null;
}
