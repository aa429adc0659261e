using System.Globalization;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>What a cell of quality says. What 0 and 1 mean differs between systems, and is settled by the whole column.</summary>
internal enum Grade
{
    Good,
    Bad,
    Zero,
    One,
}

/// <summary>A column that says whether values can be trusted: in words, or in the codes of OPC DA or OPC UA.</summary>
internal sealed class QualityColumn(OpenTable table, int index, SeriesOptions options)
{
    private const int MaxWords = 1000;

    private static readonly string[] Names = ["quality", "data_quality", "quality_code", "qual", "opc_quality", "qualität"];

    /// <summary>A column with one of these names may also hold other things, so only its words for bad count.</summary>
    private static readonly string[] LooseNames = ["status", "status_code", "statuscode", "flag"];

    private static readonly string[] GoodWords = "good ok valid true gut measured actual normal estimated substituted interpolated".Split(
        ' '
    );
    private static readonly string[] BadWords =
        "bad uncertain invalid false questionable suspect stale error fault fail missing comm no_data not_ nok schlecht ungültig".Split(
            ' '
        );

    private readonly Dictionary<string, Grade> _grades = [];
    private readonly bool _isLoose = LooseNames.Any(name => OpenTable.KeyOf(table.Header[index]).EndsWith(name, StringComparison.Ordinal));
    private int? _zeroLine;
    private bool _hasOne;
    private bool _hasGoodCode;

    public int Index => index;

    /// <summary>The words of the column that it grades, empty where it grades the whole row, and null where it is not of quality.</summary>
    public static string? GradedBy(string key) =>
        Names
            .Concat(LooseNames)
            .OrderByDescending(name => name.Length)
            .Where(name => key == name || key.EndsWith($"_{name}", StringComparison.Ordinal))
            .Select(name => key[..^name.Length].TrimEnd('_'))
            .FirstOrDefault();

    /// <summary>Of the present row.</summary>
    public Grade Read()
    {
        var cell = table.Rows[index];
        if (_grades.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out var grade))
        {
            return grade;
        }

        var word = cell.ToString();
        grade = GradeOf(word);
        if (_grades.Count < MaxWords)
        {
            _grades[word] = grade;
        }

        return grade;
    }

    /// <summary>After the last row. In OPC DA, 192 is good and 0 is bad. In OPC UA, 0 is good.</summary>
    public bool IsBad(Grade grade) => grade == Grade.Bad || (grade is Grade.Zero or Grade.One && _hasGoodCode);

    /// <summary>After the last row.</summary>
    public void RequireClear()
    {
        if (_zeroLine is { } line && _hasOne && !_hasGoodCode && !_isLoose)
        {
            table.Refuse(
                line,
                table.Header[index],
                $"it has 0 and 1, and either may mean bad. Say which, as with {options.SayColumn("0", "bad")}"
            );
        }
    }

    /// <summary>Whether the user has named this word of it.</summary>
    public bool Has(string word) => _grades.Keys.Any(each => OpenTable.KeyOf(each) == OpenTable.KeyOf(word));

    private Grade GradeOf(string word)
    {
        var given = options.Columns.Where(each => each.To is "good" or "bad" && OpenTable.KeyOf(each.From) == OpenTable.KeyOf(word));
        var key = given.Select(each => each.To).FirstOrDefault() ?? OpenTable.KeyOf(word);
        if (Array.Exists(BadWords, each => key.StartsWith(each, StringComparison.Ordinal)))
        {
            return Grade.Bad;
        }

        if (key == "" || Array.Exists(GoodWords, each => key.StartsWith(each, StringComparison.Ordinal)))
        {
            return Grade.Good;
        }

        var grade = GradeOfCode(word);
        if (grade is null && !_isLoose)
        {
            var cause = $"{Spelling.Quote(word)} is not known to be good or bad. Say which, as with {options.SayColumn(word, "good")}";
            table.Refuse(table.Rows.Line, table.Header[index], cause);
        }

        return grade ?? Grade.Good;
    }

    private Grade? GradeOfCode(string word)
    {
        var isHex = word.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        var style = isHex ? NumberStyles.HexNumber : NumberStyles.Integer | NumberStyles.AllowDecimalPoint;
        if (!long.TryParse(isHex ? word[2..] : word, style, CultureInfo.InvariantCulture, out var code))
        {
            return null;
        }

        switch (code)
        {
            case 0:
                _zeroLine ??= table.Rows.Line;
                return Grade.Zero;
            case 1:
                _hasOne = true;
                return Grade.One;
            case >= 192 and <= 219:
                _hasGoodCode = true;
                return Grade.Good;
            case >= 0x4000_0000 or < int.MinValue / 2:
                return Grade.Bad;
            default:
                // The bad and uncertain codes of OPC DA.
                return code is >= 4 and <= 95 && code % 4 == 0 && (_hasGoodCode || !_isLoose) ? Grade.Bad : null;
        }
    }
}
