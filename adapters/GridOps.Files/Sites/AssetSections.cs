using System.Globalization;
using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Time;
using GridOps.Files.Csv;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The assets of a site file, each with a name of its own and a bus of the network.</summary>
internal sealed class AssetSections(Section root, Network network)
{
    private const int MaxNameLength = 100;

    private readonly HashSet<int> _buses = [.. network.Buses.Select(bus => bus.Id)];
    private readonly HashSet<string> _names = [];

    /// <summary>All that have been read.</summary>
    public List<(Asset Asset, Section Section)> Sections { get; } = [];

    public List<T> Read<T>(string key, Func<string, Section, T> read, string busKey = "bus")
        where T : Asset => [.. root.Named(key).Select(each => Place(read(each.Name, each.Section), each.Section, busKey))];

    public List<RenewablePlant> Renewables() =>
        [
            .. Read("pv", (name, section) => Renewable(name, section, RenewableKind.Pv)),
            .. Read("wind", (name, section) => Renewable(name, section, RenewableKind.Wind)),
        ];

    public List<StorageUnit> Storage() => Read("storage", (name, section) =>
        {
            var (minSoc, maxSoc) = (
                section.OptionalNumber("min_soc", Bounds.Share) ?? 0.1,
                section.OptionalNumber("max_soc", Bounds.Share) ?? 0.9
            );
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
                EndSoc = section.OptionalNumber("end_soc", Bounds.Share) ?? (minSoc + maxSoc) / 2,
                WearCostPerMwh = section.OptionalNumber("wear_cost_per_mwh", Bounds.NotNegative) ?? 0,
                ConverterMva = section.OptionalNumber("converter_mva", Bounds.Positive),
                GridForming = section.Flag("grid_forming") ?? false,
            };
            section.Refuse(minSoc >= maxSoc, "min_soc", "must be below max_soc");
            section.Refuse(
                minSoc < maxSoc && (store.EndSoc < minSoc || store.EndSoc > maxSoc),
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

    public List<Load> Loads() => Read("loads", (name, section) => new Load
    {
        Name = name,
        PeakMw = section.Number("peak_mw", Bounds.NotNegative),
        PeakMvar = section.OptionalNumber("peak_mvar", Bounds.Any) ?? 0,
        ShedPriority = section.OptionalWhole("shed_priority", 1, 1000),
    });

    public List<FrequencyMeter> FrequencyMeters() => Read("frequency_meters", (name, section) => new FrequencyMeter
    {
        Name = name,
        NominalHz = section.Number("nominal_hz", Bounds.Between(10, 1000)),
        ToleranceHz = section.OptionalNumber("tolerance_hz", Bounds.Positive) ?? 0.5,
    });

    public List<FlexibleLoad> FlexibleLoads() => Read("flexible_loads", (name, section) =>
        {
            var (maxMw, energyMwh) = (
                section.Number("max_mw", Bounds.Positive),
                section.OptionalNumber("daily_energy_mwh", Bounds.Positive)
            );
            var (from, by) = (section.TimeOfDay("from") ?? TimeOnly.MinValue, section.TimeOfDay("by") ?? TimeOnly.MinValue);
            var costPerMwh = section.OptionalNumber("interruption_cost_per_mwh", Bounds.NotNegative);
            section.Refuse(
                section.IsPresent && energyMwh is null == costPerMwh is null,
                null,
                "needs either daily_energy_mwh or interruption_cost_per_mwh"
            );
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
                Need = energyMwh is { } needed ? new DailyNeed(needed, from, by) : null,
            };
        });

    /// <param name="zone">Of the tariffs.</param>
    /// <param name="periods">Where they are known, a price may also be a list with one for each.</param>
    public GridConnection? Grid(TimeZoneInfo zone, IReadOnlyList<Period>? periods = null)
    {
        var section = root.Child("grid");
        string[] columns = ["buy_price_per_mwh", "sell_price_per_mwh"];
        var dated = section.NamedFile("prices_file", file =>
            SeriesFile.Read(file, zone, columns.ToDictionary(each => each, _ => Bounds.Any), columns)
        );
        var grid = new GridConnection
        {
            Name = "grid",
            MaxImportMw = section.Number("max_import_mw", Bounds.NotNegative),
            MaxExportMw = section.OptionalNumber("max_export_mw", Bounds.NotNegative) ?? 0,
            BuyPrice = TariffOf(section, columns[0], dated?.GetValueOrDefault(columns[0]), periods),
            SellPrice = TariffOf(section, columns[1], dated?.GetValueOrDefault(columns[1]), periods),
            DeviationPricePerMwh = section.OptionalNumber("deviation_price_per_mwh", Bounds.NotNegative) ?? 0,
        };
        section.Refuse(
            section.IsPresent && !section.Has(columns[0]),
            columns[0],
            "is required, also with a prices_file, which may run out"
        );
        return section.IsPresent ? Place(grid, section, "bus") : null;
    }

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
        };
        section.Refuse(name == SuppliedForecast.LoadSeries, null, "needs another name: this one is that of the demand forecast");
        section.Refuse(plant.ConverterMva < plant.RatedPowerMw, "converter_mva", "must not be below rated_mw");
        return plant;
    }

    /// <summary>One price, or prices by the local time from which each holds.</summary>
    private static Tariff TariffOf(Section grid, string key, TimeSeries? dated, IReadOnlyList<Period>? periods)
    {
        if (periods is not null && grid.HasList(key))
        {
            var listed = periods
                .Zip(grid.RequiredNumbers(key, Bounds.Any, periods.Count), (period, price) => new TimePoint(period.Start, price))
                .ToList();
            return Tariff.Flat(listed.LastOrDefault().Value) with { Dated = new TimeSeries(listed) };
        }

        if (!grid.HasSection(key))
        {
            return Tariff.Flat(grid.OptionalNumber(key, Bounds.Any) ?? 0) with { Dated = dated };
        }

        var (prices, steps) = (grid.Child(key), new List<TariffStep>());
        foreach (var time in prices.Keys)
        {
            var isTime = TimeOnly.TryParseExact(time, "H:mm", CultureInfo.InvariantCulture, DateTimeStyles.None, out var from);
            prices.Refuse(!isTime || steps.Any(step => step.From == from), time, "must be a time of day such as 07:00, given once");
            steps.Add(new TariffStep(from, prices.Number(time, Bounds.Any)));
        }

        grid.Refuse(steps.Count == 0, key, "needs at least one price");
        return new Tariff([.. steps.OrderBy(step => step.From)], dated);
    }

    private T Place<T>(T asset, Section section, string busKey)
        where T : Asset
    {
        busKey = asset is TapChanger && !section.Has(busKey) && section.Has("bus") ? "bus" : busKey;
        var bus = ReferenceEquals(network, Network.SingleBus)
            ? section.OptionalWhole(busKey, 0, int.MaxValue) ?? 1
            : section.Whole(busKey, 0, int.MaxValue);
        section.Refuse(
            section.Has(busKey) && _buses.Count > 0 && !_buses.Contains(bus),
            busKey,
            Invariant($"the network has no bus {bus}")
        );
        section.Refuse(!_names.Add(asset.Name), null, "another asset has this name");
        section.Refuse(
            asset.Name.Length > MaxNameLength || string.IsNullOrWhiteSpace(asset.Name) || asset.Name.Any(char.IsControl),
            null,
            Invariant($"a name must be one line of at most {MaxNameLength} characters")
        );
        var placed = (T)((Asset)asset with { Bus = bus });
        Sections.Add((placed, section));
        return placed;
    }
}
