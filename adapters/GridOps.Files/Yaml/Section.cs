using System.Globalization;
using GridOps.Domain.Time;

namespace GridOps.Files.Yaml;

/// <summary>
/// A YAML mapping, read key by key. A fault is noted and reading goes on, with NaN or an empty value in its place. Checks
/// across keys say what is wrong, not what must hold, so that a NaN does not raise a second error. A key that is asked
/// for in mega-, such as <c>max_mw</c>, may be written in kilo-, and its numbers are then converted.
/// </summary>
internal sealed class Section
{
    private const int MaxNamed = 20_000;

    private readonly YamlFile _file;
    private readonly string _path;
    private readonly int _line;
    private readonly Dictionary<string, (YamlText Key, YamlValue Value)> _entries;
    private readonly HashSet<string> _asked = [];

    public Section(YamlFile file, string path, int line, YamlMap? map)
    {
        (_file, _path, _line, IsPresent) = (file, path, line, map is not null);
        _entries = map?.Entries.ToDictionary(entry => entry.Key.Text) ?? [];
        file.Sections.Add(this);
    }

    /// <summary>An absent section has no keys, and misses none.</summary>
    public bool IsPresent { get; }

    public bool FileHasErrors => _file.Errors.Count > 0;

    public IEnumerable<string> Keys => _entries.Keys;

    /// <summary>Each section of the file by its path, with the keys that its reader has asked for.</summary>
    public ILookup<string, string> AskedInFile =>
        _file.Sections.SelectMany(each => each._asked, (each, key) => (each._path, key)).ToLookup(each => each._path, each => each.key);

    public bool Has(string key) => Find(key) is not null;

    public bool HasSection(string key) => Find(key) is YamlMap;

    public bool HasText(string key, string text) => Find(key) is YamlText value && value.Text == text;

    public string Text(string key) => OptionalText(key) ?? Missing(key, "");

    public string? OptionalText(string key) => Parsed(key, text => text, "text");

    public double Number(string key, Bounds bounds) => OptionalNumber(key, bounds) ?? Missing(key, double.NaN);

    public double? OptionalNumber(string key, Bounds bounds)
    {
        if (!Has(key))
        {
            return null;
        }

        if (Parsed(key, ParseNumber, "a number, with a point for decimals and no unit") is not { } written)
        {
            return double.NaN;
        }

        var value = InOurUnit(key, written);
        if (!bounds.Holds(value))
        {
            var given = KiloFormOf(key) is null
                ? Invariant($"{value}{Kilowatts.Hint(key, value, bounds)}")
                : Invariant($"{written}{(written > 0 ? Invariant($", which is {value} in the unit of those bounds") : "")}");
            Refuse(true, key, $"must be {bounds.Wording}, not {given}");
            return double.NaN;
        }

        return value;
    }

    /// <summary>A number that stands under a key, in mega- even if the key is written in kilo-.</summary>
    public double InOurUnit(string key, double written) => KiloFormOf(key)?.ToMega(written) ?? written;

    /// <summary>Null unless the key is written in kilo-.</summary>
    public KiloKey? KiloFormOf(string key) =>
        !_entries.ContainsKey(key) && Kilowatts.Twin(key) is { } twin && _entries.ContainsKey(twin.Name) ? twin : null;

    public bool HasList(string key) => Find(key) is YamlList;

    public bool HasListOfSections(string key) => Find(key) is YamlList { Items: [YamlMap, ..] };

    /// <summary>One word or a list of them, in lower case; empty where the key is absent.</summary>
    public List<string> Words(string key)
    {
        var items = Find(key) is { } value ? (value as YamlList)?.Items ?? [value] : [];
        var words = items.OfType<YamlText>().Select(word => word.Text.ToLowerInvariant()).ToList();
        Refuse(Has(key) && (words.Count == 0 || words.Count < items.Count), key, "must be a word or a list of words");
        return words;
    }

    /// <summary>A list of numbers. Where the count is known, one number stands for that many of it.</summary>
    public double[]? Numbers(string key, Bounds bounds, int? count)
    {
        if (Find(key) is not YamlList list)
        {
            Refuse(Has(key) && count is null, key, "must be a list of numbers");
            return count is { } known && OptionalNumber(key, bounds) is { } number ? [.. Enumerable.Repeat(number, known)] : null;
        }

        Refuse(count is not null && list.Items.Count != count, key, Invariant($"has {list.Items.Count} values, for {count} periods"));
        return NumbersIn(key, list, PathOf(key), bounds, count);
    }

    /// <summary>A list of lists of numbers, each of one length.</summary>
    public List<double[]> Rows(string key, Bounds bounds, int width)
    {
        Refuse(Find(key) is not (null or YamlList), key, "must be a list of lists, such as [[1, 2], [3, 4]]");
        return
        [
            .. ((Find(key) as YamlList)?.Items ?? []).Select(
                (row, index) =>
                {
                    var (path, list) = (Invariant($"{PathOf(key)}[{index + 1}]"), row as YamlList ?? new YamlList(row.Line, []));
                    _file.Errors.AddRange(
                        list.Items.Count == width
                            ? []
                            : [new InputError(_file.Path, row.Line, path, Invariant($"must be a list of {width} numbers"))]
                    );
                    return NumbersIn(key, list, path, bounds, width);
                }
            ),
        ];
    }

    public double[] RequiredNumbers(string key, Bounds bounds, int? count) =>
        Numbers(key, bounds, count) ?? Missing<double[]>(key, [.. Enumerable.Repeat(double.NaN, count ?? 0)]);

    /// <summary>In ISO 8601. Without an offset it is local time, which must come exactly once.</summary>
    public DateTimeOffset? Instant(string key, TimeZoneInfo zone)
    {
        var time = Parsed(key, ParseTime, "a date and time, such as 2026-03-01 14:00");
        var instants =
            time is not { } known ? []
            : known.Kind == DateTimeKind.Utc ? [known]
            : zone.InstantsOf(known);
        Refuse(
            time is not null && instants.Count != 1,
            key,
            $"{(instants.Count == 0 ? "does not exist" : "comes twice")} in {zone.Id}, where the clocks change. Give its "
                + "offset, as in 2026-03-01T14:00+01:00"
        );
        return instants is [var only] ? only : null;
    }

    public List<DateOnly> Dates(string key)
    {
        var items = (Find(key) as YamlList)?.Items ?? [];
        var dates = items.Select(item => item is YamlText text ? ParseTime(text.Text) : null).OfType<DateTime>().ToList();
        Refuse((Has(key) && !HasList(key)) || dates.Count < items.Count, key, "must be a list of dates, such as [2026-12-24, 2026-12-31]");
        return dates.ConvertAll(DateOnly.FromDateTime);
    }

    public TimeOnly? TimeOfDay(string key) =>
        Parsed<TimeOnly?>(
            key,
            text =>
                text == "24:00" ? TimeOnly.MinValue
                : TimeOnly.TryParseExact(text, "H:mm", CultureInfo.InvariantCulture, DateTimeStyles.None, out var time) ? time
                : null,
            "a time of day, such as 07:00"
        );

    public void Require(params string[] keys) => Array.ForEach(keys, key => Missing(key, 0));

    /// <summary>For a format of someone else's, which may have keys that mean nothing here. Slips for the given ones still count.</summary>
    public void AllowOtherKeys(string[] known) =>
        _asked.UnionWith(
            Keys.Where(key =>
                !known.Any(other => key == Kilowatts.Twin(other)?.Name || (!_entries.ContainsKey(other) && Spelling.IsSlipFor(key, other)))
            )
        );

    public int Whole(string key, int min, int max) => OptionalWhole(key, min, max) ?? Missing(key, min);

    public int? OptionalWhole(string key, int min, int max) =>
        OptionalNumber(key, Bounds.Whole(min, max)) is { } number ? (double.IsNaN(number) ? min : (int)number) : null;

    public bool? Flag(string key) =>
        Parsed<bool?>(
            key,
            text =>
                text.ToUpperInvariant() switch
                {
                    "TRUE" or "YES" or "ON" or "1" or "1.0" => true,
                    "FALSE" or "NO" or "OFF" or "0" or "0.0" => false,
                    _ => null,
                },
            "true or false"
        );

    public TimeSpan? Duration(string key, string least = "0", string most = "366d")
    {
        var duration = Parsed(key, Durations.Parse, $"a duration, {Durations.Examples}");
        var isOutside = duration < Durations.Parse(least) || duration > Durations.Parse(most);
        Refuse(isOutside, key, $"must be between {least} and {most}");
        return isOutside ? null : duration;
    }

    /// <summary>One of some words, as they are spelt here.</summary>
    public string? Choice(string key, IReadOnlyCollection<string> words)
    {
        var text = OptionalText(key);
        var word = words.FirstOrDefault(each => each == text)
            ?? words.FirstOrDefault(each => each.Equals(text, StringComparison.OrdinalIgnoreCase));
        Refuse(text is not null && word is null, key, $"{Spelling.Quote(text ?? "")} is not known. {Spelling.Advice(text ?? "", words)}");
        return word;
    }

    /// <summary>A full path. A relative one begins at the folder of this file.</summary>
    public string? FilePath(string key, string? fallback = null) => DocumentOf(key, fallback)?.Path;

    /// <summary>Reads the file that a key names, and counts its faults among those of this one.</summary>
    public T? NamedFile<T>(string key, Func<Document, T> read)
        where T : class => FilePath(key) is { } path ? NamedFile(key, path, read) : null;

    /// <summary>The same for a file whose path has been read. A live one is read again whenever it changes.</summary>
    public T? NamedFile<T>(string key, string path, Func<Document, T> read, bool isLive = false)
        where T : class
    {
        try
        {
            return read(_file.Document.Named(path));
        }
        catch (BadInputException error) when (isLive && _file.Document.ExcusesLiveFiles)
        {
            _file.Document.Warn($"{PathOf(key)} cannot be used now, and is read when it changes. {error.Message.TrimEnd('.')}");
            return null;
        }
        catch (BadInputException error)
        {
            Refuse(true, key, "the file that it names cannot be used");
            _file.Errors.AddRange(error.Errors);
            return null;
        }
    }

    public Section Child(string key) => Open(PathOf(key), LineOf(key), Find(key));

    public IReadOnlyList<Section> List(string key)
    {
        Refuse(Find(key) is not (null or YamlList), key, "must be a list, each item beginning with '- '");
        return
        [
            .. ((Find(key) as YamlList)?.Items ?? []).Select(
                (item, index) => Open(Invariant($"{PathOf(key)}[{index + 1}]"), item.Line, item)
            ),
        ];
    }

    /// <summary>The sections under a key whose own keys are names that the user chose.</summary>
    public IReadOnlyList<(string Name, Section Section)> Named(string key)
    {
        var names = Child(key);
        Refuse(names._entries.Count > MaxNamed, key, Invariant($"may have at most {MaxNamed} entries"));
        return
        [
            .. names
                .Keys.Take(MaxNamed)
                .Select(name => (name, names.Open(names.PathOf(name), names.LineOf(name), names.Find(name) ?? new YamlMap(0, [])))),
        ];
    }

    /// <summary>Notes a fault of one key or, for null, of the whole section.</summary>
    public void Refuse(bool isWrong, string? key, string cause)
    {
        if (isWrong)
        {
            var field = key is null ? _path : PathOf(key);
            _file.Errors.Add(
                new InputError(_file.Path, key is null ? _line : LineOf(key), field == "" ? null : field, AsWritten(cause.TrimEnd()))
            );
        }
    }

    public void Warn(string key, string text) => _file.Document.Warn($"{PathOf(key)} {text}");

    public void RefuseUnknownKeys()
    {
        var megaOf = _asked.Where(key => Kilowatts.Twin(key) is not null).ToDictionary(key => Kilowatts.Twin(key)!.Value.Name);
        foreach (var key in Keys.Except(_asked))
        {
            if (megaOf.TryGetValue(key, out var mega))
            {
                Refuse(_entries.ContainsKey(mega), key, $"is given as {mega} too");
                continue;
            }

            // Inside braces, YAML reads 0,5 as the value 0 and a key named 5.
            var advice = key.All(char.IsAsciiDigit)
                ? "Write decimals with a point, and no thousands separator"
                : Spelling.Advice(key, KnownInUnitOf(key, megaOf));
            Refuse(true, key, $"is not a known key. {advice}");
        }
    }

    private static double? ParseNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : null;

    private static DateTime? ParseTime(string text) =>
        text is [_, _, _, _, '-', ..]
        && DateTime.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time)
        && time.Year is >= 1900 and <= 2200
            ? time
            : null;

    private double[] NumbersIn(string key, YamlList list, string path, Bounds bounds, int? count)
    {
        var numbers = list.Items.Select(
            (item, index) =>
            {
                double? number = item is YamlText text && ParseNumber(text.Text) is { } written ? InOurUnit(key, written) : null;
                if (number is not { } valid || !bounds.Holds(valid))
                {
                    _file.Errors.Add(
                        new InputError(_file.Path, item.Line, Invariant($"{path}[{index + 1}]"), $"must be a number {bounds.Wording}")
                    );
                }

                return number ?? double.NaN;
            }
        );
        return [.. numbers.Concat(Enumerable.Repeat(double.NaN, count ?? 0)).ToList().Take(count ?? int.MaxValue)];
    }

    private Document? DocumentOf(string key, string? fallback) =>
        (OptionalText(key) ?? fallback) is { } name && !name.Contains('\0') ? _file.Document.Named(name) : null;

    /// <summary>A hint that changed the unit of a key, and left its figure, would be a thousand times out.</summary>
    private IEnumerable<string> KnownInUnitOf(string unknown, Dictionary<string, string> megaOf)
    {
        var words = unknown.ToLowerInvariant().Split('_');
        if (Array.Exists(words, word => word is ['k', 'w' or 'v', ..]))
        {
            return _asked.Except(megaOf.Values).Concat(megaOf.Keys);
        }

        return Array.Exists(words, word => word is ['w'] or ['w', 'h'] or ['g', 'w', ..]) ? _asked.Except(megaOf.Values) : _asked;
    }

    private string AsWritten(string cause) =>
        _asked.Aggregate(cause, (text, key) => key.Contains('_') && KiloFormOf(key) is { } kilo ? text.Replace(key, kilo.Name) : text);

    private string Written(string key) => KiloFormOf(key)?.Name ?? key;

    private string PathOf(string key) => $"{_path}{(_path == "" ? "" : ".")}{Spelling.Quote(Written(key))[1..^1]}";

    private int LineOf(string key) => _entries.TryGetValue(Written(key), out var entry) ? entry.Key.Line : _line;

    private YamlValue? Find(string key)
    {
        _asked.Add(key);
        return _entries.GetValueOrDefault(Written(key)).Value is { } value and not YamlNothing ? value : null;
    }

    private Section Open(string path, int line, YamlValue? value)
    {
        var section = new Section(_file, path, line, value as YamlMap);
        section.Refuse(value is not (null or YamlMap), null, "must consist of 'key: value' pairs");
        return section;
    }

    private T? Parsed<T>(string key, Func<string, T?> parse, string expected)
    {
        var value = Find(key);
        var parsed = value is YamlText text ? parse(text.Text) : default;
        if (value is not null && parsed is null)
        {
            Refuse(true, key, $"must be {expected}{(value is YamlText bad ? $", not {Spelling.Quote(bad.Text)}" : "")}");
        }

        return parsed;
    }

    private T Missing<T>(string key, T placeholder)
    {
        Refuse(IsPresent && !Has(key), key, "is required");
        return placeholder;
    }
}
