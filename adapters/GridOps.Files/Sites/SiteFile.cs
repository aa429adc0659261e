using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Files.Yaml;
using GridOps.Operations.Scheduling;

namespace GridOps.Files.Sites;

/// <summary>What the field protocol allows, which this reader does not know by itself.</summary>
/// <param name="NodeFault">Why a node id is not one; null where it is.</param>
/// <param name="SecurityPolicies">The names of the secure policies.</param>
public sealed record ProtocolRules(Func<string, string?> NodeFault, IReadOnlyList<string> SecurityPolicies);

/// <summary>Reads <c>site.yaml</c>. The keys and their defaults are listed in docs/site-file.md.</summary>
public static class SiteFile
{
    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static Site Read(string path, ProtocolRules protocol) => YamlFile.Read(new Document(path), root =>
        {
            CommonSections.RequireVersion(root, path);
            root.Require("time_zone");
            var (zone, networkSection) = (CommonSections.TimeZoneOf(root), root.Child("network"));
            var (network, caseLoads) = NetworkSection.ReadForSite(networkSection);
            var assets = new AssetSections(root, network);
            var switchgear = new SwitchgearSections(assets, network, isStudy: false);
            var site = new Site
            {
                Name = root.Text("name"),
                TimeZone = zone,
                Mode = Enum.Parse<ControlMode>(
                    root.Choice("mode", ["advisory", "supervised", "automatic"]) ?? "advisory",
                    ignoreCase: true
                ),
                Network = network,
                Units = assets.Read("units", (name, section) => RippleKeys.AddTo(UnitSection.Read(name, section, zone), section)),
                Renewables = assets.Renewables(),
                Storage = assets.Storage(),
                Loads = assets.Loads(),
                FlexibleLoads = assets.FlexibleLoads(),
                Grid = assets.Grid(zone),
                TapChangers = switchgear.TapChangers(),
                Capacitors = switchgear.Capacitors(),
                Switches = switchgear.Switches(),
                SimulatedNoise = root.Child("simulation").OptionalNumber("meter_noise", Bounds.Between(0, 0.1)) ?? 0,
                VoltageMeters = assets.Read("voltage_meters", (name, _) => new VoltageMeter { Name = name }),
                FrequencyMeters = assets.FrequencyMeters(),
                ShortfallPrices = new ShortfallPrices(0, 0),
                ForecastFile = root.FilePath("forecasts_file"),
                PkiFolder = root.FilePath("pki_folder", "pki") ?? "",
            };
            NetworkSection.RequireConnected(networkSection, network, site.Switches);
            caseLoads.RemoveAll(load => site.Loads.Any(own => own.Bus == load.Bus));
            foreach (var (asset, section) in assets.Sections.Where(each => caseLoads.Exists(load => load.Name == each.Asset.Name)))
            {
                section.Refuse(true, null, $"the network's file gives the name {asset.Name} to the load of another bus");
            }

            site = site with { Loads = [.. site.Loads, .. caseLoads] };
            root.Refuse(site.PeakLoadMw <= 0 && network.Buses.Count > 0, "loads", "the site needs a load with a peak_mw above 0");
            root.Refuse(
                !site.LeadOrder.Any(),
                null,
                "an island needs a unit or a store with grid_forming: true. Or describe its grid connection"
            );
            site = site with
            {
                Reserve = ReserveOf(root.Child("reserve"), site),
                ShortfallPrices = CommonSections.PricesOf(root.Child("shortfall_prices"), site.Units, site.Storage, site.Grid),
                Cadences = CadencesOf(root.Child("schedule"), site),
                SolveLimits = LimitsOf(root.Child("solver")),
                Servers = ServerSections.Read(root, protocol, out var patterns),
            };
            site = site with { Safeguards = SafeguardSections.Read(root.Child("safeguards"), site, assets.Sections) };
            return new TagSections(site, patterns, protocol).Read(assets.Sections);
        });

    private static ReserveRule ReserveOf(Section section, Site site) =>
        CommonSections.ReserveOf(section, UsualReserve(site)) with
        {
            Risk = section.OptionalNumber("risk", Bounds.Between(0.001, 0.4)),
            RiskLead = section.Duration("risk_lead", "1min", "1d") ?? new ReserveRule().RiskLead,
        };

    private static ReserveRule UsualReserve(Site site) =>
        new()
        {
            LoadShare = 0.1,
            RenewableShare = 0.3,
            HeadroomUpMw = 0.03 * site.PeakLoadMw,
            HeadroomDownMw = 0.03 * site.PeakLoadMw,
        };

    private static Cadences CadencesOf(Section section, Site site)
    {
        var usual = new Cadences();
        var cadences = new Cadences
        {
            DayAheadCron = section.OptionalText("day_ahead") ?? usual.DayAheadCron,
            Intraday = section.Duration("intraday", "1s", "12h") ?? usual.Intraday,
            RealTime = section.Duration("real_time", "100ms", "5min") ?? usual.RealTime,
            ReplanDeviationMw = section.OptionalNumber("replan_deviation_mw", Bounds.Positive) ?? 0.1 * site.PeakLoadMw,
            MaxDataAge = section.Duration("max_data_age", "2s", "1h") ?? usual.MaxDataAge,
            MaxForecastAge = section.Duration("max_forecast_age", "1min") ?? usual.MaxForecastAge,
        };
        section.Refuse(
            !CadenceTriggers.IsValidCron(cadences.DayAheadCron),
            "day_ahead",
            "must be five cron fields, such as \"0 12 * * *\" for noon each day"
        );
        return cadences;
    }

    private static SolveLimits LimitsOf(Section section) =>
        new()
        {
            Gap = section.OptionalNumber("gap", Bounds.Between(0, 0.25)) ?? new SolveLimits().Gap,
            TimeLimit = section.Duration("time_limit", "1s", "1h") ?? new SolveLimits().TimeLimit,
            Scenarios = section.OptionalWhole("scenarios", 0, 30) ?? 0,
        };
}
