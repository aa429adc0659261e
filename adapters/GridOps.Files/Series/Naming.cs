using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>Decides what each column or tag of a file is read as, and keeps the reasons for those that are not read.</summary>
internal sealed class Naming(OpenTable table, Publisher publisher, SeriesRequest request)
{
    public const string Ignore = "ignore";

    /// <summary>Above that of any column that is read by its own name.</summary>
    private const double GivenRank = 10_000;

    private readonly List<(string Column, ColumnName Name)> _unknown = [];
    private readonly HashSet<string> _seen = [];

    public List<Unread> Ignored { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The name that the user has given a column in place of its own, or else its own.</summary>
    public static string Renamed(string column, SeriesOptions options) =>
        options.Columns.Where(each => ColumnName.KeyOf(each.From) == ColumnName.KeyOf(column)).Select(each => each.To).FirstOrDefault()
        ?? column;

    public bool HasSeen(string column) => _seen.Contains(ColumnName.KeyOf(column));

    public void See(string column) => _seen.Add(ColumnName.KeyOf(column));

    /// <summary>Null for one that is not read.</summary>
    /// <param name="column">As the file has it.</param>
    /// <param name="unit">One that the file gives elsewhere, as in a row or a column of units.</param>
    /// <param name="line">Where it first stands.</param>
    public Cells? CellsFor(string column, ColumnName? unit, int line)
    {
        See(column);
        var own = publisher.NameOf(column, request.Zone);
        own = unit is null ? own : own.OrUnitOf(unit);
        var given = Renamed(column, request.Options);
        if (given == Ignore)
        {
            return Pass(column, "as asked");
        }

        var isGiven = !ReferenceEquals(given, column);
        var name = isGiven ? ColumnName.Of(given).OrUnitOf(own) : own;
        if (request.Vocabulary.SenseOf(name) is not { } sense)
        {
            return isGiven ? RefuseGiven(column, name, line) : Unknown(column, name);
        }

        if (request.Currency is { } ours && sense.Unit.MoneyOtherThan(ours) is { } currency && request.Wants(sense))
        {
            table.Refuse(line, column, $"it is in {currency}, and the site is in {ours}");
        }

        if ((own.Unit?.Measure, sense.Unit.Measure) is (Measure.Energy, Measure.Power) or (Measure.Power, Measure.Energy))
        {
            var way = request.Options.SayColumn(column, name.Words);
            Warnings.Add(
                $"{Spelling.Quote(column)} is in {own.Unit!.Text}, and is read as {sense.Unit.Text}. To keep its unit, give {way}"
            );
        }

        sense = sense with { IsPart = sense.IsPart || publisher.IsPart(column) || (isGiven && sense.Meaning.IsPower) };
        sense = isGiven ? sense with { Rank = GivenRank, IsGiven = true } : sense;
        return request.Wants(sense)
            ? new Cells(column, sense)
            : Pass(column, $"it is {sense.Meaning}, which is not used here", sense.Meaning.IsPower || sense.Meaning.IsPrice);
    }

    /// <summary>Of those with one meaning, the ones of the highest rank.</summary>
    public List<Cells> Chosen(List<Cells> all)
    {
        var chosen = new List<Cells>();
        foreach (var alike in all.GroupBy(cells => cells.Sense.Meaning))
        {
            var best = alike.MaxBy(cells => (cells.HasNumbers, cells.Sense.Rank))!;
            foreach (var cells in alike)
            {
                if (!cells.HasNumbers || cells.Sense.Rank < best.Sense.Rank)
                {
                    Pass(cells.Name, cells.HasNumbers ? $"{best.Name} is read instead" : "it has no values", !best.HasNumbers);
                }
                else if (cells == best || (cells.Sense.IsPart && best.Sense.IsPart && cells.Name != best.Name))
                {
                    chosen.Add(cells);
                }
                else
                {
                    var cause =
                        OpenTable.KeyOf(cells.Name) == OpenTable.KeyOf(best.Name) ? "twice" : $"as {Spelling.Quote(cells.Name)[1..^1]} too";
                    table.Refuse(table.HeaderLine, best.Name, $"the column is there {cause}");
                }
            }
        }

        return [.. all.Intersect(chosen)];
    }

    /// <summary>
    /// Refuses a name that is a letter or two from that of a series which the file lacks. The hint keeps the column's unit.
    /// </summary>
    public void QuestionSlips(IReadOnlyCollection<Cells> read)
    {
        string[] subjects = ["load", "pv", "wind", "buy_price", "sell_price", "inflow", "irradiance", "temperature"];
        var known = subjects
            .Concat(request.Vocabulary.Assets.Select(asset => ColumnName.KeyOf(asset.Name)))
            .Take(RowSource.MaxColumns)
            .ToList();
        foreach (var (column, name) in _unknown)
        {
            var slips =
                from words in known.Concat(known.Select(each => $"{each}_forecast"))
                where words != name.Words && Spelling.IsNear(name.Words, words)
                let meant = name with
                {
                    Words = words,
                }
                let sense = request.Vocabulary.SenseOf(meant)
                where sense is not null && request.Wants(sense) && !read.Any(cells => cells.Sense.Meaning == sense.Meaning)
                select meant.Key;
            if (slips.FirstOrDefault() is { } slip)
            {
                var way = request.Options.SayColumn(column, Ignore);
                table.Refuse(table.HeaderLine, column, $"is not a known column. Did you mean {slip}? If not, pass over it with {way}");
            }
        }
    }

    private Cells? Pass(string column, string why, bool isNotable = false)
    {
        Ignored.Add(new Unread(column, why, isNotable));
        return null;
    }

    private Cells? Unknown(string column, ColumnName name)
    {
        if (request.Vocabulary.AssetsNamed(name.Words).ToList() is [var first, var second, ..])
        {
            table.Refuse(table.HeaderLine, column, $"it may be of {first.Name} or of {second.Name}. Give one of them another name");
        }

        if (name.Unit is { } unit && new Sense(new Meaning(Subject.Other, column), unit) is var sense && request.Wants(sense))
        {
            return new Cells(column, sense);
        }

        _unknown.Add((column, name));
        var isNamed = name.Unit is null && IsOfSeries(column);
        var isPower = name.Unit?.Measure is Measure.Power or Measure.Energy or Measure.PerUnit;
        var hasOddUnit = name.Unit is null && column.IndexOfAny(['(', '[']) is > 0 and var bracket && IsOfSeries(column[..bracket]);
        var why =
            hasOddUnit ? "its unit is not known"
            : isNamed ? "its name has no unit"
            : "its name is not that of a series, a load or a plant";
        return Pass(column, why, isNamed || isPower || hasOddUnit);
    }

    private bool IsOfSeries(string words)
    {
        string[] units = ["kw", "per_mwh", "w_per_m2", "m_per_s", "degc"];
        return units.Any(unit => request.Vocabulary.SenseOf(ColumnName.Of($"{words} {unit}")) is not null);
    }

    private Cells? RefuseGiven(string column, ColumnName name, int line)
    {
        var known = request.Vocabulary.Assets.Select(asset => asset.Name).Concat(["load", "pv", "wind", "buy_price", "sell_price"]);
        var advice = name.Unit is null ? "End it with its unit, as in load_kw or buy_price_per_mwh" : Spelling.Advice(name.Words, known);
        table.Refuse(
            line,
            column,
            $"it is to be read as {Spelling.Quote(name.Key)}, which is no series with a unit that fits it. {advice}"
        );
        return null;
    }
}
