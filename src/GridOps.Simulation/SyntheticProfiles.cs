using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;

namespace GridOps.Simulation;

/// <summary>Made-up load, sun and wind with imperfect forecasts. Each is a function of the instant alone, so every run sees the same.</summary>
public static class SyntheticProfiles
{
    public static ProfileSet Generate(TimeZoneInfo zone, DateTimeOffset from, DateTimeOffset to)
    {
        var first = Period.QuarterHourAround(from).Start;
        Moment[] moments =
        [
            .. Enumerable
                .Range(0, (int)((to - first) / Period.QuarterHour) + 2)
                .Select(index => new Moment(first + (index * Period.QuarterHour), zone)),
        ];
        return new ProfileSet(Of(surprise: 1), Of(surprise: 0));

        // The forecast is the same weather without its fast and unforeseen parts.
        Profiles Of(double surprise) =>
            new(Series(at => Load(at, surprise)), Series(at => Pv(at, surprise)), Series(at => Wind(at, surprise)));

        TimeSeries Series(Func<Moment, double> value) =>
            new([.. moments.Select(at => new TimePoint(at.Time, Math.Clamp(value(at), 0, 1)))]);
    }

    private static double Load(Moment at, double surprise) =>
        (0.40 + (0.17 * at.Hump(8, 1.8)) + (0.22 * at.Hump(13, 3.5)) + (0.40 * at.Hump(19.5, 2.3)))
        * (1 + (0.08 * at.Noise(1, 40)) + (surprise * ((0.04 * at.Noise(2, 5)) + (0.015 * at.Noise(3, 0.5)))));

    private static double Pv(Moment at, double surprise)
    {
        var sun = Math.Pow(Math.Max(0, Math.Cos((at.HourOfDay - 12.5) * Math.PI / 12)), 1.2);
        var cloud = Math.Clamp(0.15 + (0.45 * at.Noise(4, 20)) + (surprise * 0.2 * at.Noise(5, 0.75)), 0, 0.85);
        return 0.92 * sun * (1 - cloud);
    }

    /// <summary>A turbine that cuts in at 3 m/s and reaches its rating at 12.</summary>
    private static double Wind(Moment at, double surprise)
    {
        var speed = 7.5 + (4 * at.Noise(6, 16)) + (1.2 * at.Noise(7, 5)) + (surprise * ((1.2 * at.Noise(8, 3)) + (0.4 * at.Noise(9, 0.4))));
        return (Math.Pow(speed, 3) - Math.Pow(3, 3)) / (Math.Pow(12, 3) - Math.Pow(3, 3));
    }

    private readonly struct Moment(DateTimeOffset time, TimeZoneInfo zone)
    {
        public DateTimeOffset Time { get; } = time;

        public double HourOfDay { get; } = zone.WallClock(time).TimeOfDay.TotalHours;

        public double Hump(double peakHour, double widthHours) =>
            Math.Exp(-Math.Pow(Math.IEEERemainder(HourOfDay - peakHour, 24) / widthHours, 2) / 2);

        /// <summary>Between -1 and 1, gliding from one random value to the next every so many hours.</summary>
        public double Noise(int stream, double hours) => SmoothNoise.At(stream, (Time - DateTimeOffset.UnixEpoch).TotalHours / hours);
    }
}
