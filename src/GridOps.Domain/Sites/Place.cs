namespace GridOps.Domain.Sites;

/// <summary>Where a site is, in degrees north and east.</summary>
internal sealed record Position(double LatitudeDeg, double LongitudeDeg);

/// <summary>The days on which a site's demand is like a Sunday's.</summary>
/// <param name="Country">Whose public holidays count, by its two letters; null for none.</param>
/// <param name="Dates">The site's own, such as a works' closure.</param>
internal sealed record Holidays(string? Country, IReadOnlyList<DateOnly> Dates)
{
    public static Holidays None { get; } = new(null, []);
}
