using GridOps.Domain.Signals;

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

    public static FrequencyState Of(Observation observed)
    {
        var sags = (
            from meter in observed.Site.FrequencyMeters
            let signal = new Signal(meter.Name, Quantity.FrequencyHz)
            where observed.Beliefs.Values.ContainsKey(signal)
            select (meter.NominalHz - observed.Beliefs.Values[signal]) / meter.ToleranceHz
        ).ToList();
        if (observed.Site.Grid is not null || sags.Count == 0)
        {
            return FrequencyState.Unclear;
        }

        return sags.Min() > 1 ? FrequencyState.Low
            : sags.Max() <= SoundShare ? FrequencyState.Sound
            : FrequencyState.Unclear;
    }
}
