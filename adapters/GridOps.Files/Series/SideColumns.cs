using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>
/// Watches the columns of a wide table that hold no series, and still change what its values mean: a meter's number, a unit, a
/// currency, or more times.
/// </summary>
internal sealed class SideColumns(OpenTable table, ColumnRoles roles, SeriesRequest request)
{
    private static readonly string[] KeyNames = Words.Of(
        "meter meter_id meter_number meter_serial_number mpan mprn direction channel register obis read_type type area pricearea "
            + "price_area bidding_zone zone region node location site device settlement_point"
    );

    private readonly List<Watched> _watched = [];

    /// <param name="times">Those that are read.</param>
    /// <param name="series">The columns that are read as series, in order.</param>
    public void Watch(TimeColumns times, List<(int Index, Cells Cells)> series)
    {
        if (series is not [var (first, cells), ..])
        {
            return;
        }

        var unread = Enumerable.Range(0, roles.Keys.Length - table.Remarks).Except(series.Select(each => each.Index));
        foreach (var index in unread.Except(times.Parts.Select(part => part.Index)).Where(index => roles.Keys[index] != Naming.Ignore))
        {
            var (key, cell) = (roles.Keys[index], roles.CellAt(index));
            if (KeyNames.Contains(key))
            {
                var value = $"value_{ColumnName.Of(cells.Name).UnitKey}".TrimEnd('_');
                var options = request.Options;
                var advice =
                    $"To read each as a tag, give {options.SayColumn(table.Header[index], "tag")} and "
                        + $"{options.SayColumn(cells.Name, value)}, "
                    + $"and name the tags. If all are of one series, give {options.SayColumn(table.Header[index], Naming.Ignore)}";
                _watched.Add(new Watched(index, cell, advice));
            }
            else if (index == roles.Unit || key == "currency")
            {
                _watched.Add(new Watched(index, cell, "A column is read in one unit"));
                RequireCurrency(index, cell, series.Exists(each => each.Cells.Sense.Unit.Measure == Measure.Price));
            }
            else if (index > first && index < series[^1].Index && times.Parts[0].Index < first && StampText.IsDate(cell))
            {
                _watched.Add(new Watched(index, cell, "Save each series that has its own times as a file", SameAs: times.Parts[0].Index));
            }
        }
    }

    /// <summary>Of the present row. A column is refused once.</summary>
    public void Check()
    {
        var rows = table.Rows;
        for (var at = _watched.Count - 1; at >= 0; at--)
        {
            var (index, first, advice, sameAs) = _watched[at];
            var expected = sameAs is { } other ? rows[other].ToString() : first;
            if (expected != "" && rows[index] is [_, ..] cell && !cell.SequenceEqual(expected))
            {
                var where = sameAs is null ? "above" : "as the row's time";
                var cause = $"it has {Spelling.Quote(cell.ToString())} here, and {Spelling.Quote(expected)} {where}. {advice}";
                table.Refuse(rows.Line, table.Header[index], cause);
                _watched.RemoveAt(at);
            }
        }
    }

    private void RequireCurrency(int index, string cell, bool hasPrices)
    {
        var isCode = roles.Keys[index] == "currency" && cell.Length == 3 && cell.All(char.IsAsciiLetterUpper);
        if (isCode && hasPrices && request.Currency is { } ours && cell != ours)
        {
            table.Refuse(table.Rows.Line, table.Header[index], $"it is in {cell}, and the site is in {ours}");
        }
    }

    /// <summary>A column that must hold what its first row does, or else what another column holds.</summary>
    private sealed record Watched(int Index, string First, string Advice, int? SameAs = null);
}
