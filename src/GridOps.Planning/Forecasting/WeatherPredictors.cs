using GridOps.Domain.Assets;
using static GridOps.Planning.Forecasting.QuarterHours;

namespace GridOps.Planning.Forecasting;

/// <summary>PV and wind are a blend of what is known of the weather now, and of the same time by the sun on earlier days.</summary>
internal sealed class WeatherPredictors : Predictors
{
    private readonly bool _isSolar;
    private readonly double[] _usual;
    private readonly double[] _usualOfWeeks;
    private readonly double[] _clearest;
    private readonly double[] _level;

    /// <summary>Null where the site's position is not known.</summary>
    private readonly double[]? _clearSky;

    /// <summary>Clouds and gusts make real spikes, so none is left out.</summary>
    public WeatherPredictors(SeriesInput input)
        : base(input, spikeShare: double.PositiveInfinity)
    {
        _isSolar = input.Kind == RenewableKind.Pv;
        (_usual, _clearest) = Trailing(Measured, 7, Day);
        _usualOfWeeks = Trailing(Measured, 21, Day).Mean;
        _level = Trailing(Measured, Day / 4, 4).Mean;
        _clearSky = input.ClearSky is { } sky ? [.. Measured.Select((_, index) => sky.OutputPu(TimeOf(index)))] : null;
    }

    public override bool Drifts => false;

    public override int Count(bool withSupplied) => withSupplied ? 20 : 13;

    /// <summary>The scale is 1, or for PV the clearest sky of the last week.</summary>
    public override (double[] Values, double Scale) At(double origin, double target, double latest)
    {
        var (known, back) = (Nearest(origin), Day * DaysBack(origin, target));
        var (usual, usualNow) = (_usual.At(target - back), _usual.At(origin - back).Or(latest));
        var (yesterday, yesterdayNow) = (Measured.At(target - back).Or(usual), Measured.At(origin - back).Or(usualNow));
        var (supplied, suppliedNow) = (Supplied.At(target), Supplied.At(origin).Or(latest));
        var (then, thenNow) = (Supplied.At(target - back).Or(yesterday), Supplied.At(origin - back).Or(yesterdayNow));
        var scale =
            double.IsNaN(usual + latest) ? double.NaN
            : _isSolar ? double.MaxNumber(_clearest.At(target - back), supplied)
            : 1;

        // What is known of the sky now carries over in proportion to the sun, and says nothing while that is low.
        var carry =
            !_isSolar ? 1
            : _clearest.At(origin - back) is > 0.1 and var sunNow ? scale / sunNow
            : 0;
        double[] levels =
        [
            0,
            scale,
            carry * latest,
            carry * Measured.At(known - 1).Or(latest),
            carry * Measured.At(known - 4).Or(latest),
            scale * _level.At(known).Or(latest),
            yesterday,
            carry * yesterdayNow,
            usual,
            carry * usualNow,
            _usualOfWeeks.At(target - back).Or(usual),
            UsualAround(origin, target).Or(usual),
            _clearSky?.At(target).Or(0) ?? 0,
            supplied,
            SmoothSupplied(target).Or(supplied),
            _isSolar ? 0 : SuppliedAround(target),
            carry * suppliedNow,
            carry * SmoothSupplied(origin).Or(suppliedNow),
            then,
            carry * thenNow,
        ];
        return (levels, scale);
    }

    /// <summary>Three quarters of an hour either side, which evens out the clouds of single days.</summary>
    private double UsualAround(double origin, double target)
    {
        var then = target - (Day * DaysBack(origin, target + 3));
        return (_usual.At(then - 3) + _usual.At(then + 3)) / 2;
    }
}
