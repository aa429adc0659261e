using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Telemetry;

internal enum FrequencyState
{
    /// <summary>There is no meter, the grid holds the frequency, or it has sagged by less than its tolerance.</summary>
    Unclear,
    Sound,
    Low,
}

/// <summary>What an island's frequency says of whether its sources keep up with the demand.</summary>
internal static class Frequency
{
    /// <summary>A frequency that has sagged by no more than this share of its tolerance is sound.</summary>
    private const double SoundShare = 0.1;

    public static FrequencyState Of(Observation observed) =>
        Of(
            observed.Site,
            meter => observed.Beliefs.Values.TryGetValue(new Signal(meter.Name, Quantity.FrequencyHz), out var hz) ? hz : null
        );

    /// <summary>At or above this, a frequency is sound.</summary>
    public static double SoundHz(FrequencyMeter meter) => meter.NominalHz - (SoundShare * meter.ToleranceHz);

    public static FrequencyState Of(Site fed, Func<FrequencyMeter, double?> hzOf)
    {
        var sags = fed.FrequencyMeters.Select(meter => (meter.NominalHz - hzOf(meter)) / meter.ToleranceHz).OfType<double>().ToList();
        if (fed.Grid is not null || sags.Count == 0)
        {
            return FrequencyState.Unclear;
        }

        return sags.Min() > 1 ? FrequencyState.Low
            : sags.Max() <= SoundShare ? FrequencyState.Sound
            : FrequencyState.Unclear;
    }
}
