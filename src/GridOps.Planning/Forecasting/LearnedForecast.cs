using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>A series forecast from its own past: one model for each of some lead times, with straight lines between them.</summary>
internal sealed class LearnedForecast(SeriesInput input, ModelCache? cache = null)
{
    /// <summary>In quarter-hours. Beyond the last, its model serves.</summary>
    private static readonly int[] Leads = [1, 2, 4, 8, 16, 32, 56, 96, 144];

    private readonly Predictors _predictors = Predictors.For(input);
    private readonly Dictionary<(int Lead, bool WithSupplied), LeadModel?> _models = [];

    /// <summary>Null where history is too short, or where it would pass over a supplied forecast that it has not learnt to use.</summary>
    public Estimate? At(DateTimeOffset instant) =>
        From(_predictors.IndexOf(input.Now), _predictors.IndexOf(instant), input.MeasuredMw / input.RatingMw);

    /// <summary>By how much it would have been out, had it been asked the same so many days ago. 0 where that is not known.</summary>
    public double PastErrorMw(DateTimeOffset instant, int daysBack)
    {
        var (origin, target) = (_predictors.IndexOf(input.Now.AddDays(-daysBack)), _predictors.IndexOf(instant.AddDays(-daysBack)));
        var outcomeMw = input.RatingMw * _predictors.Measured.At(target);
        return (outcomeMw - From(origin, target, _predictors.Measured.At(origin))?.MeanMw ?? 0).Or(0);
    }

    private Estimate? From(double origin, double target, double latest)
    {
        var (lead, isSupplied) = (Math.Clamp(target - origin, 0, Leads[^1]), _predictors.IsSupplied(target));
        var ((values, scale), next) = (_predictors.At(origin, target, latest), Array.FindIndex(Leads, each => each >= lead));
        var (near, far) = (next > 0 ? ModelOf(Leads[next - 1], isSupplied) : null, ModelOf(Leads[next], isSupplied));
        if (double.IsNaN(scale) || far is null || (near is null && next > 0))
        {
            return null;
        }

        var share = next > 0 ? (lead - Leads[next - 1]) / (Leads[next] - Leads[next - 1]) : lead / Leads[0];
        var mean = scale > 0 ? double.Lerp(near?.Predict(values) ?? latest, far.Predict(values), share) : 0;
        return new Estimate(isSupplied ? ForecastSource.Supplied : ForecastSource.Learned, input.RatingMw * mean, (probability, within) =>
            scale > 0
                ? input.RatingMw * scale * ErrorQuantile(within / Period.QuarterHour ?? lead, isSupplied, mean / scale, probability)
                : 0
        );
    }

    private double ErrorQuantile(double lead, bool isSupplied, double predicted, double probability)
    {
        var next = Array.FindIndex(Leads, each => each >= Math.Min(lead, Leads[^1]));
        var (from, far) = (next > 0 ? Leads[next - 1] : 0, ModelOf(Leads[next], isSupplied)?.ErrorQuantile(predicted, probability) ?? 0);
        var near = next > 0 ? ModelOf(from, isSupplied)?.ErrorQuantile(predicted, probability) ?? far : 0;
        return double.Lerp(near, far, Math.Min(1, (lead - from) / (Leads[next] - from)));
    }

    private LeadModel? ModelOf(int lead, bool withSupplied)
    {
        if (!_models.TryGetValue((lead, withSupplied), out var model))
        {
            model = cache is null ? Fit() : cache.Of(input, lead, withSupplied, Fit);
            _models[(lead, withSupplied)] = model;
        }

        return model;

        LeadModel? Fit() => LeadModel.Fit(_predictors, (int)_predictors.IndexOf(input.Now), lead, withSupplied);
    }
}
