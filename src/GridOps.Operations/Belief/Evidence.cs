using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Belief;

/// <summary>One look at the readings, and the verdicts on them so far.</summary>
/// <param name="site">The whole site.</param>
/// <param name="readings">As they came.</param>
/// <param name="told">The setpoints that were last sent.</param>
/// <param name="before">What was believed at the last look.</param>
/// <param name="now">By the steady clock.</param>
internal sealed class Evidence(
    Site site,
    IReadOnlyDictionary<Signal, Reading> readings,
    IReadOnlyDictionary<Signal, double> told,
    Beliefs before,
    TimeSpan now
)
{
    /// <summary>
    /// A reading with no second witness is believed to do harm once it has stood this long. It is under the usual interval.
    /// </summary>
    public static readonly TimeSpan Lasting = TimeSpan.FromSeconds(8);

    /// <summary>For how long the last believed value may stand in for one that nothing else shows.</summary>
    public static readonly TimeSpan Bridging = TimeSpan.FromMinutes(1);

    public Site Site { get; } = site;

    /// <summary>The part that the switches are believed to leave fed.</summary>
    public Site Fed { get; set; } = site;

    /// <summary>Of the network, at the last look.</summary>
    public double LossMw { get; init; }

    public TimeSpan Now => now;

    public TimeSpan SinceLastLook => now - before.Time;

    public IReadOnlyDictionary<Signal, Reading> Readings => readings;

    public Dictionary<Signal, Verdict> Verdicts { get; } = [];

    public HashSet<string> InDoubt { get; } = [];

    /// <summary>Where nothing at all is heard, nothing can be estimated.</summary>
    public bool IsAnythingHeard { get; } = readings.Values.Any(reading => reading.Sample.Quality == Quality.Good);

    public bool HasReported(Asset asset, Quantity quantity) => readings.ContainsKey(new Signal(asset.Name, quantity));

    /// <summary>The reading, unless its quality is not good or it has been rejected.</summary>
    public double? Accepted(Asset asset, Quantity quantity) =>
        Verdicts.ContainsKey(new Signal(asset.Name, quantity)) ? null : Read(asset, quantity);

    /// <summary>The reading, if its quality is good, whatever the verdict on it.</summary>
    public double? Read(Asset asset, Quantity quantity) =>
        readings.TryGetValue(new Signal(asset.Name, quantity), out var reading) && reading.Sample.Quality == Quality.Good
            ? reading.Sample.Value
            : null;

    /// <summary>The accepted reading, or the estimate in its place.</summary>
    public double? Believed(Asset asset, Quantity quantity) =>
        Verdicts.TryGetValue(new Signal(asset.Name, quantity), out var verdict) ? verdict.Estimate : Read(asset, quantity);

    public double? BelievedBefore(Asset asset, Quantity quantity) =>
        before.Values.TryGetValue(new Signal(asset.Name, quantity), out var value) ? value : null;

    public bool WasRejected(Asset asset, Quantity quantity) => before.Verdicts.ContainsKey(new Signal(asset.Name, quantity));

    public double? Told(Asset asset, Quantity setpoint) => told.TryGetValue(new Signal(asset.Name, setpoint), out var value) ? value : null;

    /// <summary>For how long the reading has had exactly its present value.</summary>
    public TimeSpan StillFor(Asset asset, Quantity quantity) => readings.GetValueOrDefault(new Signal(asset.Name, quantity)).StillFor;

    public void Reject(Asset asset, Quantity quantity, double? estimate, string why, TimeSpan alarmAfter) =>
        Verdicts[new Signal(asset.Name, quantity)] = new Verdict(estimate, why, alarmAfter);

    /// <summary>Gives an estimate for a reading that has no good value, or has been rejected already.</summary>
    public void Estimate(Asset asset, Quantity quantity, double? estimate)
    {
        var signal = new Signal(asset.Name, quantity);
        if (Verdicts.TryGetValue(signal, out var verdict))
        {
            Verdicts[signal] = verdict with { Estimate = estimate };
        }
        else if (estimate is not null)
        {
            Verdicts[signal] = Verdict.Missing with { Estimate = estimate };
        }
    }
}
