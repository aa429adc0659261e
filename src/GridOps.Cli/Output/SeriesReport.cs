using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Series;
using Spectre.Console;

namespace GridOps.Cli.Output;

/// <summary>
/// What was understood of a file of series. Without a site, times are shown in UTC, and each column in units that suit it.
/// </summary>
internal sealed class SeriesReport(SeriesTable table, Site? site)
{
    private const int MaxListed = 100;

    private readonly TimeZoneInfo _zone = site?.TimeZone ?? TimeZoneInfo.Utc;
    private readonly Vocabulary _vocabulary = new(site?.Assets ?? []);

    public object ToJson(IReadOnlyList<string> warnings) =>
        new
        {
            file = table.Path,
            format = table.Format,
            zone = table.Zone,
            columns = table.Columns.Select(column => new
            {
                name = column.Name,
                meaning = column.Sense.Meaning.ToString(),
                unit = column.Sense.Unit.Text,
                stamps = column.Figures.Stamps.ToString().ToLowerInvariant(),
                stepSeconds = column.Figures.Step.TotalSeconds,
                from = column.Figures.Span.Start,
                until = column.Figures.Span.End,
                values = column.Figures.Values,
                badValues = column.Figures.Bad,
                gapCount = column.Figures.Gaps.Count,
                gaps = column.Figures.Gaps.Take(MaxListed).Select(gap => new { from = gap.Start, until = gap.End }),
                rangeUnit = OurUnitOf(column),
                least = column.Figures.Least * (RatingMw(column) ?? 1),
                greatest = column.Figures.Greatest * (RatingMw(column) ?? 1),
                energyMwh = column.Figures.Integral * RatingMw(column),
            }),
            ignored = table.Ignored.Select(each => new { name = each.Name, why = each.Why }),
            warnings,
        };

    public void Print(IAnsiConsole console)
    {
        console.Say($"{table.Path}: {table.Format}. Its time zone is {table.Zone}.");
        var timings = table.Columns.GroupBy(column => (column.Figures.Span, column.Figures.Step, column.Figures.Stamps)).ToList();
        foreach (var alike in timings.Take(MaxListed))
        {
            var (span, step, stamps) = alike.Key;
            var meaning =
                stamps == Stamps.Instant
                    ? "Values are joined by straight lines"
                    : $"Each time is the {stamps.ToString().ToLowerInvariant()} of its interval";
            console.Say($"\nFrom {When(span.Start)} to {When(span.End)} in {_zone.Id}, every {Length(step)}. {meaning}.");
            console.Write(Tables.Of(alike.Select(RowOf), "Column", "Meaning", "Unit", ">Values", ">Least", ">Greatest", ">Energy", "Gaps"));
        }

        if (table.Ignored.Count > 0)
        {
            console.Say("");
            console.Write(Tables.Of(table.Ignored.Take(MaxListed).Select(each => new[] { each.Name, each.Why }), "Ignored", "Why"));
            console.Say(
                table.Ignored.Count > MaxListed ? Invariant($"and {table.Ignored.Count - MaxListed} more, which --json lists\n") : ""
            );
        }
    }

    private static string Length(TimeSpan length) =>
        length.TotalSeconds < 60 ? Invariant($"{length.TotalSeconds:0.###} s")
        : length.TotalHours < 1 ? Invariant($"{length.TotalMinutes:0.#} min")
        : length.TotalDays < 2 ? Invariant($"{length.TotalHours:0.##} h")
        : Invariant($"{length.TotalDays:0.#} days");

    private string When(DateTimeOffset instant) => Invariant($"{_zone.WallClock(instant):yyyy-MM-dd HH:mm}");

    /// <summary>What turns a column's series into MW; null where nothing does.</summary>
    private double? RatingMw(SeriesColumn column) =>
        column.Sense.Unit.Measure switch
        {
            Measure.Power or Measure.Energy or Measure.Counter => 1,
            Measure.PerUnit => _vocabulary.RatingMw(column.Sense.Meaning) is > 0 and var ratingMw ? ratingMw : null,
            _ => null,
        };

    private string OurUnitOf(SeriesColumn column) =>
        RatingMw(column) is not null
            ? "MW"
            : column.Sense.Unit.Measure switch
            {
                Measure.Price => "per MWh",
                Measure.Irradiance => "W/m²",
                Measure.Speed => "m/s",
                Measure.Temperature => "°C",
                _ => "per unit",
            };

    private string[] RowOf(SeriesColumn column)
    {
        var (figures, unit, toMw) = (column.Figures, column.Sense.Unit, RatingMw(column));
        var display = site?.Display ?? Display.For(figures.Greatest);
        var gaps =
            figures.Gaps.Count == 0 ? "none" : Invariant($"{figures.Gaps.Count}, up to {Longest(figures.Gaps.MaxBy(gap => gap.Duration))}");
        return
        [
            column.Name,
            column.Sense.Meaning.Subject == Subject.Other && site is null ? "not known without a site" : column.Sense.Meaning.ToString(),
            unit.Measure == Measure.PerUnit && toMw is { } ratingMw ? $"{unit.Text}, on {display.Power(ratingMw)}" : unit.Text,
            Invariant($"{figures.Values:N0}"),
            Shown(figures.Least),
            Shown(figures.Greatest),
            toMw is { } factor ? display.Energy(factor * figures.Integral, "N1") : "",
            figures.Bad > 0 ? Invariant($"{gaps}; {figures.Bad:N0} bad") : gaps,
        ];

        string Shown(double value) => toMw is { } factor ? display.Power(factor * value) : Invariant($"{value:0.###} {OurUnitOf(column)}");

        string Longest(Period gap) => $"{Length(gap.Duration)} from {When(gap.Start)}";
    }
}
