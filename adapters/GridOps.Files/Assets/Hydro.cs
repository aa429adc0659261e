using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Assets.Thermal;
using GridOps.Files.Series;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets;

/// <summary>A hydro plant has the keys of a machine, those of its reservoir, and perhaps a pump, which is an asset of its own.</summary>
internal sealed class HydroReader() : AssetReader(9, typeof(HydroPlant), typeof(HydroPump))
{
    private const string Inflow = "inflow_mw";

    /// <summary>Three years at full power. The largest reservoirs hold about that.</summary>
    private const double MostHours = 3 * 8760;

    public override IEnumerable<Asset> Read(AssetSections assets)
    {
        List<Asset> read = [];
        foreach (var (name, section) in assets.Root.Named("hydro"))
        {
            var plant = assets.Place(PlantOf(name, section, assets), section, "bus");
            read.Add(plant);
            if (section.Child("pump") is { IsPresent: true } pump)
            {
                section.Refuse(plant.ReservoirMwh == 0, "pump", "needs a reservoir_mwh above 0");
                read.Add(assets.Place(PumpOf(plant, pump), pump, "bus"));
            }
        }

        return read;
    }

    public override IEnumerable<IOffer> OffersOf(Asset asset, Section section, AssetSections assets)
    {
        if (asset is not HydroPlant plant)
        {
            return [new HydroPumpOffer((HydroPump)asset)];
        }

        var startMwh = section.OptionalNumber("initial_mwh", LevelsOf(plant.ReservoirMwh)) ?? plant.EndMwh;
        section.Refuse(startMwh is null && plant.ReservoirMwh > 0, "initial_mwh", "is required where there is no end_mwh");
        var isFileOfUse = assets.Periods.Any(period => plant.DatedInflowMw?.HeldAt(period.Start) is not null);
        section.Refuse(
            plant.DatedInflowMw is not null && !isFileOfUse,
            "inflow_file",
            "covers none of the case's periods. Give the case a start"
        );
        var offer = HydroOffer.Of(
            plant,
            ThermalReader.OfferOf(plant.Machine, section, assets.Periods[0].Start),
            startMwh ?? 0,
            assets.Periods
        );
        return
        [
            section.HasList(Inflow)
                ? offer with
                {
                    InflowMw = section.RequiredNumbers(Inflow, Bounds.NotNegative, assets.Periods.Count),
                }
                : offer,
        ];
    }

    public override void Question(Asset asset, Section section, Plausibility site)
    {
        if (asset is HydroPlant plant && site.QuestionPower(plant, section, "max_mw"))
        {
            var hours = plant.ReservoirMwh / plant.RatedMw;
            section.Refuse(
                hours > MostHours,
                "reservoir_mwh",
                Invariant($"would last {hours / 8760:0.#} years at full power, and at most 3 are believed. Is it in kWh?")
            );
            foreach (var (key, flowMw) in new[] { (Inflow, plant.InflowMw), ("min_flow_mw", plant.MinFlowMw) })
            {
                var doubt = Kilowatts.Doubt(flowMw, plant.RatedMw, "max_mw");
                section.Refuse(doubt is not null, key, doubt ?? "");
            }
        }
        else if (asset is HydroPump)
        {
            site.QuestionPower(asset, section, "max_mw");
        }
    }

    public override IEnumerable<double> PricesOf(Asset asset) =>
        asset is HydroPlant plant ? [(plant.WaterValuePerMwh ?? 0) + (plant.Generator.Cost.PerHourAt(plant.RatedMw) / plant.RatedMw)] : [];

    /// <summary>A pump that is left running takes power that no one has planned for, so it stops.</summary>
    public override double? SafeValueOf(Asset asset, Quantity setpoint) => asset is HydroPump ? 0 : null;

    private static Bounds LevelsOf(double reservoirMwh) => new(mwh => mwh >= 0 && !(mwh > reservoirMwh), "between 0 and reservoir_mwh");

    /// <summary>Many small sets are induction machines, so one forms the grid only where the file says so.</summary>
    private static HydroPlant PlantOf(string name, Section section, AssetSections assets)
    {
        var reservoirMwh = section.Number("reservoir_mwh", Bounds.NotNegative);
        var file = SourceSections.FileOf(section, "inflow_file");
        var dated = SourceSections.Read(section, "inflow_file", file, document => InflowIn(document, file, assets));
        var isListed = assets.IsCase && section.HasList(Inflow);
        section.Refuse(
            !section.Has(Inflow) && section.Has("inflow_file"),
            Inflow,
            "is required, also with an inflow_file, which may run out"
        );
        section.Refuse(
            !section.Has(Inflow) && !section.Has("inflow_file") && !section.Has("pump"),
            Inflow,
            "is required, unless the plant has a pump"
        );
        section.Refuse(isListed && section.Has("inflow_file"), "inflow_file", "cannot be combined with a list of inflow_mw");
        return new HydroPlant
        {
            Name = name,
            Generator = UnitSection.Read(name, section, assets.Zone) with { GridForming = section.Flag("grid_forming") ?? false },
            ReservoirMwh = reservoirMwh,
            EndMwh = section.OptionalNumber("end_mwh", LevelsOf(reservoirMwh)),
            WaterValuePerMwh = section.OptionalNumber("water_value_per_mwh", Bounds.NotNegative),
            InflowMw = isListed ? 0 : section.OptionalNumber(Inflow, Bounds.NotNegative) ?? 0,
            DatedInflowMw = dated,
            MinFlowMw = section.OptionalNumber("min_flow_mw", Bounds.NotNegative) ?? 0,
        };
    }

    private static TimeSeries InflowIn(Document document, SeriesSource? source, AssetSections assets)
    {
        var inflow = new Meaning(Subject.Inflow);
        var request = new SeriesRequest(assets.Zone, new Vocabulary([]), sense => sense.Meaning == inflow)
        {
            Options = SeriesOptions.Of(source),
        };
        var table = SeriesFile.Read(document, request);
        SeriesFile.RequireMatched([table]);
        var series = table.Of(inflow) ?? throw SeriesFile.Lacking(table, Inflow, "inflow", request.Options);
        if (assets.Horizon is { } horizon && series.ShortOf(horizon) is { } lack)
        {
            document.Warn($"it {lack}, so the case's own {Inflow} counts for some of its periods");
        }

        return series;
    }

    private static HydroPump PumpOf(HydroPlant plant, Section section) =>
        new()
        {
            Name = $"{plant.Name}-pump",
            Plant = plant.Name,
            PlantBus = plant.Bus,
            MaxPowerMw = section.Number("max_mw", Bounds.Positive),
            Efficiency = section.OptionalNumber("efficiency", Bounds.Efficiency) ?? 0.75,
            IsReversible = section.Flag("reversible") ?? true,
        };
}
