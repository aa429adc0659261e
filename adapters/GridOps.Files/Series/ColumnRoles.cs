using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>What each column beside the times is for: values, tags, units or quality. The table stands at its first row.</summary>
internal sealed class ColumnRoles
{
    private static readonly string[] TagNames = Words.Of(
        "tag tagname tag_name tagpath tagid signal point variable series field path name entity_id production_type"
    );
    private static readonly string[] ValueNames = Words.Of("value val floatvalue wert state generation");
    private static readonly string[] UnitNames = Words.Of("unit units uom einheit");

    /// <summary>Before a word such as status, these name no one column.</summary>
    private static readonly string[] OfWholeRow = ["", .. Words.Of("meter data reading read value record interval")];

    private readonly OpenTable _table;
    private readonly List<(QualityColumn Column, List<int>? Graded)> _qualities = [];

    public ColumnRoles(OpenTable table, TimeColumns times, SeriesRequest request)
    {
        _table = table;
        Keys = Array.ConvertAll(table.Header, name => OpenTable.KeyOf(Naming.Renamed(name, request.Options)));
        Others = [.. Enumerable.Range(0, Keys.Length - table.Remarks).Except(times.All)];
        Tag = TagNames.Select(name => Array.IndexOf(Keys, name)).FirstOrDefault(index => index >= 0, -1);
        Value = Others.FirstOrDefault(index => ValueNames.Contains(ColumnName.Of(Keys[index]).Words), -1);
        Unit = Others.FirstOrDefault(index => UnitNames.Contains(Keys[index]), -1);
        FindQualities(request);
    }

    /// <summary>The columns' names as they are compared, with those that the user has given in place of the file's.</summary>
    public string[] Keys { get; }

    /// <summary>The columns that are neither of times nor of quality.</summary>
    public List<int> Others { get; }

    /// <summary>Each of these three is -1 where there is no such column.</summary>
    public int Tag { get; }

    public int Value { get; }

    public int Unit { get; }

    public bool IsLong => Tag >= 0 && Value >= 0;

    public IEnumerable<QualityColumn> Qualities => _qualities.Select(each => each.Column);

    /// <summary>Its own come before those of the whole row.</summary>
    public QualityColumn[] QualitiesOf(int index) =>
        [
            .. _qualities
                .Where(each => each.Graded?.Contains(index) ?? true)
                .OrderBy(each => each.Graded is null)
                .Select(each => each.Column),
        ];

    /// <summary>The present row's cell; empty where the row is too short.</summary>
    public string CellAt(int index) => index >= 0 && index < _table.Rows.Count ? _table.Rows[index].ToString() : "";

    private void FindQualities(SeriesRequest request)
    {
        var named = (
            from index in Others
            where Keys[index] != Naming.Ignore && !StampText.IsDate(CellAt(index))
            let name = QualityColumn.NameIn(Keys[index]) ?? (SaysGood(index) ? (Keys[index], Grading.Loose) : null)
            where name is not null
            select (Index: index, name.Value.Graded, name.Value.Grading)
        ).ToList();
        var values = Others.Except(named.Select(each => each.Index)).ToList();
        var previous = -1;
        foreach (var (index, words, grading) in named)
        {
            // A name that stands after each of several columns grades those since it last stood.
            var graded =
                words == "" && Keys.Count(key => key == Keys[index]) > 1
                    ? values.FindAll(other => other > previous && other < index)
                    : values.FindAll(other => words != "" && Begins(other, words));
            previous = index;
            if (graded.Count > 0 || grading == Grading.Strict || OfWholeRow.Contains(words) || SaysGood(index))
            {
                _qualities.Add((new QualityColumn(_table, index, grading, request.Options), graded.Count > 0 && !IsLong ? graded : null));
                Others.Remove(index);
            }
        }
    }

    private bool SaysGood(int index) => CellAt(index).StartsWith("good", StringComparison.OrdinalIgnoreCase) && index != Tag;

    private bool Begins(int index, string words) =>
        Array.Exists([Keys[index], OpenTable.KeyOf(_table.Header[index])], key =>
            $"{key}_".StartsWith($"{words}_", StringComparison.Ordinal)
        );
}
