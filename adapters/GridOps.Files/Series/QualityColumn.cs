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

/// <summary>What the name of a column of quality says of its cells.</summary>
internal enum Grading
{
    /// <summary>Each is a word or a code for good or bad.</summary>
    Strict,

    /// <summary>It may also hold other things, so only its words for bad count.</summary>
    Loose,
    TrueIsGood,
    TrueIsBad,
}

/// <summary>A column that says whether values can be trusted: in words, or in the codes of OPC DA or OPC UA.</summary>
internal sealed class QualityColumn(OpenTable table, int index, Grading grading, SeriesOptions options)
{
    private const int MaxWords = 1000;

    private static readonly (string Name, Grading Grading)[] Names =
    [
        .. NamesOf(Grading.Strict, "quality data_quality quality_code quality_flag qual opc_quality opcquality dataintegrity qualität"),
        .. NamesOf(Grading.Loose, "status status_code statuscode flag q"),
        .. NamesOf(Grading.TrueIsGood, "valid is_valid isvalid good is_good isgood"),
        .. NamesOf(Grading.TrueIsBad, "questionable invalid bad is_bad"),
    ];

    private static readonly string[] GoodWords = Words.Of(
        "good ok valid true gut measured actual normal estimated substituted interpolated"
    );
    private static readonly string[] BadWords = Words.Of(
        "bad uncertain invalid false questionable suspect stale error fault fail missing comm no_data not_ nok schlecht ungültig"
    );

    private readonly Dictionary<string, Grade> _grades = [];
    private readonly bool _isLoose = grading != Grading.Strict;
    private int? _zeroLine;
    private bool _hasOne;
    private bool _hasGoodCode;

    public int Index => index;

    /// <summary>With the words before it, which may name the column that it grades. Null where a name is not one for quality.</summary>
    public static (string Graded, Grading Grading)? NameIn(string key) =>
        Names
            .OrderByDescending(each => each.Name.Length)
            .Where(each => key == each.Name || key.EndsWith($"_{each.Name}", StringComparison.Ordinal))
            .Select(each => ((string, Grading)?)(key[..^each.Name.Length].TrimEnd('_'), each.Grading))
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

    /// <summary>By the rows so far. In OPC DA, 192 is good and 0 is bad. In OPC UA, 0 is good.</summary>
    public bool IsBad(Grade grade) => grade == Grade.Bad || (grade is Grade.Zero or Grade.One && _hasGoodCode);

    /// <summary>After the last row.</summary>
    public void RequireClear()
    {
        if (_zeroLine is { } line && _hasOne && !_hasGoodCode && !_isLoose)
        {
            table.Refuse(
                line,
                table.Header[index],
                $"it has 0 and 1, and either may mean bad. Say which, with {options.SayColumn("0", "bad")} or "
                    + $"{options.SayColumn("1", "bad")}"
            );
        }
    }

    /// <summary>Whether the user has named this word of it.</summary>
    public bool Has(string word) => _grades.Keys.Any(each => OpenTable.KeyOf(each) == OpenTable.KeyOf(word));

    private static IEnumerable<(string, Grading)> NamesOf(Grading grading, string names) => Words.Of(names).Select(name => (name, grading));

    private Grade GradeOf(string word)
    {
        var given = options.Columns.Where(each => each.To is "good" or "bad" && OpenTable.KeyOf(each.From) == OpenTable.KeyOf(word));
        var key = given.Select(each => each.To).FirstOrDefault() ?? OpenTable.KeyOf(word);
        if (grading is Grading.TrueIsGood or Grading.TrueIsBad && key is "true" or "yes" or "y" or "1" or "false" or "no" or "n" or "0")
        {
            var isTrue = key is "true" or "yes" or "y" or "1";
            return isTrue == (grading == Grading.TrueIsGood) ? Grade.Good : Grade.Bad;
        }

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
