using GridOps.Domain.Assets;
using GridOps.Domain.Sites;

namespace GridOps.Planning.Forecasting;

/// <summary>What a PV plant would give under a sky with no cloud, from the sun's place and the way that its modules face.</summary>
internal sealed class ClearSky(Position position, RenewablePlant plant)
{
    /// <summary>For heat, dirt, cables and the inverter.</summary>
    private const double PerformanceRatio = 0.85;

    private const double DiffuseShare = 0.1;

    /// <summary>Where no tilt is given: a usual roof, or flatter near the equator.</summary>
    private readonly double _tilt = double.DegreesToRadians(plant.TiltDeg ?? Math.Min(25, Math.Abs(position.LatitudeDeg)));
    private readonly double _azimuth = double.DegreesToRadians(plant.AzimuthDeg ?? (position.LatitudeDeg >= 0 ? 180 : 0));

    /// <summary>
    /// The unit vector towards the sun, by the Astronomical Almanac's short formulas, which are good to a tenth of a degree.
    /// </summary>
    public static (double East, double North, double Up) SunAt(Position position, DateTimeOffset instant)
    {
        var days = (instant - new DateTimeOffset(2000, 1, 1, 12, 0, 0, TimeSpan.Zero)).TotalDays;
        var anomaly = double.DegreesToRadians(357.529 + (0.98560028 * days));
        var longitude = double.DegreesToRadians(
            280.459 + (0.98564736 * days) + (1.915 * Math.Sin(anomaly)) + (0.020 * Math.Sin(2 * anomaly))
        );
        var obliquity = double.DegreesToRadians(23.439);
        var ascension = Math.Atan2(Math.Cos(obliquity) * Math.Sin(longitude), Math.Cos(longitude));
        var (sinDeclination, cosDeclination) = Math.SinCos(Math.Asin(Math.Sin(obliquity) * Math.Sin(longitude)));
        var hourAngle = double.DegreesToRadians(280.46062 + (360.98564737 * days) + position.LongitudeDeg) - ascension;
        var (sinLatitude, cosLatitude) = Math.SinCos(double.DegreesToRadians(position.LatitudeDeg));
        return (
            -cosDeclination * Math.Sin(hourAngle),
            (cosLatitude * sinDeclination) - (sinLatitude * cosDeclination * Math.Cos(hourAngle)),
            (sinLatitude * sinDeclination) + (cosLatitude * cosDeclination * Math.Cos(hourAngle))
        );
    }

    /// <summary>Per unit of the plant's rating. The direct beam is that of Meinel and Meinel (1976).</summary>
    public double OutputPu(DateTimeOffset instant)
    {
        var (east, north, up) = SunAt(position, instant);
        if (up <= 0)
        {
            return 0;
        }

        var beamKwPerM2 = 1.353 * Math.Pow(0.7, Math.Pow(1 / up, 0.678));
        var incidence = (Math.Sin(_tilt) * ((east * Math.Sin(_azimuth)) + (north * Math.Cos(_azimuth)))) + (Math.Cos(_tilt) * up);
        var onModules = beamKwPerM2 * (Math.Max(0, incidence) + (DiffuseShare * (1 + Math.Cos(_tilt)) / 2));
        return Math.Min(1, PerformanceRatio * onModules);
    }
}
