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
    private const int Version = 1;

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static Site Read(string path, ProtocolRules protocol) => YamlFile.Read(path, root =>
    {
        if (root.Whole("version", 1, int.MaxValue) is var version and > Version)
        {
            throw new BadInputException(path, null, Invariant($"it is of version {version}, and this GridOps reads version {Version}"));
        }

        var (zone, network) = (TimeZoneOf(root), NetworkSection.Read(root.Child("network")));
        var assets = new AssetSections(root, network);
        var site = new Site
        {
            Name = root.Text("name"),
            TimeZone = zone,
            Mode = root.Choice("mode", ["advisory", "automatic"]) == "automatic" ? ControlMode.Automatic : ControlMode.Advisory,
            Network = network,
            Units = assets.Read("units", UnitSection.Read),
            Renewables = assets.Renewables(),
            Storage = assets.Storage(),
            Loads = assets.Loads(),
            Grid = assets.Grid(zone),
            TapChangers = assets.TapChangers(),
            Capacitors = assets.Capacitors(),
            VoltageMeters = assets.Read("voltage_meters", (name, _) => new VoltageMeter { Name = name }),
            ShortfallPrices = new ShortfallPrices(0, 0),
            ForecastFile = root.FilePath("forecasts_file"),
            PkiFolder = root.FilePath("pki_folder", "pki") ?? "",
        };
        root.Refuse(site.PeakLoadMw == 0, "loads", "the site needs a load with a peak_mw above 0");
        root.Refuse(!site.LeadOrder.Any(), null, "an island needs a unit or a store with grid_forming: true. Or describe its grid connection");
        site = site with
        {
            Reserve = ReserveOf(root.Child("reserve"), site),
            ShortfallPrices = PricesOf(root.Child("shortfall_prices"), site),
            Cadences = CadencesOf(root.Child("schedule"), site),
            SolveLimits = LimitsOf(root.Child("solver")),
            Servers = ServerSections.Read(root, protocol, out var patterns),
        };
        return new TagSections(site, patterns, protocol).Read(assets.Sections);
    });

    private static TimeZoneInfo TimeZoneOf(Section root)
    {
        var name = root.Text("time_zone");
        if (name == "" || TimeZoneInfo.TryFindSystemTimeZoneById(name, out _))
        {
            return name == "" ? TimeZoneInfo.Utc : TimeZoneInfo.FindSystemTimeZoneById(name);
        }

        var advice = Spelling.Advice(name, TimeZoneInfo.GetSystemTimeZones().Select(zone => zone.Id));
        root.Refuse(true, "time_zone", $"{Spelling.Quote(name)} is not a time zone of this machine, such as Europe/Lisbon. {advice}");
        return TimeZoneInfo.Utc;
    }

    private static ReserveRule ReserveOf(Section section, Site site) => new()
    {
        FixedMw = section.OptionalNumber("fixed_mw", Bounds.NotNegative) ?? 0,
        LoadShare = section.OptionalNumber("load_share", Bounds.Share) ?? 0.1,
        RenewableShare = section.OptionalNumber("renewable_share", Bounds.Share) ?? 0.3,
        HeadroomUpMw = section.OptionalNumber("headroom_up_mw", Bounds.NotNegative) ?? 0.03 * site.PeakLoadMw,
        HeadroomDownMw = section.OptionalNumber("headroom_down_mw", Bounds.NotNegative) ?? 0.03 * site.PeakLoadMw,
        StorageDuration = section.Duration("storage_duration", "1min", "1d") ?? new ReserveRule().StorageDuration,
    };

    /// <summary>The defaults follow the site's own costs, so that they hold in any currency.</summary>
    private static ShortfallPrices PricesOf(Section section, Site site)
    {
        var gridPrices = site.Grid is { } grid ? new[] { grid.BuyPrice, grid.SellPrice } : [];
        var dearestPerMwh = site.Units.Select(unit => unit.Cost.PerHourAt(unit.MaxPowerMw) / unit.MaxPowerMw)
            .Concat(site.Storage.Select(store => store.WearCostPerMwh))
            .Concat(gridPrices.SelectMany(tariff => tariff.Steps.Select(step => Math.Abs(step.PricePerMwh))))
            .Concat(gridPrices.SelectMany(tariff => tariff.Dated?.Points ?? []).Select(point => Math.Abs(point.Value)))
            .Append(1).Max();
        var energyPerMwh = section.OptionalNumber("energy_per_mwh", Bounds.Positive) ?? 200 * dearestPerMwh;
        var reservePerMwh = section.OptionalNumber("reserve_per_mwh", Bounds.Positive) ?? energyPerMwh / 5;
        section.Refuse(reservePerMwh >= energyPerMwh / 2, "reserve_per_mwh", "must be below half of energy_per_mwh, or plans shed load to keep reserve");
        return new ShortfallPrices(energyPerMwh, reservePerMwh);
    }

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
        };
        section.Refuse(
            !CadenceTriggers.IsValidCron(cadences.DayAheadCron), "day_ahead", "must be five cron fields, such as \"0 12 * * *\" for noon each day");
        return cadences;
    }

    private static SolveLimits LimitsOf(Section section) => new()
    {
        Gap = section.OptionalNumber("gap", Bounds.Between(0, 0.25)) ?? new SolveLimits().Gap,
        TimeLimit = section.Duration("time_limit", "1s", "1h") ?? new SolveLimits().TimeLimit,
    };
}
