using GridOps.Domain.Signals;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Belief;

/// <summary>One alarm for each reading that is rejected, once the verdict has stood for its time.</summary>
internal sealed class TagAlarms(EventLog events)
{
    private readonly SteadyAlarms _alarms = new(events, Severity.Warning, EventKind.TagFault);
    private readonly Dictionary<Signal, (string Subject, Streak Rejected)> _signals = [];

    public void Track(Evidence evidence)
    {
        // The link has the alarm for a tag that its server marks, and for being down.
        foreach (
            var (signal, reading) in evidence.Readings.Where(each =>
                each.Value is not { Sample.Quality: not Quality.Good, Server: not null }
            )
        )
        {
            if (!_signals.TryGetValue(signal, out var watched))
            {
                watched = (signal.ToString(), new Streak());
                _signals[signal] = watched;
                _alarms.TakeOver(subject => subject == watched.Subject, evidence.Now);
            }

            var verdict = evidence.Verdicts.GetValueOrDefault(signal) ?? (reading.Sample.Quality == Quality.Bad ? Verdict.Missing : null);
            var rejectedFor = watched.Rejected.For(verdict is not null, evidence.Now);
            var isDue = _alarms.IsRaised(watched.Subject) || rejectedFor >= verdict?.AlarmAfter;
            _alarms.Track(watched.Subject, isDue ? verdict?.Why : null, evidence.Now);
        }
    }
}
