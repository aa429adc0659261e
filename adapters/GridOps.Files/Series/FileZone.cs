using System.Text.RegularExpressions;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>The zone of a file's times that have none of their own.</summary>
/// <param name="Zone">The zone.</param>
/// <param name="Source">Who says so, in words.</param>
/// <param name="IsStated">False where no one does, and it is the site's.</param>
internal sealed partial record FileZone(TimeZoneInfo Zone, string Source, bool IsStated = true)
{
    /// <summary>The user's word comes first, then the header's, the publisher's rule, and the lines above the header.</summary>
    public static FileZone Of(Document document, OpenTable table, TimeColumns columns, Publisher publisher, SeriesRequest request, int year)
    {
        var options = request.Options;
        if (options.Zone is { } given)
        {
            return new FileZone(given, "as given");
        }

        if (columns.Zone is { } named)
        {
            return new FileZone(named, "from the header");
        }

        if (publisher.ZoneOn(request.Zone, year) is { } own)
        {
            return new FileZone(own, $"as {publisher.Name} has it");
        }

        var advice = $"Name the zone, as with {options.Say("zone", "UTC")}";
        var inTitle = NamedAbove(table.Title);
        if ((inTitle ?? NamedAbove(table.EarlierSheets)) is var (index, name))
        {
            int? line = inTitle is null ? null : index + 1;
            if (ZoneOf(name, request.Zone, year) is { } above)
            {
                return new FileZone(above, line is null ? "from an earlier sheet" : Invariant($"from line {line}"));
            }

            return Local().IsMatch(name)
                ? new FileZone(request.Zone, "the site's", IsStated: false)
                : throw new BadInputException(table.Path, line, $"{Spelling.Quote(name)} is not a time zone that is known. {advice}");
        }

        var mention = columns.UnknownRemark ?? table.Title.SelectMany(row => row).FirstOrDefault(cell => InWords().IsMatch(cell));
        if (mention is not null)
        {
            document.Warn(
                $"it says {Spelling.Quote(mention)}, and times with no offset are still read in {request.Zone.Id}. If that "
                    + $"is wrong: {advice}"
            );
        }

        return new FileZone(request.Zone, "since the file names none", IsStated: false);
    }

    /// <summary>
    /// Windows shows a zone by its winter offset and its cities, as in "(UTC+01:00) Amsterdam, Berlin", and its clocks may change.
    /// That is taken for the site's own zone where the offset fits, and otherwise is not known.
    /// </summary>
    private static TimeZoneInfo? ZoneOf(string name, TimeZoneInfo site, int year)
    {
        var zone = Zones.Named(name) ?? InWords().Matches(name).Select(word => Zones.Named(word.Value)).FirstOrDefault();
        if (!OfWindows().IsMatch(name))
        {
            return zone;
        }

        return zone?.BaseUtcOffset == Zones.StandardTimeOf(site, year).BaseUtcOffset ? site : null;
    }

    /// <summary>Beside its label, below it, or in a sentence such as "All times are in UTC".</summary>
    private static (int Index, string Name)? NamedAbove(IReadOnlyList<string[]> title)
    {
        foreach (var (index, row) in title.Index())
        {
            foreach (var (at, cell) in row.Index())
            {
                if (Label().Match(cell) is not { Success: true } label)
                {
                    continue;
                }

                string?[] places =
                [
                    label.Groups["name"].Value,
                    row.ElementAtOrDefault(at + 1),
                    title.ElementAtOrDefault(index + 1)?.ElementAtOrDefault(at),
                ];
                var names = places.OfType<string>().Select(each => each.Trim(' ', '.')).Where(each => each != "").ToList();
                if (names.Count > 0)
                {
                    return (
                        index,
                        label.Groups["name"].Length > 0 ? names[0] : names.Find(each => Zones.Named(each) is not null) ?? names[0]
                    );
                }
            }
        }

        return null;
    }

    [GeneratedRegex(
        @"(\b(time[ _]?zone|tz|zeitzone)\s*(\z|[:=]|is\b)|\b(times|timestamps|stamps) (are )?in\b)\s*(?<name>.*)\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Label();

    [GeneratedRegex(@"\b((UTC|GMT)( ?[-+][0-9:]{1,5})?|CES?T(/CEST)?|EES?T(/EEST)?|[ECMP][SDP]T)\b")]
    private static partial Regex InWords();

    [GeneratedRegex(@"\A\((UTC|GMT)[-+0-9:]*\) *(?!Coordinated)\p{L}")]
    private static partial Regex OfWindows();

    [GeneratedRegex(@"\A(local|site|lokal)", RegexOptions.IgnoreCase)]
    private static partial Regex Local();
}
