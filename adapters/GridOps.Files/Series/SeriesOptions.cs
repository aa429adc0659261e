using GridOps.Domain.Sites;

namespace GridOps.Files.Series;

/// <summary>What a row's time stands for.</summary>
internal enum Stamps
{
    /// <summary>The instant of the value.</summary>
    Instant,

    /// <summary>The start of the interval whose mean the value is.</summary>
    Start,

    /// <summary>The end of that interval.</summary>
    End,
}

/// <summary>What a user says of a file, in place of what GridOps would take from its shape.</summary>
internal sealed record SeriesOptions
{
    public Stamps? Stamps { get; init; }

    /// <summary>Of the times that have no offset.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>For a file of a typical year.</summary>
    public int? Year { get; init; }

    /// <summary>For a file whose numbers do not show it.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name to read a column, a tag or a word for quality by, in place of the one in the file.</summary>
    public IReadOnlyList<(string From, string To)> Columns { get; init; } = [];

    /// <summary>Whether they are given as flags of a command, and not as keys beside the file's name.</summary>
    public bool AreFlags { get; init; }

    public bool IsOfUrl { get; init; }

    public static SeriesOptions Of(SeriesSource? source) =>
        new()
        {
            IsOfUrl = source?.Interval > TimeSpan.Zero,
            Stamps = source?.Stamps is { } word ? Enum.Parse<Stamps>(word, ignoreCase: true) : null,
            Zone = source?.Zone is { } name ? Zones.Named(name) : null,
            Year = source?.Year,
            DecimalMark = MarkOf(source?.Decimal),
            Columns = [.. source?.Columns.Select(each => (each.Key, each.Value)) ?? []],
        };

    /// <summary>Of the word point or comma.</summary>
    public static char? MarkOf(string? word) => word is null ? null : word == "comma" ? ',' : '.';

    /// <summary>How to give an option, for a message.</summary>
    public string Say(string option, string value) => AreFlags ? $"--{option} {value}" : InPlaceOfName($"{option}: {value}");

    /// <summary>How to give a column another name, for a message.</summary>
    public string SayColumn(string from, string to)
    {
        var name = Spelling.Quote(from)[1..^1];
        var isPlain = name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-' or '.');
        if (AreFlags)
        {
            return isPlain ? $"--column {name}={to}" : $"--column '{name.Replace("'", " ")}={to}'";
        }

        return InPlaceOfName($"columns: {{'{name.Replace("'", " ")}': {to}}}");
    }

    private string InPlaceOfName(string key) =>
        IsOfUrl ? $"{{url: ..., {key}}} in place of the URL" : $"{{path: ..., {key}}} in place of the file's name";
}
