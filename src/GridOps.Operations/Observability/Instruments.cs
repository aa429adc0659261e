using System.Diagnostics;
using System.Diagnostics.Metrics;
using GridOps.Domain.Plans;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using Tag = System.Collections.Generic.KeyValuePair<string, object?>;

namespace GridOps.Operations.Observability;

/// <summary>The metrics and traces of a live loop. One that only simulates has none, so a backtest never shows among them.</summary>
public sealed class Instruments : IDisposable
{
    /// <summary>Of the meter, and of the source of traces.</summary>
    public const string Name = "GridOps";

    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300],
    };

    private readonly ActivitySource _source = new(Name);
    private readonly Meter _meter = new(Name);
    private readonly Histogram<double> _runTime;
    private readonly Histogram<double> _solveTime;
    private readonly Gauge<double> _gap;
    private readonly Counter<long> _setpoints;
    private readonly Counter<long> _leases;

    public Instruments()
    {
        _runTime = _meter.CreateHistogram("gridops.run.duration", "s", "From a run's start to its end.", null, Seconds);
        _solveTime = _meter.CreateHistogram(
            "gridops.solve.duration",
            "s",
            "Of a plan and its check, with any wait for a node.",
            null,
            Seconds
        );
        _gap = _meter.CreateGauge<double>("gridops.plan.gap", null, "The relative model gap of the last plan.");
        _setpoints = _meter.CreateCounter<long>("gridops.setpoints", "{setpoint}", "Setpoints, by what came of them.");
        _leases = _meter.CreateCounter<long>("gridops.leases", "{lease}", "The times that this node has begun to lead.");
    }

    public void Dispose()
    {
        _source.Dispose();
        _meter.Dispose();
    }

    internal void Observe(ControlLoop loop)
    {
        PlantGauges.AddTo(_meter, loop);
        _meter.CreateObservableGauge("gridops.leader", () => loop.Lease is null ? 0 : 1, null, "1 while this node leads.");
        _meter.CreateObservableGauge(
            "gridops.leadership.number",
            () => loop.Lease?.Number ?? 0,
            null,
            "This node's leadership number, or 0."
        );
        _meter.CreateObservableGauge(
            "gridops.journal.up",
            () => loop.JournalFault is null ? 1 : 0,
            null,
            "1 while the journal can be used."
        );
        _meter.CreateObservableGauge(
            "gridops.dispatch.age",
            () => loop.DispatchAge?.TotalSeconds ?? 0,
            "s",
            "Since the last dispatch ended; 0 on a standby."
        );
        _meter.CreateObservableGauge(
            "gridops.link.up",
            () => loop.Telemetry.Links().Select(link => new Measurement<int>(link.IsUp ? 1 : 0, new Tag("server", link.Server))),
            null,
            "1 while the link to a server is up."
        );
        _meter.CreateObservableGauge(
            "gridops.data.age",
            () =>
                from reading in loop.Telemetry.Snapshot().Values
                group reading.Age.TotalSeconds by reading.Server ?? "(pushed)" into ages
                select new Measurement<double>(ages.Max(), new Tag("server", ages.Key)),
            "s",
            "Of the oldest measurement from a server."
        );
        _meter.CreateObservableGauge(
            "gridops.alarms",
            () =>
                from severity in new[] { Severity.Warning, Severity.Critical }
                let count = loop.Events.Alarms().Count(alarm => alarm.Severity == severity && alarm.ClearedAt is null)
                select new Measurement<int>(count, new Tag("severity", Word(severity))),
            "{alarm}",
            "The alarms whose cause lasts."
        );
    }

    /// <summary>A run is a trace of its own, whichever call or run asked for it.</summary>
    internal Timed<Run> Running(RunKind kind)
    {
        Activity.Current = null;
        return new(_source.StartActivity($"run {kind.Name()}"), (run, seconds, span) =>
        {
            _runTime.Record(seconds, new Tag("kind", kind.Name()), new Tag("status", Word(run.Status)));
            span?.SetTag("gridops.run.id", run.Id)
                .SetTag("gridops.run.trigger", Word(run.Trigger))
                .SetTag("gridops.run.status", Word(run.Status));
            span?.SetStatus(run.Status == RunStatus.Failed ? ActivityStatusCode.Error : ActivityStatusCode.Unset, run.Message);
        });
    }

    internal Timed<Plan> Solving(RunKind kind) => new(_source.StartActivity("solve"), (plan, seconds, span) =>
        {
            _solveTime.Record(seconds, new Tag("kind", kind.Name()));
            _gap.Record(plan.Gap.Relative, new Tag("kind", kind.Name()));
            span?.SetTag("gridops.plan.gap", plan.Gap.Relative).SetTag("gridops.plan.cost", plan.Schedule.Cost);
        });

    internal Activity? Writing(long leadership, TimeSpan dataAge) =>
        _source.StartActivity("write")?.SetTag("gridops.leadership.number", leadership).SetTag("gridops.data.age", dataAge.TotalSeconds);

    internal void Count(IEnumerable<SetpointRecord> setpoints, Activity? span = null)
    {
        foreach (var (status, count) in setpoints.CountBy(each => Word(each.Status)))
        {
            _setpoints.Add(count, new Tag("result", status));
            span?.SetTag($"gridops.setpoints.{status}", count);
        }
    }

    internal Activity? TakingOver(long leadership)
    {
        _leases.Add(1);
        return _source.StartActivity("take over")?.SetTag("gridops.leadership.number", leadership);
    }

    private static string Word(Enum value) => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>A span, and what to record of it once its outcome is known.</summary>
    internal sealed class Timed<T>(Activity? span, Action<T, double, Activity?> record) : IDisposable
    {
        private readonly long _began = Stopwatch.GetTimestamp();

        public void End(T outcome) => record(outcome, Stopwatch.GetElapsedTime(_began).TotalSeconds, span);

        public void Dispose() => span?.Dispose();
    }
}
