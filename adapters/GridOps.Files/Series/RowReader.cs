using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>Sorts the cells below a header into series: by column in a wide table, and by tag in a long one.</summary>
internal sealed class RowReader
{
    private const int MaxTags = 20_000;

    private static readonly string[] TagNames = "tag tagname tag_name signal point variable series name entity_id production_type".Split(
        ' '
    );
    private static readonly string[] ValueNames = ["value", "val", "wert", "state", "generation"];
    private static readonly string[] UnitNames = ["unit", "units", "uom", "einheit"];

    private readonly OpenTable _table;
    private readonly Naming _naming;
    private readonly StampReader _stamps;
    private readonly SeriesRequest _request;
    private readonly string[] _keys;
    private readonly List<int> _others;
    private readonly (int Tag, int Value, int Unit) _long;
    private readonly List<(QualityColumn Column, string Graded)> _qualities = [];
    private readonly List<(int Index, Cells Cells)> _wide = [];
    private readonly Dictionary<string, (string Unit, Cells? Cells)> _tags = [];

    public RowReader(OpenTable table, TimeColumns times, Naming naming, StampReader stamps, SeriesRequest request)
    {
        _table = table;
        _naming = naming;
        _stamps = stamps;
        _request = request;
        Numbers = new Numbers(table);
        _keys = Array.ConvertAll(table.Header, name => OpenTable.KeyOf(Naming.Renamed(name, request.Options)));
        _others = [.. Enumerable.Range(0, _keys.Length - table.Remarks).Except(times.All)];
        foreach (var index in _others.ToList())
        {
            if (QualityColumn.GradedBy(_keys[index]) is { } graded)
            {
                _qualities.Add((new QualityColumn(table, index, request.Options), graded));
                _others.Remove(index);
            }
        }

        _long = (
            TagNames.Select(name => Array.IndexOf(_keys, name)).FirstOrDefault(index => index >= 0, -1),
            _others.FirstOrDefault(index => ValueNames.Contains(ColumnName.Of(_keys[index]).Words), -1),
            _others.FirstOrDefault(index => UnitNames.Contains(_keys[index]), -1)
        );
    }

    public Numbers Numbers { get; }

    public IEnumerable<QualityColumn> Qualities => _qualities.Select(each => each.Column);

    private bool IsLong => _long.Tag >= 0 && _long.Value >= 0;

    /// <summary>Reads to the end of the table.</summary>
    public List<Cells> ReadAll(Document document, Publisher publisher, long maxCells)
    {
        var hasRow = _table.Read();
        var units = hasRow && IsAtUnits() ? _table.Rows.Cells() : null;
        NameColumns(units);
        hasRow = units is null ? hasRow : _table.Read();
        if (!hasRow)
        {
            throw new BadInputException(_table.Path, _table.HeaderLine, "there are no rows below the header");
        }

        for (var cells = 0L; hasRow; hasRow = _table.Read())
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
        }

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
            Add(tagged, _long.Value, stamp);
            return 1;
        }

        foreach (var (index, cells) in _wide)
        {
            Add(cells, index, stamp);
        }

        return _wide.Count;
    }

    private void Add(Cells cells, int index, int stamp)
    {
        var rows = _table.Rows;
        var grade = cells.Quality?.Read() ?? Grade.Good;
        var number =
            grade == Grade.Bad ? new CellNumber(double.NaN)
            : rows.NumberAt(index) is { } kept ? new CellNumber(kept)
            : Numbers.Read(rows[index], rows.Line, cells.Name);
        cells.Add(new Cell(stamp, rows.Line, number, grade));
    }

    private bool IsAtUnits()
    {
        var cells = _table.Rows.Cells();
        var units = cells.Where(cell => ColumnName.Of(cell) is { Words: "", Unit: not null }).ToList();
        return !IsLong && units.Count > 0 && !cells.Except(units).Any(cell => cell.Any(char.IsAsciiDigit));
    }

    private void NameColumns(string[]? units)
    {
        Array.ForEach(_table.Header, _naming.See);
        foreach (var index in _others.Where(index => _table.Header[index] != ""))
        {
            var column = _table.Header[index];
            if (IsLong)
            {
                var hasRole = index == _long.Tag || index == _long.Value || index == _long.Unit;
                _naming.Ignored.AddRange(hasRole ? [] : [new Unread(column, "only the tag, its value and its unit are read")]);
            }
            else if (Named(column, units?.ElementAtOrDefault(index) ?? "") is { } cells)
            {
                _wide.Add((index, cells));
            }
        }
    }

    private Cells? CellsOfTag()
    {
        var rows = _table.Rows;
        if (_tags.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(rows[_long.Tag], out var known))
        {
            if (known.Cells is not null && _long.Unit >= 0 && rows[_long.Unit] is [_, ..] now && !now.SequenceEqual(known.Unit))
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

        var tag = rows[_long.Tag].ToString();
        var unit =
            _long.Unit >= 0
                ? rows[_long.Unit].ToString()
                : ColumnName.Of(Naming.Renamed(_table.Header[_long.Value], _request.Options)).UnitKey;
        _tags[tag] = (unit, Named(tag, unit));
        return _tags[tag].Cells;
    }

    /// <param name="column">A column or a tag.</param>
    /// <param name="unitCell">What the file says elsewhere of its unit; empty for nothing.</param>
    private Cells? Named(string column, string unitCell)
    {
        var unit = unitCell.Trim('-', ' ') == "" ? null : ColumnName.Of(unitCell);
        if (_naming.CellsFor(column, unit, IsLong ? _table.Rows.Line : _table.HeaderLine) is not { } cells)
        {
            return null;
        }

        var isSame =
            unit?.Unit is { } said && said with { Text = "", Currency = null } == cells.Sense.Unit with { Text = "", Currency = null };
        if (unit is not null && !isSame && !cells.Sense.IsGiven)
        {
            _table.Refuse(
                _table.Rows.Line,
                column,
                $"its unit is given here as {Spelling.Quote(unitCell)}, and its name means {cells.Sense.Unit.Text}"
            );
        }

        var name = ColumnName.Of(column);
        cells.Quality = _qualities
            .Where(each => each.Graded == "" || each.Graded == name.Words || each.Graded == OpenTable.KeyOf(column))
            .OrderBy(each => each.Graded == "")
            .Select(each => each.Column)
            .FirstOrDefault();
        return cells;
    }
}
