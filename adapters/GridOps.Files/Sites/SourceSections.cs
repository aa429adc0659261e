using System.Text.RegularExpressions;
using GridOps.Domain.Sites;
using GridOps.Files.Series;
using GridOps.Files.Tables;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The keys that name a file or a URL of series: the name alone, or a section that also says how to read it.</summary>
internal static partial class SourceSections
{
    private const string Secret = "{secret}";

    /// <summary>Null where the key is absent.</summary>
    public static SeriesSource? FileOf(Section parent, string key)
    {
        if (!parent.HasSection(key))
        {
            return parent.FilePath(key) is { } path ? new SeriesSource(path) : null;
        }

        var section = parent.Child(key);
        section.Require("path");
        return OptionsOf(section, section.FilePath("path") ?? "");
    }

    /// <summary>Reads the file, and counts its faults among those of the one that names it.</summary>
    public static T? Read<T>(Section parent, string key, SeriesSource? source, Func<Document, T> read, bool isLive = false)
        where T : class => source is { Location: not "" } ? parent.NamedFile(key, source.Location, read, isLive) : null;

    /// <summary>Null where the key is absent.</summary>
    public static SeriesSource? UrlOf(Section parent, string key)
    {
        var usual = TimeSpan.FromHours(1);
        if (!parent.HasSection(key))
        {
            var given = parent.OptionalText(key) is { } text ? new SeriesSource(text) { Interval = usual } : null;
            var cause = given is null ? null : FaultOf(given);
            parent.Refuse(cause is not null, key, cause ?? "");
            return given;
        }

        var section = parent.Child(key);
        var source = OptionsOf(section, section.Text("url")) with
        {
            Interval = section.Duration("every", "1s", "1d") ?? usual,
            SecretVariable = section.OptionalText("secret_env"),
            Header = section.OptionalText("header"),
        };
        CheckUrl(section, source);
        return source;
    }

    /// <summary>A URL to post to, from the keys <c>url</c>, <c>secret_env</c> and <c>header</c>.</summary>
    public static SeriesSource TargetOf(Section section)
    {
        var target = new SeriesSource(section.Text("url"))
        {
            SecretVariable = section.OptionalText("secret_env"),
            Header = section.OptionalText("header"),
        };
        CheckUrl(section, target);
        section.Refuse(target.Location.Replace(Secret, "").Contains('{'), "url", $"may hold only {Secret} in braces");
        return target;
    }

    private static void CheckUrl(Section section, SeriesSource source)
    {
        var fault = section.Has("url") ? FaultOf(source) : null;
        section.Refuse(fault is not null, "url", fault ?? "");
        section.Refuse(
            source.Header is { } header && !HeaderForm().IsMatch(header),
            "header",
            $"must be a name, a colon and a value that holds {Secret}, such as 'Authorization: Bearer {Secret}'"
        );
    }

    private static SeriesSource OptionsOf(Section section, string location)
    {
        var columns = section.Child("columns");
        var source = new SeriesSource(location)
        {
            Stamps = section.Choice("stamps", ["start", "end"]),
            Zone = section.OptionalText("zone"),
            Year = section.OptionalWhole("year", 1901, 2199),
            Decimal = section.Choice("decimal", ["point", "comma"]),
            Columns = columns.Keys.Take(RowSource.MaxColumns).ToDictionary(name => name, columns.Text),
        };
        section.Refuse(source.Zone is { } zone && Zones.Named(zone) is null, "zone", $"is not a time zone that is known, {Zones.Examples}");
        return source;
    }

    /// <summary>The site file is stored in the journal and shown over the API, so it may hold no secret.</summary>
    private static string? FaultOf(SeriesSource source)
    {
        var usesSecret = $"{source.Location}{source.Header}".Contains(Secret, StringComparison.Ordinal);
        var plain = Placeholder().Replace(source.Location, "0");
        if (plain.Length > 2000 || !Uri.TryCreate(plain, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            return "must be a URL that begins with https:// or http://";
        }

        if (plain.AsSpan().ContainsAny('{', '}') || !source.Location.Contains(url.Host, StringComparison.OrdinalIgnoreCase))
        {
            return $"may hold only {Secret}, {{start}}, {{end}}, {{start_date}} and {{end_date}} in braces, and those only after its host";
        }

        if (url.UserInfo != "" || WrittenSecret().IsMatch(source.Location))
        {
            return $"seems to hold a secret. Write {Secret} in its place, and name the variable that holds it as secret_env";
        }

        if (usesSecret != (source.SecretVariable is not null))
        {
            return $"needs both {Secret} and secret_env, or neither";
        }

        return usesSecret && url.Scheme == "http" && !url.IsLoopback ? "would send its secret in the clear. Use https://" : null;
    }

    [GeneratedRegex(@"\{(secret|start|end|start_date|end_date)\}")]
    private static partial Regex Placeholder();

    [GeneratedRegex(@"[?&][a-z_-]*(token|api_?key|password|secret)=(?!\{secret\})", RegexOptions.IgnoreCase)]
    private static partial Regex WrittenSecret();

    [GeneratedRegex(@"\A[A-Za-z][-_A-Za-z0-9]{0,60}: [ -~]{0,100}\{secret\}\z")]
    private static partial Regex HeaderForm();
}
