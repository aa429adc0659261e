using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>Sorts the cells below a header into series: by column in a wide table, and by tag in a long one.</summary>
internal sealed class RowReader
{
    private const int MaxTags = 20_000;

    private readonly OpenTable _table;
    private readonly Naming _naming;
    private readonly StampReader _stamps;
    private readonly SeriesRequest _request;
    private readonly ColumnRoles _roles;
    private readonly StatedUnits _units;
    private readonly SideColumns _sides;

    /// <summary>The first below the header, which is where a wide table gives its units.</summary>
    private readonly int _unitLine;
    private readonly List<(int Index, Cells Cells)> _wide = [];
    private readonly Dictionary<string, (string Unit, Cells? Cells)> _tags = [];

    /// <summary>Moves the table to its first row of values, which helps to tell what its columns are.</summary>
    public RowReader(OpenTable table, TimeColumns times, Naming naming, StampReader stamps, SeriesRequest request)
    {
        _table = table;
        _naming = naming;
        _stamps = stamps;
        _request = request;
        Numbers = new Numbers(table, request.Options.DecimalMark) { WayToSay = request.Options.Say("decimal", "comma") };
        var hasRow = table.Read();
        _unitLine = hasRow ? table.Rows.Line : table.HeaderLine;
        var units = hasRow && StatedUnits.IsRow(table.Rows.Cells()) ? table.Rows.Cells() : null;
        if (!(units is null ? hasRow : table.Read()))
        {
            throw new BadInputException(table.Path, table.HeaderLine, "there are no rows below the header");
        }

        _roles = new ColumnRoles(table, times, request);
        _units = new StatedUnits(table, units, _roles.CellAt(_roles.Unit));
        _sides = new SideColumns(table, _roles, request);
        NameColumns(times);
        _sides.Watch(times, _wide);
    }

    public Numbers Numbers { get; }

    public IEnumerable<QualityColumn> Qualities => _roles.Qualities;

    private bool IsLong => _roles.IsLong;

    /// <summary>Reads to the end of the table.</summary>
    public List<Cells> ReadAll(Document document, Publisher publisher, long maxCells)
    {
        var cells = 0L;
        do
        {
            if (publisher.HasFooter && IsAtFooter())
            {
                WarnOfSecondTable(document);
                break;
            }

            cells += ReadRow(publisher);
            if (cells > maxCells)
            {
                throw new BadInputException(_table.Path, _table.Rows.Line, Invariant($"it has more than {maxCells} values"));
            }

            if (_table.Rows.Line % 1024 == 0)
            {
                _request.Progress(_table.ShareRead() / 2);
            }
        } while (_table.Read());

        return [.. _wide.Select(each => each.Cells).Concat(_tags.Values.Select(each => each.Cells).OfType<Cells>())];
    }

    /// <summary>A legend such as "T2m: 2-m air temperature", or words with no digit.</summary>
    private bool IsAtFooter() =>
        _table.Rows[0] is [> '9', ..] first && (!first.ContainsAnyInRange('0', '9') || first.Contains(": ", StringComparison.Ordinal));

    private void WarnOfSecondTable(Document document)
    {
        if (_table.Rows[0] is "time")
        {
            document.Warn(Invariant($"a second table begins on line {_table.Rows.Line}, and is not read"));
        }
    }

    /// <summary>Returns how many values it kept.</summary>
    private int ReadRow(Publisher publisher)
    {
        var rows = _table.Rows;
        if (rows[0] is [] or [> '9', ..] && !IsLong && _table.IsAtTotals)
        {
            _naming.Ignored.Add(new Unread(Invariant($"line {rows.Line}"), "it is a row of totals"));
            return 0;
        }

        if (!_table.RequireWidth() || !publisher.Keeps(rows))
        {
            return 0;
        }

        var tagged = IsLong ? CellsOfTag() : null;
        if (IsLong && tagged is null)
        {
            return 0;
        }

        if (_stamps.Take() is not { } stamp)
        {
            _table.Refuse(rows.Line, _stamps.ColumnName, $"the row has no date and time, such as {ClockReading.Example}");
            return 0;
        }

        if (tagged is not null)
        {
            Add(tagged, _roles.Value, stamp);
            return 1;
        }

        _sides.Check();
        foreach (var (index, cells) in _wide)
        {
            Add(cells, index, stamp);
        }

        return _wide.Count;
    }

    private void Add(Cells cells, int index, int stamp)
    {
        var rows = _table.Rows;
        var grade = cells.Qualities is [var first, ..] ? first.Read() : Grade.Good;
        for (var other = 1; other < cells.Qualities.Length; other++)
        {
            grade = cells.Qualities[other].IsBad(cells.Qualities[other].Read()) ? Grade.Bad : grade;
        }

        var number =
            grade == Grade.Bad ? new CellNumber(double.NaN)
            : rows.NumberAt(index) is { } kept ? new CellNumber(kept)
            : Numbers.Read(rows[index], rows.Line, cells.Name);
        cells.Add(new Cell(stamp, rows.Line, number, grade));
    }

    private void NameColumns(TimeColumns times)
    {
        Array.ForEach(_table.Header, _naming.See);
        foreach (var index in times.All.Except(times.Parts.Select(part => part.Index)))
        {
            _naming.Ignored.Add(new Unread(_table.Header[index], $"the times are those of {_stamps.ColumnName}"));
        }

        foreach (var index in _roles.Others.Where(index => _table.Header[index] != ""))
        {
            var column = _table.Header[index];
            if (times.IsByPosition && _roles.Keys[index] != Naming.Ignore && StampText.IsDate(_roles.CellAt(index)))
            {
                var way = _request.Options.SayColumn(column, "time");
                _naming.Warnings.Add(
                    $"its times are taken from its first column. If they are those of {Spelling.Quote(column)}, give {way}"
                );
            }

            if (IsLong)
            {
                var hasRole = index == _roles.Tag || index == _roles.Value || index == _roles.Unit;
                _naming.Ignored.AddRange(hasRole ? [] : [new Unread(column, "only the tag, its value and its unit are read")]);
            }
            else if (index != _roles.Unit && Named(column, index, _units.CellFor(index, ColumnName.Of(column))) is { } cells)
            {
                _wide.Add((index, cells));
            }
        }
    }

    private Cells? CellsOfTag()
    {
        var rows = _table.Rows;
        if (_tags.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(rows[_roles.Tag], out var known))
        {
            if (known.Cells is not null && _roles.Unit >= 0 && rows[_roles.Unit] is [_, ..] now && !now.SequenceEqual(known.Unit))
            {
                _table.Refuse(
                    rows.Line,
                    known.Cells.Name,
                    $"its unit is {Spelling.Quote(now.ToString())} here, and {Spelling.Quote(known.Unit)} above"
                );
            }

            return known.Cells;
        }

        if (_tags.Count == MaxTags)
        {
            throw new BadInputException(_table.Path, rows.Line, Invariant($"it has more than {MaxTags} tags"));
        }

        var tag = rows[_roles.Tag].ToString();
        var unit =
            _roles.Unit >= 0
                ? rows[_roles.Unit].ToString()
                : ColumnName.Of(Naming.Renamed(_table.Header[_roles.Value], _request.Options)).UnitKey;
        _tags[tag] = (
            unit,
            Named(tag, _roles.Value, unit == "" && _roles.Unit < 0 ? _units.CellFor(_roles.Value, ColumnName.Of(tag)) : unit)
        );
        return _tags[tag].Cells;
    }

    /// <param name="column">A column or a tag.</param>
    /// <param name="index">Of the column that holds its values.</param>
    /// <param name="unitCell">What the file says elsewhere of its unit; empty for nothing.</param>
    private Cells? Named(string column, int index, string unitCell)
    {
        var unit = StatedUnits.Of(unitCell);
        if (_naming.CellsFor(column, unit, IsLong ? _table.Rows.Line : _table.HeaderLine) is not { } cells)
        {
            return null;
        }

        var isSame = cells.Sense.Unit.IsSameSize(unit?.Unit);
        if (unit is not null && !isSame && !cells.Sense.IsGiven)
        {
            _table.Refuse(
                IsLong ? _table.Rows.Line : _unitLine,
                column,
                $"its unit is given here as {Spelling.Quote(unitCell)}, and its name means {cells.Sense.Unit.Text}"
            );
        }

        cells.Qualities = _roles.QualitiesOf(index);
        return cells;
    }
}
