using System.Globalization;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;

namespace GridOps.Dashboard;

/// <summary>What the address of a screen or an export asks for. What cannot be read throws <see cref="RefusedException"/>.</summary>
internal sealed class Asking(HttpRequest request, TimeZoneInfo zone)
{
    private const int MaxLength = 200;

    private static readonly string[] WallClocks = ["yyyy-MM-ddTHH:mm", "yyyy-MM-ddTHH:mm:ss", "yyyy-MM-dd"];

    public ListFilter Filter
    {
        get
        {
            var filter = new ListFilter { From = Time("from"), Until = Time("to"), Asset = Text("asset") };
            RefusedException.Require(!(filter.Until <= filter.From), "end", "must be after the start");
            return filter;
        }
    }

    /// <summary>The id below which a list goes on.</summary>
    public long Before => long.TryParse(Text("before"), CultureInfo.InvariantCulture, out var id) ? id : long.MaxValue;

    /// <summary>As a field for a date and a time takes it.</summary>
    public string WallClock(DateTimeOffset? instant) => instant is { } time ? Invariant($"{zone.WallClock(time):yyyy-MM-ddTHH:mm}") : "";

    /// <summary>Null where it is left out or empty.</summary>
    public string? Text(string name) => All(name).FirstOrDefault();

    public List<string> All(string name)
    {
        var texts = request.Query[name].OfType<string>().Where(text => text != "").Distinct().ToList();
        RefusedException.Require(texts.TrueForAll(text => text.Length <= MaxLength && !text.Any(char.IsControl)), name, "is not a name");
        return texts;
    }

    /// <summary>By its name or its number.</summary>
    public T? Choice<T>(string name)
        where T : struct, Enum
    {
        if (Text(name) is not { } text)
        {
            return null;
        }

        RefusedException.Require(
            Enum.TryParse<T>(text, ignoreCase: true, out var choice) && Enum.IsDefined(choice),
            name,
            "is not a known one"
        );
        return choice;
    }

    /// <summary>By the site's wall clock, unless it has an offset or a Z.</summary>
    public DateTimeOffset? Time(string name)
    {
        if (Text(name) is not { } text)
        {
            return null;
        }

        var isWall = DateTime.TryParseExact(text, WallClocks, CultureInfo.InvariantCulture, DateTimeStyles.None, out var wall);
        var isInstant = DateTimeOffset.TryParseExact(
            text,
            "yyyy-MM-ddTHH:mm:ss.FFFK",
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var instant
        );
        RefusedException.Require(
            (isWall ? wall.Year : isInstant ? instant.Year : 0) is >= 1971 and <= 2200,
            $"time '{name}'",
            "must be one such as 2026-03-29T16:45"
        );
        return isWall ? zone.FirstInstantOf(wall) : instant.ToUniversalTime();
    }

    /// <summary>The same question at a path, with some parts replaced or, for null, left out.</summary>
    public string Link(string path, params (string Name, object? Value)[] changes)
    {
        var query = new QueryBuilder(request.Query.Where(part => !Array.Exists(changes, change => change.Name == part.Key)));
        foreach (var (name, value) in changes.Where(change => change.Value is not null))
        {
            query.Add(name, value is DateTimeOffset time ? Invariant($"{time.UtcDateTime:s}Z") : Invariant($"{value}"));
        }

        return path + query;
    }
}
