using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Studies;
using GridOps.Files.Assets;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using GridOps.Planning.Siting;
using GridOps.Solvers.Pareto;

namespace GridOps.Files.Cases;

/// <summary>A storage siting study. The keys are listed in docs/storage-siting.md.</summary>
public static class StorageFile
{
    private const int MaxModules = 1000;
    private const int MaxDays = 40;

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static StorageStudy Read(Document document) => YamlFile.Read(document, root =>
        {
            CommonSections.RequireVersion(root, document.Path);
            root.Require("module", "economics");
            var (source, assets) = StudyNetwork.Read(root);
            var (plants, module, transformer) = (RenewableReader.Plants(assets), ModuleOf(root.Child("module")), root.Child("transformer"));
            var upgrade = transformer.Child("upgrade");
            var study = new StorageStudy
            {
                Name = root.OptionalText("name") ?? "Storage siting",
                Case = source,
                Plants = plants,
                Days = DaysOf(root, plants),
                Candidates = CandidatesOf(root, source.Network, module),
                Module = module,
                MaxSites = root.OptionalWhole("max_sites", 1, int.MaxValue) ?? int.MaxValue,
                Transformer = TransformerOf(transformer, 0),
                Upgrade = TransformerOf(upgrade, upgrade.Number("cost", Bounds.NotNegative)),
                Prices = PricesOf(root.Child("economics")),
                Preferences = PreferencesOf(root.Child("preferences")),
            };
            root.Refuse(
                transformer.IsPresent && source.Conditions.Count(bus => bus.Kind == BusKind.Reference) > 1,
                "transformer",
                "needs a network with one reference bus"
            );
            return study with { Search = CommonSections.SearchOf(root.Child("search"), study.Search) };
        });

    private static StorageUnit ModuleOf(Section section)
    {
        var powerMw = section.Number("power_mw", Bounds.Positive);
        var module = new StorageUnit
        {
            Name = "module",
            CapacityMwh = section.Number("capacity_mwh", Bounds.Positive),
            MaxChargeMw = powerMw,
            MaxDischargeMw = powerMw,
            ChargeEfficiency = section.OptionalNumber("charge_efficiency", Bounds.Efficiency) ?? 0.95,
            DischargeEfficiency = section.OptionalNumber("discharge_efficiency", Bounds.Efficiency) ?? 0.95,
            MinSoc = section.OptionalNumber("min_soc", Bounds.Share) ?? 0.2,
            MaxSoc = section.OptionalNumber("max_soc", Bounds.Share) ?? 0.9,
        };
        section.Refuse(module.MinSoc >= module.MaxSoc, "min_soc", "must be below max_soc");
        return module;
    }

    private static List<StorageCandidate> CandidatesOf(Section root, Network network, StorageUnit module)
    {
        var taken = new HashSet<int>();
        var candidates = root.List("candidates")
            .Select(section =>
            {
                var (bus, modules) = (
                    section.Whole("bus", 0, int.MaxValue),
                    Math.Floor((section.Number("max_mwh", Bounds.Positive) / module.CapacityMwh) + 1e-9)
                );
                section.Refuse(
                    section.Has("bus") && network.Buses.Count > 0 && network.Buses.All(each => each.Id != bus),
                    "bus",
                    Invariant($"the network has no bus {bus}")
                );
                section.Refuse(section.Has("bus") && !taken.Add(bus), "bus", "is a candidate already");
                section.Refuse(modules is < 1 or > MaxModules, "max_mwh", Invariant($"must hold from 1 to {MaxModules} modules"));
                return new StorageCandidate(bus, (int)modules);
            })
            .ToList();
        root.Refuse(candidates.Count == 0, "candidates", "needs at least one, such as {bus: 18, max_mwh: 1}");
        return candidates;
    }

    private static List<TypicalDay> DaysOf(Section root, List<RenewablePlant> plants)
    {
        var (record, listed) = (root.Child("profiles"), root.Named("days"));
        record.Require("file");
        root.Refuse(record.IsPresent == listed.Count > 0, null, "needs either days or profiles");
        root.Refuse(listed.Count > MaxDays, "days", Invariant($"may be at most {MaxDays}"));
        var (zone, count) = (CommonSections.TimeZoneOf(record), record.OptionalWhole("typical_days", 1, MaxDays) ?? 4);
        if (record.NamedFile("file", file => ProfilesFile.Read([file], ProfilesFile.RequestFor(zone, plants, _ => false))) is { } profiles)
        {
            var found = TypicalDays.Of(profiles.Actual, zone, count);
            record.Refuse(found.Count == 0, "file", "has no whole day with a value in every hour");
            return found;
        }

        var days = listed.Select(each => DayOf(each.Name, each.Section, plants, listed.Count == 1)).ToList();
        root.Refuse(days.Sum(day => day.DaysPerYear) > 366, "days", "their days_per_year add up to more than a year");
        return days;
    }

    private static TypicalDay DayOf(string name, Section section, List<RenewablePlant> plants, bool isOnly)
    {
        var (share, load) = (Bounds.Between(0, 2), section.RequiredNumbers("load", Bounds.Between(0, 2), null));
        section.Refuse(
            section.HasList("load") && load.Length is not (24 or 48 or 96),
            "load",
            Invariant($"must have 24, 48 or 96 values, not {load.Length}")
        );
        section.Require([.. plants.Select(plant => plant.Kind == RenewableKind.Pv ? "pv" : "wind").Distinct()]);
        section.Require(isOnly ? [] : ["days_per_year"]);
        return new TypicalDay(
            name,
            section.OptionalNumber("days_per_year", Bounds.Positive) ?? (isOnly ? 365 : double.NaN),
            load,
            Curve("pv"),
            Curve("wind")
        );

        double[] Curve(string key) => section.Numbers(key, share, load.Length) ?? new double[load.Length];
    }

    private static Transformer? TransformerOf(Section section, double cost) =>
        !section.IsPresent
            ? null
            : new(
                section.Number("rating_mva", Bounds.Positive),
                section.OptionalNumber("no_load_loss_mw", Bounds.NotNegative) ?? 0,
                section.OptionalNumber("load_loss_mw", Bounds.NotNegative) ?? 0,
                cost
            );

    private static StoragePrices PricesOf(Section section) =>
        new()
        {
            LifeYears = section.OptionalWhole("life_years", 1, 100) ?? 10,
            DiscountRate = section.OptionalNumber("discount_rate", Bounds.Share) ?? 0.1,
            InvestmentPerMwh = section.Number("investment_per_mwh", Bounds.NotNegative),
            InvestmentPerMw = section.OptionalNumber("investment_per_mw", Bounds.NotNegative) ?? 0,
            UpkeepPerMwhYear = section.OptionalNumber("upkeep_per_mwh_year", Bounds.NotNegative) ?? 0,
            LossPerMwh = section.Number("loss_price_per_mwh", Bounds.NotNegative),
            SpreadPerMwh = section.OptionalNumber("price_spread_per_mwh", Bounds.NotNegative) ?? 0,
            DeviationMw = section.OptionalNumber("deviation_weight_mw", Bounds.NotNegative) ?? 0,
        };

    private static double[][] PreferencesOf(Section section)
    {
        var (a, b, c) = (Judgement("loss_over_deviation"), Judgement("loss_over_cost"), Judgement("deviation_over_cost"));
        double[][] pairwise =
        [
            [1, a, b],
            [1 / a, 1, c],
            [1 / b, 1 / c, 1],
        ];
        var ratio = Compromise.Ahp(pairwise).ConsistencyRatio;
        section.Refuse(
            ratio > 0.1,
            null,
            Invariant($"they contradict each other: the consistency ratio is {ratio:0.00}, and may be 0.1. The other two put ")
                + Invariant($"loss_over_cost near {a * c:0.##}")
        );
        return pairwise;

        double Judgement(string key) => section.OptionalNumber(key, Bounds.Between(0.11, 9)) ?? 1;
    }
}
