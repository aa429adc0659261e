using GridOps.Domain.Time;
using static GridOps.Planning.Forecasting.QuarterHours;

namespace GridOps.Planning.Forecasting;

/// <summary>
/// What a series is predicted from, per unit of its rating, on a grid that ends some days after now. What it gives for an origin
/// uses no measurement after that origin.
/// </summary>
internal sealed class Predictors
{
    private readonly SeriesInput _input;
    private readonly DateTimeOffset _first;
    private readonly double[] _supplied;
    private readonly double[] _usual;
    private readonly double[] _clearest;
    private readonly double[] _level;
    private readonly bool[] _isWeekend;

    public Predictors(SeriesInput input)
    {
        var (now, ratingMw, history) = (
            input.Now,
            input.RatingMw,
            input.History.Between(input.Now - ForecastData.Memory, input.Now.AddTicks(-1))
        );
        (_input, _first) = (input, Period.QuarterHourAround(history.Points is [var oldest, ..] ? oldest.Time : now).Start);
        var count = (int)IndexOf(now) + (3 * Day);

        // Clouds and gusts make real spikes, so only demand is cleaned of them.
        var cleaned = WithoutSpikes(history.Points, ratingMw, input.Kind is null ? 0.15 * ratingMw : double.PositiveInfinity);
        Measured = Of(cleaned.Append(new TimePoint(now, input.MeasuredMw)), _first, count, ratingMw);
        _supplied = Of(input.SuppliedHistory.Between(_first, now).Points, _first, count, ratingMw);
        for (var index = Math.Max(0, (int)IndexOf(now) - 8); index < count; index++)
        {
            _supplied[index] = input.Supplied(_first + (index * Period.QuarterHour)) / ratingMw ?? _supplied[index];
        }

        ((_usual, _clearest), (_level, _)) = (Trailing(Measured, 7, Day), Trailing(Measured, Day / 4, 4));
        var shift = input.Zone.GetUtcOffset(now);
        _isWeekend =
        [
            .. Measured.Select(
                (_, index) => (_first + shift + (index * Period.QuarterHour)).DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday
            ),
        ];
    }

    public double[] Measured { get; }

    public bool IsDemand => _input.Kind is null;

    private bool IsSolar => _input.Kind == Domain.Assets.RenewableKind.Pv;

    /// <summary>How many there are. The first has a weight of 1, and those of the supplied forecast come last.</summary>
    public int Count(bool withSupplied) =>
        (IsDemand, withSupplied) switch
        {
            (true, false) => 6,
            (true, true) => 13,
            (false, false) => 10,
            _ => 17,
        };

    public double IndexOf(DateTimeOffset instant) => (instant - _first) / Period.QuarterHour;

    public bool IsSupplied(double target) => !double.IsNaN(_supplied.At(target));

    /// <summary>The scale is the size of the errors to expect: 1, or for PV the clearest sky of the last week. NaN where there is too little to go by.</summary>
    public (double[] Values, double Scale) At(double origin, double target, double latest)
    {
        // From the last whole quarter-hour, so that no line is drawn to a later measurement.
        var known = Math.Floor(origin);
        var back = Day * Math.Max(1, Math.Ceiling((target - known) / Day));
        var (usual, usualNow) = (_usual.At(target - back), _usual.At(origin - back).Or(latest));
        var (yesterday, yesterdayNow) = (Measured.At(target - back).Or(usual), Measured.At(origin - back).Or(usualNow));
        var (supplied, suppliedNow) = (_supplied.At(target), _supplied.At(origin).Or(latest));
        var (smooth, smoothNow) = (Smoothed(target).Or(supplied), Smoothed(origin).Or(suppliedNow));
        var (then, thenNow) = (_supplied.At(target - back).Or(yesterday), _supplied.At(origin - back).Or(yesterdayNow));
        var around = (_supplied.At(target - 6).Or(supplied) + _supplied.At(target + 6).Or(supplied)) / 2;
        var scale =
            double.IsNaN(usual + latest) ? double.NaN
            : IsSolar ? double.MaxNumber(_clearest.At(target - back), supplied)
            : 1;
        if (IsDemand)
        {
            // Demand drifts with the season, so it is yesterday's, corrected by differences that no drift changes.
            var change = latest - yesterdayNow;
            double[] differences =
            [
                yesterday,
                change,
                (change - Change(known - 1)).Or(0),
                (change - Change(known - 4)).Or(0),
                usual - yesterday,
                Weekend(target) - Weekend(target - back),
                supplied - yesterday,
                smooth - yesterday,
                around - yesterday,
                suppliedNow - latest,
                smoothNow - latest,
                then - yesterday,
                thenNow - yesterdayNow,
            ];
            return (differences, scale);
        }

        // What is known of the sky now carries over in proportion to the sun, and says nothing while that is low.
        var carry =
            !IsSolar ? 1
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
            supplied,
            smooth,
            IsSolar ? 0 : around,
            carry * suppliedNow,
            carry * smoothNow,
            then,
            carry * thenNow,
        ];
        return (levels, scale);

        double Change(double index) => Measured.At(index) - Measured.At(index - back);
    }

    /// <summary>Over an hour, since many forecasts come in hourly steps.</summary>
    private double Smoothed(double index) =>
        (_supplied.At(index - 1.5) + _supplied.At(index - 0.5) + _supplied.At(index + 0.5) + _supplied.At(index + 1.5)) / 4;

    private int Weekend(double index) => _isWeekend[Math.Clamp((int)index, 0, _isWeekend.Length - 1)] ? 1 : 0;
}
