using GridOps.Domain.Time;
using static GridOps.Planning.Forecasting.QuarterHours;

namespace GridOps.Planning.Forecasting;

/// <summary>
/// What a series is predicted from, per unit of its rating, on a grid that ends some days after now. What it gives for an origin
/// uses no measurement after that origin.
/// </summary>
internal abstract class Predictors
{
    private readonly DateTimeOffset _first;

    /// <param name="input">All that is known.</param>
    /// <param name="spikeShare">A lone point that is this share of the rating from its neighbours is left out.</param>
    protected Predictors(SeriesInput input, double spikeShare)
    {
        var (now, ratingMw) = (input.Now, input.RatingMw);
        var history = input.History.Between(now - ForecastData.Memory, now.AddTicks(-1));
        _first = Period.QuarterHourAround(history.Points is [var oldest, ..] ? oldest.Time : now).Start
            + (input.Kind is null ? PhaseOf(history) : TimeSpan.Zero);
        var count = (int)IndexOf(now) + (3 * Day);
        var cleaned = WithoutSpikes(history.Points, ratingMw, spikeShare * ratingMw);
        Measured = QuarterHours.Of(cleaned.Append(new TimePoint(now, input.MeasuredMw)), _first, count, ratingMw);
        Measured[Nearest(IndexOf(now))] = Measured[Nearest(IndexOf(now))].Or(input.MeasuredMw / ratingMw);
        Supplied = QuarterHours.Of(input.SuppliedHistory.Between(_first, now).Points, _first, count, ratingMw);
        for (var index = Math.Max(0, (int)IndexOf(now) - 8); index < count; index++)
        {
            Supplied[index] = input.Supplied(TimeOf(index)) / ratingMw ?? Supplied[index];
        }
    }

    public double[] Measured { get; }

    /// <summary>Whether the series drifts with the season, so that only its latest errors tell of the next.</summary>
    public abstract bool Drifts { get; }

    protected double[] Supplied { get; }

    public static Predictors For(SeriesInput input) => input.Kind is null ? new DemandPredictors(input) : new WeatherPredictors(input);

    /// <summary>How many there are. The first has a weight of 1, and those of the supplied forecast come last.</summary>
    public abstract int Count(bool withSupplied);

    /// <summary>The scale is the size of the errors to expect. It is NaN where there is too little to go by.</summary>
    public abstract (double[] Values, double Scale) At(double origin, double target, double latest);

    public double IndexOf(DateTimeOffset instant) => (instant - _first) / Period.QuarterHour;

    public bool IsSupplied(double target) => !double.IsNaN(Supplied.At(target));

    /// <summary>The fewest whole days that take a target back to the quarter-hour of an origin, or before it.</summary>
    protected static int DaysBack(double origin, double target) =>
        (int)Math.Max(1, Math.Ceiling((Nearest(target) - Nearest(origin)) / (double)Day));

    protected DateTimeOffset TimeOf(int index) => _first + (index * Period.QuarterHour);

    /// <summary>Over an hour, since many forecasts come in hourly steps.</summary>
    protected double SmoothSupplied(double index) =>
        (Supplied.At(index - 1.5) + Supplied.At(index - 0.5) + Supplied.At(index + 0.5) + Supplied.At(index + 1.5)) / 4;

    /// <summary>An hour and a half either side, for a forecast that has an event early or late.</summary>
    protected double SuppliedAround(double index) =>
        (Supplied.At(index - 6).Or(Supplied.At(index)) + Supplied.At(index + 6).Or(Supplied.At(index))) / 2;

    /// <summary>
    /// Recorded means stand at the middles of quarter-hours, and imported samples at their ends. The grid of demand goes through
    /// them, which keeps its steps sharp. The weather has no steps that recur.
    /// </summary>
    private static TimeSpan PhaseOf(TimeSeries history)
    {
        var middles = history.Points.Count(point => point.Time - Period.QuarterHourAround(point.Time).Start == Period.QuarterHour / 2);
        return 4 * middles > history.Points.Count ? Period.QuarterHour / 2 : TimeSpan.Zero;
    }
}
