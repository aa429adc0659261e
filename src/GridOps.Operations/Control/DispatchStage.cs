using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Dispatch;
using GridOps.Validation;

namespace GridOps.Operations.Control;

/// <summary>A real-time run: dispatch, check, journal, write. Only setpoints that changed go out.</summary>
internal sealed class DispatchStage(
    Site site,
    TelemetryStore telemetry,
    PlantObserver observer,
    IFieldLink field,
    IJournal journal,
    EventLog events,
    TimeProvider clock
)
{
    /// <summary>A change of less than a watt is not worth a write.</summary>
    private const double SmallestChange = 1e-6;

    private readonly Dictionary<Signal, double> _standing = [];
    private (long PlanId, int Connections) _standingSince;

    public double? Standing(Signal signal) => _standing.TryGetValue(signal, out var value) ? value : null;

    public async Task<(DispatchDecision Decision, string Summary)> RunAsync(
        Run run,
        Observation observed,
        Plan plan,
        CancellationToken cancellation
    )
    {
        // Deadbands go by the standing setpoints. Were they to go by the meters, noise would walk the setpoints about.
        var standingMvar = _standing
            .Where(each => each.Key.Quantity == Quantity.ReactiveSetpointMvar)
            .Select(each => KeyValuePair.Create(each.Key.Asset, each.Value));
        var state = observed.State with
        {
            ReactiveMvar = standingMvar.UnionBy(observed.State.ReactiveMvar, each => each.Key).ToDictionary(),
        };
        await journal.SaveInputAsync(run.Id, new RunInput(State: state, PlanId: plan.RunId));
        var decision = RealTimeDispatcher.Decide(observed.Site, state, plan);
        if (SetpointValidator.Check(observed.Site, state, decision) is [var first, ..] violations)
        {
            throw new RunFailedException(Invariant($"the setpoints failed {violations.Count} checks and were not used. {first}"));
        }

        var (severity, fault) = decision.Expected is { } flow
            ? (Severity.Warning, flow.BrokenLimits is { } places ? $"no setting keeps the limits at {places}" : null)
            : (
                Severity.Critical,
                state.IsBlackout ? "no source holds the voltage" : "there is no AC power flow, so voltages are not being controlled"
            );
        events.Track(severity, EventKind.VoltageViolation, run.Kind.Name(), fault);
        cancellation.ThrowIfCancellationRequested();
        return (decision, await SendAsync(run.Id, Changed(decision.Setpoints, plan)));
    }

    /// <summary>A device may have lost its setpoints while its link was down, or been set by hand, so now and then all go out again.</summary>
    private List<Setpoint> Changed(IReadOnlyList<Setpoint> setpoints, Plan plan)
    {
        if (_standingSince != (plan.RunId, telemetry.Connections))
        {
            _standingSince = (plan.RunId, telemetry.Connections);
            _standing.Clear();
        }

        return
        [
            .. setpoints.Where(each =>
                !_standing.TryGetValue(each.Signal, out var value) || Math.Abs(value - each.Value) >= SmallestChange
            ),
        ];
    }

    private async Task<string> SendAsync(long runId, List<Setpoint> setpoints)
    {
        var status = site.Mode == ControlMode.Automatic ? WriteStatus.Pending : WriteStatus.Advised;
        var records = setpoints.ConvertAll(setpoint => new SetpointRecord(runId, setpoint, status, clock.GetUtcNow()));
        await journal.SaveSetpointsAsync(records);
        if (status == WriteStatus.Advised)
        {
            setpoints.ForEach(setpoint => _standing[setpoint.Signal] = setpoint.Value);
            return Invariant($"{setpoints.Count} setpoints advised");
        }

        // A stop is noted first, so that a unit that obeys at once is not taken to have tripped.
        await observer.NoteRunCommandsAsync(setpoints.Where(setpoint => setpoint.Value == 0));
        setpoints.ForEach(setpoint => _standing.Remove(setpoint.Signal));
        var results = await field.WriteAsync(setpoints);
        await journal.SaveSetpointsAsync([
            .. records.Zip(results, (record, result) =>
                record with
                {
                    Status = result.IsWritten ? WriteStatus.Written : WriteStatus.Failed,
                    Detail = result.Detail,
                    Time = clock.GetUtcNow(),
                }
            ),
        ]);

        var written = setpoints.Where((_, index) => results[index].IsWritten).ToList();
        await observer.NoteRunCommandsAsync(written);
        written.ForEach(setpoint => _standing[setpoint.Signal] = setpoint.Value);
        foreach (var (setpoint, result) in setpoints.Zip(results))
        {
            events.Track(Severity.Critical, EventKind.WriteFailed, setpoint.Signal.ToString(), result.IsWritten ? null : result.Detail);
        }

        return Invariant($"{written.Count} of {setpoints.Count} setpoints written");
    }
}
