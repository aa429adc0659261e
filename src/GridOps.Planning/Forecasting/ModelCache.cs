using System.Collections.Concurrent;
using GridOps.Domain.Time;

namespace GridOps.Planning.Forecasting;

/// <summary>
/// Keeps fitted models from one plan to the next. Fitting is most of a small site's planning, and a few more hours of history hardly
/// move weights that rest on weeks. What they are applied to is always the latest.
/// </summary>
internal sealed class ModelCache
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(3);

    private readonly ConcurrentDictionary<
        (string Series, int Lead, bool WithSupplied, bool WithWeather),
        (DateTimeOffset At, LeadModel Model)
    > _models = [];

    /// <summary>One that could not be fitted is tried again at each call.</summary>
    public LeadModel? Of(SeriesInput input, int lead, bool withSupplied, Func<LeadModel?> fit)
    {
        var key = (input.Name, lead, withSupplied, input.TemperatureC(input.Now) is not null);
        if (_models.TryGetValue(key, out var kept) && new Period(kept.At, Lifetime).Contains(input.Now))
        {
            return kept.Model;
        }

        var model = fit();
        if (model is not null)
        {
            _models[key] = (input.Now, model);
        }

        return model;
    }
}
