using System.Globalization;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>What is known of an export by its shape, and not written in it. This one is for a file of no known publisher.</summary>
internal class Publisher
{
    /// <summary>Null for no known one.</summary>
    public virtual string? Name => null;

    /// <summary>Null where it varies.</summary>
    public virtual bool? IsDayFirst => null;

    /// <summary>Whether its rows stand for any year.</summary>
    public virtual bool IsTypicalYear => false;

    /// <summary>Whether a row that begins with a word ends the table.</summary>
    public virtual bool HasFooter => false;

    /// <summary>How many cells at the end of a header name no column.</summary>
    public virtual int RemarksIn(string[] header) => 0;

    public static Publisher Of(OpenTable table)
    {
        Publisher?[] known = [Entsoe.Of(table), Smard.Of(table), Pvgis.Of(table), PvWatts.Of(table), OpenMeteo.Of(table)];
        return Array.Find(known, publisher => publisher is not null) ?? new Publisher();
    }

    /// <summary>That of its times; null where it has no rule.</summary>
    public virtual TimeZoneInfo? ZoneOn(TimeZoneInfo site, int year) => null;

    /// <summary>What a column would be called in a file of GridOps's own.</summary>
    public virtual ColumnName NameOf(string column, TimeZoneInfo site) => ColumnName.Of(column);

    /// <summary>Null where it is as for any file.</summary>
    public virtual Stamps? StampsOf(string column) => null;

    /// <summary>Whether the present row is to be read.</summary>
    public virtual bool Keeps(RowSource row) => true;

    /// <summary>Whether a column is one of several that add up to a series.</summary>
    public virtual bool IsPart(string column) => false;

    /// <summary>The output in W of a plant whose size a row above the header gives, per unit of that size.</summary>
    private static ColumnName? PvPerUnit(OpenTable table, string label)
    {
        var row = table
            .Title.Select(cells => string.Join(' ', cells).Trim())
            .FirstOrDefault(line => line.StartsWith(label, StringComparison.Ordinal));
        var size = row?.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)[^1].Replace(',', '.');
        return double.TryParse(size, NumberStyles.Float, CultureInfo.InvariantCulture, out var kw) && kw is > 0 and < 1e9
            ? new ColumnName("pv", new Unit(Measure.PerUnit, Invariant($"W of {kw} kWp"), Divisor: 1000 * kw), "pu")
            : null;
    }

    /// <summary>The Transparency Platform. Some zones list a second auction beside the market's own.</summary>
    private sealed class Entsoe(int sequence) : Publisher
    {
        public override string Name => "ENTSO-E";

        public override bool? IsDayFirst => true;

        public static new Entsoe? Of(OpenTable table) =>
            table.Header.Any(name => name.StartsWith("MTU", StringComparison.Ordinal) || name.Contains("BZN|") || name == "Time (CET/CEST)")
                ? new Entsoe(Array.IndexOf(table.Header, "Sequence"))
                : null;

        public override int RemarksIn(string[] header) =>
            header[^1].StartsWith("BZN|", StringComparison.Ordinal) && !header[^1].Contains('[') ? 1 : 0;

        public override bool Keeps(RowSource row) => sequence < 0 || row[sequence] is not [.., >= '2' and <= '9'];
    }

    /// <summary>The German regulator's site. Its prices have a column for each market, named by its country.</summary>
    private sealed class Smard : Publisher
    {
        private static readonly Dictionary<string, string> Markets = new()
        {
            ["Europe/Berlin"] = "deutschland_per_luxemburg germany_per_luxembourg",
            ["Europe/Luxembourg"] = "deutschland_per_luxemburg germany_per_luxembourg",
            ["Europe/Vienna"] = "osterreich austria",
            ["Europe/Zurich"] = "schweiz switzerland",
            ["Europe/Paris"] = "frankreich france",
            ["Europe/Brussels"] = "belgien belgium",
            ["Europe/Amsterdam"] = "niederlande netherlands",
            ["Europe/Warsaw"] = "polen poland",
            ["Europe/Prague"] = "tschechien czech_republic",
        };

        public override string Name => "SMARD";

        public static new Smard? Of(OpenTable table) =>
            table.Header.Any(name =>
                name.EndsWith("uflösungen", StringComparison.Ordinal) || name.EndsWith(" resolutions", StringComparison.Ordinal)
            )
                ? new Smard()
                : null;

        public override TimeZoneInfo? ZoneOn(TimeZoneInfo site, int year) => Zones.Named("Europe/Berlin");

        public override ColumnName NameOf(string column, TimeZoneInfo site)
        {
            var name = ColumnName.Of(column);
            return Markets.GetValueOrDefault(site.Id, "-").Split(' ').Contains(name.Words) ? name with { Words = "price" } : name;
        }
    }

    /// <summary>The European Commission's PV service: hourly series, and typical years made of months of different years.</summary>
    private sealed class Pvgis(OpenTable table) : Publisher
    {
        public override string Name => "PVGIS";

        public override bool IsTypicalYear => table.Header.Contains("G(h)") && !table.Header.Contains("H_sun");

        public override bool HasFooter => true;

        public static new Pvgis? Of(OpenTable table) =>
            table.Header.Contains("T2m") && table.Header.Contains("WS10m") ? new Pvgis(table) : null;

        public override TimeZoneInfo ZoneOn(TimeZoneInfo site, int year) => TimeZoneInfo.Utc;

        public override ColumnName NameOf(string column, TimeZoneInfo site) =>
            column switch
            {
                "P" => PvPerUnit(table, "Nominal power") ?? ColumnName.Of("p_w"),
                "G(i)" or "Gb(i)" or "Gd(i)" or "Gr(i)" => ColumnName.Of("irradiance_w_per_m2"),
                "G(h)" => ColumnName.Of("ghi_w_per_m2"),
                "T2m" => ColumnName.Of("temperature_c"),
                "WS10m" => ColumnName.Of("wind_10m_m_per_s"),
                _ => ColumnName.Of(column),
            };

        public override bool IsPart(string column) => column is "Gb(i)" or "Gd(i)" or "Gr(i)";
    }

    /// <summary>NREL's PV calculator: the hours of a typical year, in local standard time.</summary>
    private sealed class PvWatts(OpenTable table) : Publisher
    {
        private const string Output = "AC System Output (W)";

        public override string Name => "PVWatts";

        public override bool IsTypicalYear => true;

        public static new PvWatts? Of(OpenTable table) =>
            table.Header.Contains(Output) && table.Header.Contains("Month") ? new PvWatts(table) : null;

        public override TimeZoneInfo ZoneOn(TimeZoneInfo site, int year) => Zones.StandardTimeOf(site, year);

        public override ColumnName NameOf(string column, TimeZoneInfo site) =>
            (column == Output ? PvPerUnit(table, "DC System Size") : null) ?? ColumnName.Of(column);
    }

    /// <summary>It keeps one offset from UTC for a whole answer, whatever the clocks of the zone that it names do meanwhile.</summary>
    private sealed class OpenMeteo(TimeZoneInfo zone) : Publisher
    {
        public override string Name => "Open-Meteo";

        public override bool HasFooter => true;

        public static new OpenMeteo? Of(OpenTable table) =>
            table
                .Title.Zip(table.Title.Skip(1), (names, values) => values.ElementAtOrDefault(Array.IndexOf(names, "utc_offset_seconds")))
                .Select(cell =>
                    int.TryParse(cell, CultureInfo.InvariantCulture, out var seconds) ? Zones.Fixed(TimeSpan.FromSeconds(seconds)) : null
                )
                .FirstOrDefault(each => each is not null)
                is { } zone
                ? new OpenMeteo(zone)
                : null;

        public override TimeZoneInfo ZoneOn(TimeZoneInfo site, int year) => zone;

        public override ColumnName NameOf(string column, TimeZoneInfo site) => ColumnName.Of(column.Replace("_instant", ""));

        /// <summary>Its radiation is the mean of the hour before, and all else is at the instant.</summary>
        public override Stamps? StampsOf(string column) =>
            ColumnName.Of(column).Unit?.Measure == Measure.Irradiance && !column.Contains("_instant") ? Stamps.End : Stamps.Instant;
    }
}
