using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Files.Assets;
using GridOps.Files.Yaml;
using GridOps.Operations.Scheduling;

namespace GridOps.Files.Sites;

/// <summary>What the field protocol and the journal allow, which this reader does not know by itself.</summary>
/// <param name="NodeFault">Why a node id is not one; null where it is.</param>
/// <param name="SecurityPolicies">The names of the secure policies.</param>
/// <param name="JournalUrlFault">Why a URL is not that of a journal; null where it is.</param>
public sealed record ProtocolRules(
    Func<string, string?> NodeFault,
    IReadOnlyList<string> SecurityPolicies,
    Func<string, string?> JournalUrlFault
);

/// <summary>Reads <c>site.yaml</c>. The keys and their defaults are listed in docs/site-file.md.</summary>
public static class SiteFile
{
    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static Site Read(string path, ProtocolRules protocol) => Read(new Document(path), protocol);

    /// <summary>The key <c>journal</c> alone, so that tokens and backups can be had while the rest of the file is at fault.</summary>
    /// <exception cref="BadInputException">With what is wrong.</exception>
    public static string? ReadJournal(string path, ProtocolRules protocol) => YamlFile.Read(new Document(path), root =>
        {
            CommonSections.RequireVersion(root, path);
            root.AllowOtherKeys(["journal"]);
            return JournalOf(root, protocol);
        });

    internal static Site Read(Document document, ProtocolRules protocol) =>
        YamlFile.Read(document, root => Read(root, document.Path, protocol));

    internal static Site Read(Section root, string path, ProtocolRules protocol)
    {
        CommonSections.RequireVersion(root, path);
        root.Require("time_zone");
        var (zone, networkSection) = (CommonSections.TimeZoneOf(root), root.Child("network"));
        var (network, caseLoads) = NetworkSection.ReadForSite(networkSection);
        var assets = new AssetSections(root, network)
        {
            Zone = zone,
            Currency = CommonSections.CurrencyOf(root),
            Holidays = CommonSections.HolidaysOf(root),
        };
        var forecasts = SourceSections.FileOf(root, "forecasts_file");
        var site = new Site
        {
            Name = root.Text("name"),
            TimeZone = zone,
            Mode = Enum.Parse<ControlMode>(root.Choice("mode", ["advisory", "supervised", "automatic"]) ?? "advisory", ignoreCase: true),
            Network = network,
            SimulatedNoise = root.Child("simulation").OptionalNumber("meter_noise", Bounds.Between(0, 0.1)) ?? 0,
            ShortfallPrices = new ShortfallPrices(0, 0),
            ForecastFile = forecasts?.Location,
            Forecasts = forecasts,
            WeatherUrl = SourceSections.UrlOf(root, "weather_url"),
            Currency = assets.Currency,
            Position = PositionOf(root.Child("position")),
            Holidays = assets.Holidays,
            Journal = JournalOf(root, protocol),
            Retention = RetentionOf(root.Child("retention")),
            Alarms = AlarmSections.Read(root.Child("alarms")),
            PkiFolder = root.FilePath("pki_folder", "pki") ?? "",
        };
        site = site.With(AssetReader.All.SelectMany(reader => reader.Read(assets)));
        NetworkSection.RequireConnected(networkSection, network, site.Switches);
        caseLoads.RemoveAll(load => site.Loads.Any(own => own.Bus == load.Bus));
        foreach (var (asset, section) in assets.Sections.Where(each => caseLoads.Exists(load => load.Name == each.Asset.Name)))
        {
            section.Refuse(true, null, $"the network's file gives the name {asset.Name} to the load of another bus");
        }

        site = site with { Loads = [.. site.Loads, .. caseLoads] };
        if (!root.FileHasErrors)
        {
            var size = new Plausibility([.. site.Assets]);
            assets.Sections.ForEach(each => AssetReader.For(each.Asset).Question(each.Asset, each.Section, size));
        }

        foreach (var (_, section) in assets.Sections.Where(each => each.Asset is StorageUnit && site.Grid is null))
        {
            section.Refuse(section.Has("backup_soc"), "backup_soc", "is for when the grid is lost, and the site has no grid. Use min_soc");
        }

        root.Refuse(site.PeakLoadMw <= 0 && network.Buses.Count > 0, "loads", "the site needs a load with a peak_mw above 0");
        root.Refuse(
            !site.LeadOrder.Any(),
            null,
            "an island needs a unit or a store with grid_forming: true. Or describe its grid connection"
        );
        site = site with
        {
            Reserve = ReserveOf(root.Child("reserve"), site),
            ShortfallPrices = CommonSections.PricesOf(root.Child("shortfall_prices"), site.Assets),
            Cadences = CadencesOf(root.Child("schedule"), site),
            SolveLimits = LimitsOf(root.Child("solver")),
            Servers = ServerSections.Read(root, protocol, out var patterns),
        };
        site = site with { Safeguards = SafeguardSections.Read(root.Child("safeguards"), site, assets.Sections) };
        return new TagSections(site, root, patterns, protocol).Read(assets.Sections);
    }

    private static string? JournalOf(Section root, ProtocolRules protocol)
    {
        if (root.OptionalText("journal") is not { } url || !url.Contains("://", StringComparison.Ordinal))
        {
            return root.FilePath("journal");
        }

        var fault = protocol.JournalUrlFault(url);
        root.Refuse(fault is not null, "journal", fault ?? "");
        return url;
    }

    /// <summary>The least of each is what the loop itself reads back: plans in force, and the weeks that forecasts learn from.</summary>
    private static Retention RetentionOf(Section section)
    {
        var retention = new Retention
        {
            Detail = section.Duration("detail", "2d", "3660d") ?? new Retention().Detail,
            History = section.Duration("history", "60d", "3660d") ?? new Retention().History,
            Trends = section.Duration("trends", "60d", "3660d") ?? new Retention().Trends,
        };
        section.Refuse(retention.Detail > retention.History, "detail", "must not be longer than retention.history");
        return retention;
    }

    private static Position? PositionOf(Section section) =>
        section.IsPresent
            ? new Position(
                section.Number("latitude_deg", Bounds.Between(-90, 90)),
                section.Number("longitude_deg", Bounds.Between(-180, 180))
            )
            : null;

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
