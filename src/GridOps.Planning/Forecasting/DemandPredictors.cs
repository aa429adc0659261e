using static GridOps.Planning.Forecasting.QuarterHours;

namespace GridOps.Planning.Forecasting;

/// <summary>
/// Demand is that of the same local time on like days, corrected by how the last hours and days have differed from theirs.
/// </summary>
internal sealed class DemandPredictors : Predictors
{
    /// <summary>Heating grows below this, and cooling above it.</summary>
    private const double MildC = 16;

    /// <summary>
    /// The change of temperature that counts as much as the whole rating, which keeps its weight near those of the others.
    /// </summary>
    private const double ScaleC = 40;

    private const double LikeFade = 0.75;

    private readonly LocalDays _days;
    private readonly double[] _cold;
    private readonly double[] _heat;
    private readonly Dictionary<int, Usual> _usual = [];

    /// <summary>What was measured, less what like days had.</summary>
    private readonly double[] _surprise;
    private readonly double[] _surpriseOfHours;
    private readonly double[] _surpriseOfDay;

    public DemandPredictors(SeriesInput input)
        : base(input, spikeShare: 0.15)
    {
        _days = new LocalDays(TimeOf(0), Measured.Length, input.Zone, input.Calendar);
        double[] temperatureC = [.. Measured.Select((_, index) => input.TemperatureC(TimeOf(index)) ?? double.NaN)];
        _cold = Array.ConvertAll(temperatureC, degrees => Math.Max(0, MildC - degrees) / ScaleC);
        _heat = Array.ConvertAll(temperatureC, degrees => Math.Max(0, degrees - MildC) / ScaleC);
        _surprise = [.. Measured.Zip(UsualOf(1).Like, (measured, like) => measured - like)];
        _surpriseOfHours = Trailing(_surprise, 8, 2).Mean;
        _surpriseOfDay = Trailing(_surprise, Day / 4, 4).Mean;
    }

    public override bool Drifts => true;

    public override int Count(bool withSupplied) => withSupplied ? 26 : 19;

    public override (double[] Values, double Scale) At(double origin, double target, double latest)
    {
        var (known, daysBack) = (Nearest(origin), DaysBack(origin, target));
        var (usual, wide) = (UsualOf(daysBack), UsualOf(DaysBack(origin, target + 4)).Like);
        var like = usual.Like.At(target);
        var surprise = (latest - UsualOf(1).Like.At(origin)).Or(0);
        var index = Math.Clamp(Nearest(target), 0, Measured.Length - 1);
        var before = _days.Before(index, daysBack);
        var then = before + target - index;
        var isAlike = before >= 0 && _days.AreAlike(index, before);
        var (supplied, suppliedNow) = (Supplied.At(target), Supplied.At(origin).Or(latest));
        var originThen = _days.Before(Math.Max(0, known), daysBack) + origin - known;
        double[] values =
        [
            like,
            surprise,
            _surprise.At(known - 1).Or(surprise),
            _surpriseOfHours.At(known).Or(surprise),
            _surpriseOfDay.At(known).Or(surprise),
            isAlike ? _surprise.At(then).Or(0) : 0,
            isAlike ? 0 : _surprise.At(then).Or(0),

            // Where demand follows the weather more than the calendar, the latest day says more than like days do.
            (Measured.At(then) + (isAlike ? 0 : usual.Step.At(target)) - like).Or(0),
            isAlike ? 0 : (Measured.At(then) - like).Or(0),
            double.IsNaN(usual.Step.At(target)) || before < 0 ? 0 : like * _days.StepToRest(before, index),
            (latest - Measured.At(originThen)).Or(0),
            (usual.Weekday.At(target) - like).Or(0),
            (usual.Any.At(target) - like).Or(0),
            (((wide.At(target - 3) + wide.At(target + 3)) / 2) - like).Or(0),
            _surprise.At(originThen).Or(0),
            usual.Colder.At(target).Or(0),
            usual.Hotter.At(target).Or(0),
            double.IsNaN(usual.Colder.At(target)) ? 0 : UsualOf(1).Colder.At(origin).Or(0),
            double.IsNaN(usual.Hotter.At(target)) ? 0 : UsualOf(1).Hotter.At(origin).Or(0),
            supplied - like,
            SmoothSupplied(target).Or(supplied) - like,
            SuppliedAround(target) - like,
            suppliedNow - latest,
            SmoothSupplied(origin).Or(suppliedNow) - latest,
            (Supplied.At(then) - Measured.At(then)).Or(0),
            (Supplied.At(originThen) - Measured.At(originThen)).Or(0),
        ];
        return (values, double.IsNaN(like + latest) ? double.NaN : 1);
    }

    private Usual UsualOf(int daysBack)
    {
        if (!_usual.TryGetValue(daysBack, out var usual))
        {
            var any = _days.Mean(Measured, daysBack, (_, _) => true, fade: 0.75);
            double[] like = [.. _days.Mean(Measured, daysBack, _days.AreAlike, LikeFade).Zip(any, (mean, other) => mean.Or(other))];
            double[] steps = [.. Measured.Select((value, index) => value - Measured.At(_days.Before(index, daysBack)))];
            usual = new Usual(
                like,
                _days.Mean(Measured, daysBack, _days.AreSameWeekday, fade: 0.8),
                any,
                _days.Mean(steps, daysBack, _days.AreSameWeekday, fade: 0.9),
                AboveLike(_cold),
                AboveLike(_heat)
            );
            _usual[daysBack] = usual;
        }

        return usual;

        double[] AboveLike(double[] grid) =>
            Array.TrueForAll(grid, double.IsNaN)
                ? grid
                : [.. grid.Zip(_days.Mean(grid, daysBack, _days.AreAlike, LikeFade), (value, mean) => value - mean)];
    }

    /// <summary>
    /// By index, the same local time on earlier days: like ones, the same weekday, and any. Then the step that this weekday
    /// usually takes from the latest day that is known, and the weather against like days'.
    /// </summary>
    private sealed record Usual(double[] Like, double[] Weekday, double[] Any, double[] Step, double[] Colder, double[] Hotter);
}
