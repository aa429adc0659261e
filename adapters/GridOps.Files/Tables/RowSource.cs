namespace GridOps.Files.Tables;

/// <summary>The rows of a table, one at a time, so that a long file is never in memory whole.</summary>
internal abstract class RowSource : IDisposable
{
    public const int MaxColumns = 1000;

    /// <summary>Of the present row in its file, from 1.</summary>
    public abstract int Line { get; }

    public abstract int Count { get; }

    /// <summary>With no white space around it. It is valid until the next cell is asked for.</summary>
    public abstract ReadOnlySpan<char> this[int index] { get; }

    /// <summary>Moves to the next row, and returns false where there is none.</summary>
    /// <exception cref="BadInputException">The rest cannot be read.</exception>
    public abstract bool Read();

    /// <summary>Null unless the file keeps the cell as a number, whose decimal mark is then no question.</summary>
    public virtual double? NumberAt(int index) => null;

    public string[] Cells()
    {
        var cells = new string[Count];
        for (var index = 0; index < cells.Length; index++)
        {
            cells[index] = this[index].ToString();
        }

        return cells;
    }

    /// <summary>Whether the cells from one on hold nothing.</summary>
    public bool IsEmptyFrom(int first)
    {
        for (var index = first; index < Count; index++)
        {
            if (!this[index].IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    public abstract void Dispose();
}

/// <summary>Rows whose cells are at hand as text, numbers and dates.</summary>
internal sealed class ValueRows(IEnumerator<(int Line, object?[] Cells)> rows) : RowSource
{
    public override int Line => rows.Current.Line;

    public override int Count => rows.Current.Cells.Length;

    public override ReadOnlySpan<char> this[int index] => TextOf(rows.Current.Cells[index]);

    public static string TextOf(object? cell) =>
        cell switch
        {
            double number => Invariant($"{number:R}"),
            TimeSpan length => TimeOfDay(length),

            // A spreadsheet keeps a time of day alone as that of its day 0, and 24:00 as its day 1.
            DateTime { Year: 1899 } time => TimeOfDay(time.TimeOfDay),
            DateTime { Year: 1900, DayOfYear: 1 } time => TimeOfDay(time.TimeOfDay + TimeSpan.FromDays(1)),
            DateTime time => DateOf(time.AddMilliseconds(500)),
            _ => Invariant($"{cell}").Trim(),
        };

    public override bool Read() => rows.MoveNext();

    public override double? NumberAt(int index) => rows.Current.Cells[index] as double?;

    public override void Dispose() => rows.Dispose();

    private static string DateOf(DateTime time) =>
        time.TimeOfDay < TimeSpan.FromSeconds(1) ? Invariant($"{time:yyyy-MM-dd}") : Invariant($"{time:yyyy-MM-dd HH:mm:ss}");

    private static string TimeOfDay(TimeSpan length)
    {
        var seconds = (long)Math.Round(length.TotalSeconds);
        return Invariant($"{seconds / 3600:00}:{seconds / 60 % 60:00}:{seconds % 60:00}");
    }
}
