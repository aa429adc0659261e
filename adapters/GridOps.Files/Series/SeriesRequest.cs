using GridOps.Domain.Time;

namespace GridOps.Files.Series;

/// <summary>What a reader wants of a file of series.</summary>
/// <param name="Zone">For times of which neither the file nor the user says more.</param>
/// <param name="Vocabulary">The site's names.</param>
/// <param name="Wants">Whether a column is of use. The others are passed over unread.</param>
internal sealed record SeriesRequest(TimeZoneInfo Zone, Vocabulary Vocabulary, Func<Sense, bool> Wants)
{
    public SeriesOptions Options { get; init; } = new();

    /// <summary>The site's; null where it names none.</summary>
    public string? Currency { get; init; }

    /// <summary>Whether it may be a historian's export of years, which has limits of its own.</summary>
    public bool MayBeLong { get; init; }

    /// <summary>Is applied to each series as it is made, so that the whole file need not be in memory at its own step.</summary>
    public Func<TimeSeries, TimeSeries> Reduce { get; init; } = series => series;

    /// <summary>Is told the share that is done. It may throw, to end the reading.</summary>
    public Action<double> Progress { get; init; } = _ => { };
}

/// <summary>A column or tag that was read, with what <c>gridops inspect</c> shows of it.</summary>
/// <param name="Name">As the file has it.</param>
/// <param name="Sense">What it was taken for.</param>
/// <param name="Series">In MW, per unit, per MWh, W/m², m/s or °C.</param>
/// <param name="Figures">Of the series at the file's own step.</param>
internal sealed record SeriesColumn(string Name, Sense Sense, TimeSeries Series, SeriesFigures Figures);

/// <summary>In the units of the series.</summary>
internal sealed record SeriesFigures(int Values, Period Span, TimeSpan Step, IReadOnlyList<Period> Gaps, double Least, double Greatest)
{
    /// <summary>Over time, in hours.</summary>
    public double Integral { get; init; }

    public Stamps Stamps { get; init; }

    /// <summary>Values that were left out for their quality.</summary>
    public int Bad { get; init; }
}

/// <summary>A column, a tag or a row that was not read.</summary>
/// <param name="Name">As the file has it.</param>
/// <param name="Why">In words.</param>
/// <param name="IsNotable">Whether the user may well have meant it to be read.</param>
internal sealed record Unread(string Name, string Why, bool IsNotable = false);

/// <summary>All that was understood of a file.</summary>
internal sealed record SeriesTable(string Path, string Format, int HeaderLine, IReadOnlyList<SeriesColumn> Columns)
{
    /// <summary>The zone of its times, and where that is from.</summary>
    public required string Zone { get; init; }

    public required IReadOnlyList<Unread> Ignored { get; init; }

    /// <summary>The names that the user gave another name, and which the file does not have.</summary>
    public IReadOnlyList<string> Unmatched { get; init; } = [];

    /// <summary>Its parts added up; null where it has no such column.</summary>
    public TimeSeries? Of(Meaning meaning) =>
        Columns.Where(column => column.Sense.Meaning == meaning).Select(column => column.Series).ToList() is [_, ..] parts
            ? SeriesMath.Sum(parts)
            : null;
}
