using System.Text;
using GridOps.Cli;
using GridOps.Files.Series;
using GridOps.Files.Sites;
using GridOps.Operations.Ports;

namespace GridOps.Tests.Support;

/// <summary>A small site in Vienna that thinks in kW, and files for it that exist only in memory.</summary>
internal static class Works
{
    public const string Yaml = """
        version: 1
        name: Works
        time_zone: Europe/Vienna
        currency: EUR
        solver: {gap: 0.05}
        schedule: {real_time: 5min, intraday: 1h}
        grid: {max_import_kw: 900, buy_price_per_kwh: 0.1}
        loads:
          hall: {peak_kw: 300}
          office: {peak_kw: 100}
        pv: {roof: {rated_kw: 200}}
        wind: {mast: {rated_kw: 50, hub_height_m: 40}}

        """;

    public static Site Site { get; } = SiteOf(Yaml);

    public static Site SiteOf(string yaml) => SiteFile.Read(Sent(yaml, "site.yaml"), Sites.Rules);

    public static Document Sent(string text, string name = "f.csv") => Sent(Encoding.UTF8.GetBytes(text), name);

    public static Document Sent(byte[] bytes, string name = "f.csv") => new(name, [new SuppliedFile(name, bytes)]);

    /// <summary>Every column that has a meaning.</summary>
    public static SeriesTable Read(Document document, SeriesOptions? options = null) =>
        SeriesFile.Read(
            document,
            new SeriesRequest(Site.TimeZone, new Vocabulary(Site.Assets), sense => sense.Meaning.Subject != Subject.Other)
            {
                Currency = Site.Currency,
                Options = options ?? new SeriesOptions { AreFlags = true },
            }
        );

    /// <summary>As "15 23:00-00:00 0.5": the day and times in UTC, and the value. A value at an instant has no end.</summary>
    public static string Show(TimeSeries? series) =>
        string.Join(
            " | ",
            from interval in series?.Intervals() ?? []
            let end = series!.IsHeld ? Invariant($"-{interval.Period.End.UtcDateTime:HH:mm}") : ""
            select Invariant($"{interval.Period.Start.UtcDateTime:dd HH:mm}{end} {interval.Value:0.######}")
        );
}
