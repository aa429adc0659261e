using System.Globalization;
using GridOps.Domain.Time;

namespace GridOps.Operations.Charts;

/// <summary>A place on an axis, with its words.</summary>
internal readonly record struct Tick(double Value, string Label);

/// <summary>A linear scale. One of time counts seconds since 1970.</summary>
internal sealed record Axis(double Min, double Max)
{
    private static readonly int[] RoundMinutes = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];

    /// <summary>Round values from the least to the greatest.</summary>
    public IReadOnlyList<double> Levels { get; init; } = [];

    /// <summary>The shortest that takes in all finite values, and goes in about so many round steps.</summary>
    public static Axis Around(IEnumerable<double> values, int steps)
    {
        var all = values.Where(double.IsFinite).DefaultIfEmpty().ToList();
        var least = all.Min();
        var most = all.Max();
        var rough = Math.Max(most - least, 1e-3 * Math.Max(1, Math.Abs(most))) / steps;
        var decade = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        var step = decade * ((int[])[1, 2, 5, 10]).First(multiple => multiple * decade >= rough * (1 - 1e-9));
        var first = Math.Floor((least / step) + 1e-6);
        var count = Math.Max(1, (int)(Math.Ceiling((most / step) - 1e-6) - first));
        double[] levels = [.. Enumerable.Range(0, count + 1).Select(index => (first + index) * step)];
        return new Axis(levels[0], levels[^1]) { Levels = levels };
    }

    public static Axis Over(Period span) => new(SecondsOf(span.Start), SecondsOf(span.End));

    public static double SecondsOf(DateTimeOffset instant) => (instant - DateTimeOffset.UnixEpoch).TotalSeconds;

    /// <summary>Up to about so many round times of the wall clock. Midnight has the name of its day.</summary>
    public static IEnumerable<Tick> Times(Period span, TimeZoneInfo zone, int most)
    {
        var first = zone.DateOf(span.Start);
        var days = Enumerable.Range(0, zone.DateOf(span.End).DayNumber - first.DayNumber + 1).Select(first.AddDays);
        var minutes = Array.Find(RoundMinutes, each => span.Duration.TotalMinutes / each <= most);
        var everyDays = (int)Math.Ceiling(span.Duration.TotalDays / most);
        var everyMonths = (int)Math.Ceiling(everyDays / 31.0);
        var marked =
            minutes > 0 ? days
            : everyDays <= 10 ? days.Where(day => day.DayNumber % everyDays == 0)
            : days.Where(day => day.Day == 1 && ((12 * day.Year) + day.Month - 1) % everyMonths == 0);
        return from day in marked
               from index in Enumerable.Range(0, minutes > 0 ? 1440 / minutes : 1)
               let wall = day.ToDateTime(TimeOnly.MinValue).AddMinutes(index * minutes)
               from instant in zone.InstantsOf(wall)
               where span.Contains(instant)
               let format = index > 0 ? "HH:mm" : everyDays <= 10 ? "ddd d MMM" : "MMM yyyy"
               select new Tick(SecondsOf(instant), wall.ToString(format, CultureInfo.InvariantCulture));
    }

    /// <summary>From 0 at its least to 1 at its greatest.</summary>
    public double Share(double value) => (value - Min) / (Max - Min);
}
