using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>Reads a file of time series in any of the forms of docs/series.md. Every reader of series goes through here.</summary>
internal sealed class SeriesFile
{
    private const long MaxLongBytes = 4L << 30;
    private const long MaxLongCells = 60_000_000;
    private const long MaxCells = 10_000_000;
    private const int LongColumn = 200_000;

    private readonly Document _document;
    private readonly OpenTable _table;
    private readonly SeriesRequest _request;
    private readonly Publisher _publisher;
    private readonly TimeColumns _times;
    private readonly StampReader _stamps;
    private readonly Naming _naming;

    private SeriesFile(Document document, OpenTable table, SeriesRequest request)
    {
        _document = document;
        _table = table;
        _request = request;
        _publisher = Publisher.Of(table);
        table.Remarks = _publisher.RemarksIn(table.Header);
        _times = SeriesHeader.TimesOf(table.Header, request.Options);
        _stamps = new StampReader(table, _times, request.Options);
        _naming = new Naming(table, _publisher, request);
    }

    private static int ThisYear => TimeProvider.System.GetUtcNow().Year;

    private SeriesOptions Options => _request.Options;

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static SeriesTable Read(Document document, SeriesRequest request)
    {
        var file = new TableFile(document, rows => SeriesHeader.Find(rows, request.Options))
        {
            MaxBytes = MayBeLong(document, request) ? MaxLongBytes : TextFile.MaxBytes,
            FromOtherText = text => EntsoeDocument.TableOf(document.Path, text) ?? OpenMeteoAnswer.TableOf(document.Path, text),
        };
        using var table = file.Open()
            ?? throw new BadInputException(
                document.Path,
                null,
                "it has no header with a column of times and at least one other, separated by commas, semicolons or tabs. "
                    + $"If its times have another name, give that, as with {request.Options.SayColumn("NAME", "time")}"
            );
        return new SeriesFile(document, table, request).Read();
    }

    /// <summary>Refuses a name that the user has given another, and which none of the files has.</summary>
    public static void RequireMatched(IReadOnlyList<SeriesTable> tables)
    {
        var first = tables[0];
        var names = first.Columns.Select(column => column.Name).Concat(first.Ignored.Select(each => each.Name)).ToList();
        BadInputException.ThrowIfAny(
            from name in first.Unmatched
            where tables.All(table => table.Unmatched.Contains(name))
            select new InputError(
                first.Path,
                first.HeaderLine,
                null,
                $"it has no column {Spelling.Quote(name)}. {Spelling.Advice(name, names)}".TrimEnd()
            )
        );
    }

    /// <summary>Names the columns that have a unit of power, or nearly a known name, and were not read.</summary>
    public static void WarnOfUnread(Document document, SeriesTable table)
    {
        var unread = table.Ignored.Where(each => each.IsNotable).Select(each => $"{Spelling.Quote(each.Name)} ({each.Why})").ToList();
        if (unread.Count > 0)
        {
            document.Warn(
                $"not read: {string.Join(", ", unread.Take(8))}{(unread.Count > 8 ? Invariant($" and {unread.Count - 8} more") : "")}"
            );
        }
    }

    /// <summary>The refusal of a file that lacks a series, with the way to read another column as that.</summary>
    /// <param name="table">What was read.</param>
    /// <param name="names">The names that would do.</param>
    /// <param name="example">One of them, less its unit.</param>
    /// <param name="options">For the way to say it.</param>
    public static BadInputException Lacking(SeriesTable table, string names, string example, SeriesOptions options)
    {
        var others = string.Join(", ", table.Ignored.Take(8).Select(each => $"{Spelling.Quote(each.Name)} ({each.Why})"));
        var advice =
            others == "" ? "" : $". Not read: {others}. To read a column under another name, give {options.SayColumn("NAME", example)}";
        return new BadInputException(table.Path, table.HeaderLine, $"it needs a column named {names}{advice}");
    }

    private static bool MayBeLong(Document document, SeriesRequest request) => request.MayBeLong && document.IsOnDisk;

    private SeriesTable Read()
    {
        var rows = new RowReader(_table, _times, _naming, _stamps, _request);
        var all = rows.ReadAll(_document, _publisher, MayBeLong(_document, _request) ? MaxLongCells : MaxCells);
        rows.Numbers.RequireOneMark();
        rows.Qualities.ToList().ForEach(quality => quality.RequireClear());
        var chosen = _naming.Chosen(all);
        _naming.QuestionSlips(all);
        _naming.Warnings.ForEach(_document.Warn);

        var year = TypicalYear();
        var zone = FileZone.Of(_document, _table, _times, _publisher, _request, year ?? ThisYear);
        var timeline = new Timeline(_table, _stamps, _stamps.Read(zone.Zone, _publisher.IsDayFirst, year), Options);
        var columns = new List<SeriesColumn>();
        foreach (var (index, cells) in chosen.Index())
        {
            _request.Progress(0.5 + (0.5 * index / chosen.Count));
            columns.AddRange(ColumnOf(cells, rows.Numbers, timeline, zone) is { } column ? [column] : []);

            // Left to itself, the collector lets the working copies of long columns pile up to as much again as the file takes.
            if (cells.Count > LongColumn && index % 2 == 0 && MayBeLong(_document, _request))
            {
                GC.Collect();
            }
        }

        BadInputException.ThrowIfAny(_table.Errors);
        var format =
            _publisher.Name is { } publisher && !_table.Format.Contains(publisher) ? $"{publisher} {_table.Format}" : _table.Format;
        return new SeriesTable(_table.Path, format, _table.HeaderLine, columns)
        {
            Zone = _stamps.AreAllZoned ? "as each row gives it" : $"{zone.Zone.Id}, {zone.Source}",
            Ignored = _naming.Ignored,
            Unmatched =
            [
                .. Options
                    .Columns.Select(each => each.From)
                    .Where(name => !_naming.HasSeen(name) && !rows.Qualities.Any(each => each.Has(name))),
            ],
        };
    }

    /// <summary>Null for a file whose rows have years of their own.</summary>
    private int? TypicalYear()
    {
        if (
            !_publisher.IsTypicalYear
            && (!_times.Has(TimePart.Month) || _times.Has(TimePart.Year) || _times.Has(TimePart.Date) || !_times.HasDate)
        )
        {
            return null;
        }

        var year = Options.Year ?? ThisYear - 1;
        if (Options.Year is null)
        {
            _document.Warn(
                Invariant($"its rows are of a typical year, and are read as {year}. For another, give {Options.Say("year", "YEAR")}")
            );
        }

        return year;
    }

    private SeriesColumn? ColumnOf(Cells cells, Numbers numbers, Timeline timeline, FileZone zone)
    {
        var rows = new List<Placed>(cells.Count);
        var bad = 0;
        for (var index = 0; index < cells.Count; index++)
        {
            var cell = cells[index];
            var isBad = cells.Qualities is [var quality, ..] && quality.IsBad(cell.Grade);
            bad += isBad ? 1 : 0;
            rows.Add(new Placed(0, 0, isBad ? double.NaN : numbers.ValueOf(cell.Number), cell.Line, cell.Stamp));
        }

        cells.Release();
        if (cells.Sense.Unit.Measure == Measure.Energy && rows.Count == 1 && _stamps.Shown is null)
        {
            _table.Refuse(rows[0].Line, cells.Name, "one row does not show how long the interval of its energy is");
        }

        var isCounter = cells.Sense.Unit.Measure == Measure.Counter;
        var stamps = isCounter ? Stamps.Start : StampsOf(cells, timeline, zone);
        var column = new SeriesValues(_document, _table, cells, _request).Of(timeline.Place(rows, stamps), stamps, bad);
        _naming.Ignored.AddRange(column is null ? [new Unread(cells.Name, "it has no good values", IsNotable: true)] : []);
        return column;
    }

    private Stamps StampsOf(Cells cells, Timeline timeline, FileZone zone)
    {
        // Ranges and numbered hours leave nothing to choose.
        var isFixed = _stamps.NumberedStep is not null || _stamps.HasRanges;
        if (
            (
                (isFixed ? _stamps.Shown : Options.Stamps)
                ?? _publisher.StampsOf(cells.Name)
                ?? _stamps.Shown
                ?? TitleNotes.StampsIn(_table)
            ) is
            { } known
        )
        {
            return known;
        }

        if (cells.Sense.Unit.Measure is not (Measure.Energy or Measure.Price) && cells.Sense.Meaning.Subject != Subject.Inflow)
        {
            return Stamps.Instant;
        }

        if (_stamps.HasDayEnds)
        {
            return Stamps.End;
        }

        if (!timeline.RunsToMidnight)
        {
            return Stamps.Start;
        }

        // Hours from 01:00 to 00:00 may also be whole days of another zone, where someone has taken care over the zone.
        var isEnd = timeline.ClockStep.TotalHours < 1 || !(zone.IsStated || _stamps.AreAllZoned);
        var (taken, other) = isEnd ? ("end", "start") : ("start", "end");
        _document.Warn(
            Invariant($"its times run from {timeline.ClockStep:hh\\:mm} to 00:00, and each is read as the {taken} of its interval. ")
                + $"If that is wrong, give {Options.Say("stamps", other)}"
        );
        return isEnd ? Stamps.End : Stamps.Start;
    }
}
