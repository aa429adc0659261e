using GridOps.Domain.Assets;
using GridOps.Domain.Resources;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Files.Assets;
using GridOps.Files.Yaml;
using GridOps.Planning.Forecasting;

namespace GridOps.Files.Sites;

/// <summary>The keys that site files and case files share.</summary>
internal static class CommonSections
{
    private const int Version = 1;

    /// <summary>A newer file is refused at once, since its other keys would only give misleading errors.</summary>
    public static void RequireVersion(Section root, string path)
    {
        if (root.Whole("version", 1, int.MaxValue) is var version and > Version)
        {
            throw new BadInputException(path, null, Invariant($"it is of version {version}, and this GridOps reads version {Version}"));
        }
    }

    public static TimeZoneInfo TimeZoneOf(Section root)
    {
        if (root.OptionalText("time_zone") is not { } name)
        {
            return TimeZoneInfo.Utc;
        }

        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
        {
            return zone;
        }

        var advice = Spelling.Advice(name, TimeZoneInfo.GetSystemTimeZones().Select(each => each.Id));
        root.Refuse(true, "time_zone", $"{Spelling.Quote(name)} is not a time zone of this machine, such as Europe/Lisbon. {advice}");
        return TimeZoneInfo.Utc;
    }

    public static string? CurrencyOf(Section root)
    {
        var code = root.OptionalText("currency");
        root.Refuse(
            code is not null && (code.Length != 3 || !code.All(char.IsAsciiLetter)),
            "currency",
            "must be three letters, such as EUR"
        );
        return code?.ToUpperInvariant();
    }

    public static Holidays HolidaysOf(Section root) =>
        root.Child("holidays") is { IsPresent: true } section
            ? new Holidays(section.Choice("country", WorkingCalendar.Countries), section.Dates("dates"))
            : Holidays.None;

    public static WindCurve WindCurveOf(Section section)
    {
        var (usual, speed) = (new WindCurve(), Bounds.Between(0, 100));
        var curve = new WindCurve(
            section.OptionalNumber("cut_in_m_per_s", speed) ?? usual.CutInMPerS,
            section.OptionalNumber("rated_m_per_s", speed) ?? usual.RatedMPerS,
            section.OptionalNumber("cut_out_m_per_s", speed) ?? usual.CutOutMPerS
        );
        section.Refuse(
            curve.CutInMPerS >= curve.RatedMPerS || curve.RatedMPerS > curve.CutOutMPerS,
            "rated_m_per_s",
            "must be between the cut-in and cut-out speeds"
        );
        return curve;
    }

    public static SearchSize SearchOf(Section section, SearchSize usual) =>
        new(
            section.OptionalWhole("bats", 4, 1000) ?? usual.Bats,
            section.OptionalWhole("iterations", 1, 100_000) ?? usual.Iterations,
            section.OptionalWhole("max_front", 10, 4000) ?? usual.MaxFront
        );

    public static ReserveRule ReserveOf(Section section, ReserveRule usual) =>
        new()
        {
            FixedMw = section.OptionalNumber("fixed_mw", Bounds.NotNegative) ?? usual.FixedMw,
            LoadShare = section.OptionalNumber("load_share", Bounds.Share) ?? usual.LoadShare,
            RenewableShare = section.OptionalNumber("renewable_share", Bounds.Share) ?? usual.RenewableShare,
            CoversLargestUnit = section.Flag("largest_unit") ?? usual.CoversLargestUnit,
            DownLoadShare = section.OptionalNumber("down_load_share", Bounds.Share) ?? usual.DownLoadShare,
            HeadroomUpMw = section.OptionalNumber("headroom_up_mw", Bounds.NotNegative) ?? usual.HeadroomUpMw,
            HeadroomDownMw = section.OptionalNumber("headroom_down_mw", Bounds.NotNegative) ?? usual.HeadroomDownMw,
            StorageDuration = section.Duration("storage_duration", "1min", "1d") ?? usual.StorageDuration,
        };

    public static ShortfallPrices PricesOf(Section section, IEnumerable<Asset> assets)
    {
        var energyPerMwh = section.OptionalNumber("energy_per_mwh", Bounds.Positive) ?? UsualPrices(assets).EnergyPerMwh;
        var reservePerMwh = section.OptionalNumber("reserve_per_mwh", Bounds.Positive) ?? energyPerMwh / 5;
        section.Refuse(
            reservePerMwh >= energyPerMwh / 2,
            "reserve_per_mwh",
            "must be below half of energy_per_mwh, or plans shed load to keep reserve"
        );
        var leastPerMwh = 2 * assets.OfType<GridConnection>().Sum(GridReader.PeakPricePerMwh);
        section.Refuse(
            energyPerMwh < leastPerMwh,
            "energy_per_mwh",
            Invariant($"must be at least {leastPerMwh:0} per MWh, or plans shed load to avoid a demand charge")
        );
        return new ShortfallPrices(energyPerMwh, reservePerMwh);
    }

    /// <summary>They follow the assets' own costs, so that they hold in any currency.</summary>
    public static ShortfallPrices UsualPrices(IEnumerable<Asset> assets)
    {
        var dearestPerMwh = assets.SelectMany(asset => AssetReader.For(asset).PricesOf(asset)).Append(1).Max();
        return new ShortfallPrices(200 * dearestPerMwh, 40 * dearestPerMwh);
    }
}
