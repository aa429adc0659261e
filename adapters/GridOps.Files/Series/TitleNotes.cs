using System.Text.RegularExpressions;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>What the lines above a header say in words of its times.</summary>
internal static partial class TitleNotes
{
    /// <summary>Null unless they say one thing, such as "Timestamps mark the end of the interval".</summary>
    public static Stamps? StampsIn(OpenTable table)
    {
        var said =
            from row in table.Title.Concat(table.EarlierSheets)
            from match in Sentence().Matches(string.Join(' ', row))
            select match.Groups["end"].Success ? Stamps.End : Stamps.Start;
        return said.Distinct().ToList() is [var only] ? only : null;
    }

    /// <summary>Not a label such as "End of period: 31 January".</summary>
    [GeneratedRegex(
        @"\b(((?<end>end)|start|beginning) of (the |each |its )?(interval|period|hour)|(interval|period|hour)[- ]((?<end>ending)|beginning))"
            + @"\b(?![ :]*[0-9:])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Sentence();
}
