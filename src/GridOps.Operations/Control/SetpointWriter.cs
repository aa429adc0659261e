using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Validation;

namespace GridOps.Operations.Control;

/// <summary>What a real-time run began with. Its setpoints are sent only while all of that still holds.</summary>
internal sealed record Basis(long RunId, DateTimeOffset Time, Directives Directives, int Connections);

/// <param name="Summary">For the run's message.</param>
/// <param name="Renews">Whether the setpoints at the devices now hold for another lifetime.</param>
internal sealed record Sent(string Summary, bool Renews);

/// <summary>The one way from a decision to the field: clamp, check, journal, write, journal. For the real-time lane alone.</summary>
internal sealed class SetpointWriter(Site site, FieldSession field, PlantObserver observer, ToldSetpoints told, LoopParts loop)
{
    private readonly Dictionary<Signal, string> _servers = site.Tags.ToDictionary(tag => tag.Signal, tag => tag.Server);
    private readonly HashSet<Signal> _momentary = [.. site.Tags.Where(tag => tag.IsMomentary).Select(tag => tag.Signal)];
    private readonly StandingSetpoints _standing = new(field.Telemetry.Setpoints, told, loop.Events);
    private long _toldAt;

    /// <summary>The setpoints that devices have taken or, while nothing is written, that were last made.</summary>
    public IReadOnlyDictionary<Signal, double> Standing => _standing.Values;

    /// <summary>The last that was sent to each device, whatever came of it.</summary>
    public IReadOnlyDictionary<Signal, double> Told => told.Values;

    /// <summary>Only those go out that devices do not have already.</summary>
    /// <param name="basis">The run.</param>
    /// <param name="setpoints">In the order of writing.</param>
    /// <param name="state">The pins, and the outputs of the running units as far as they are above 0.</param>
    /// <param name="planId">The plan that they follow; 0 for none.</param>
    public async Task<Sent> SendAsync(Basis basis, IReadOnlyList<Setpoint> setpoints, PlantState state, long planId)
    {
        var status =
            basis.Directives.Writes ? WriteStatus.Pending
            : basis.Directives.Mode == ControlMode.Advisory ? WriteStatus.Advised
            : WriteStatus.Held;
        var local = state.Pins.Where(pin => pin.Cause == PinCause.Local).Select(pin => pin.Signal).ToHashSet();
        var allowed = setpoints.Where(each => !local.Contains(each.Signal) && !IsStopOnDoubt(each, state));
        setpoints = SetpointLimits.Clamp(site, allowed, unit => RampStart(unit, state));
        if (RangeValidator.Check(site, setpoints) is [var first, ..])
        {
            throw new RunFailedException($"the setpoints failed their check and were not used. {first}");
        }

        var given = status == WriteStatus.Pending ? setpoints.Select(each => each.Signal).ToHashSet() : [];
        foreach (var signal in told.Values.Keys.Where(signal => !given.Contains(signal)))
        {
            told.Forget(signal);
            Report($"{signal}", null, null);
        }

        var lost = _standing.Review(new Epoch(planId, basis.Connections, status), given, local, observer.Beliefs.Time);
        var awaited = status == WriteStatus.Pending ? await AwaitedAsync([.. setpoints.Where(each => !lost.Contains(each.Signal))]) : [];
        awaited.ForEach(told.Note);
        awaited.ForEach(_standing.Await);
        var needless = status == WriteStatus.Pending ? await NeedlessAsync(setpoints.Except(awaited), state) : [];
        needless.ForEach(told.Note);
        needless.ForEach(_standing.Keep);
        var records = setpoints
            .Except(awaited)
            .Where(each => !_standing.Has(each))
            .Select(setpoint => new SetpointRecord(basis.RunId, setpoint, status, loop.Clock.GetUtcNow())
            {
                Actor = ActorOf(setpoint, basis.Directives),
            })
            .ToList();
        await loop.Journal.SaveSetpointsAsync(records);
        if (status != WriteStatus.Pending)
        {
            loop.Runs.Instruments?.Count(records);
            records.ForEach(record => _standing.Keep(record.Setpoint));
            return new Sent(
                Invariant($"{records.Count} setpoints {(status == WriteStatus.Held ? "held back" : "advised")}"),
                Renews: false
            );
        }

        using var span = loop.Runs.Instruments?.Writing(loop.Desk.Lease?.Number ?? 0, field.Telemetry.OldestAge());
        var (done, isDropped) = await WriteAsync(basis, records);
        loop.Runs.Instruments?.Count(done, span);
        await loop.Journal.SaveSetpointsAsync(done);
        var written = Invariant($"{done.Count(record => record.Status == WriteStatus.Written)} of {done.Count} setpoints written");
        return new Sent(done.Count == 0 ? "no setpoint changed" : written, Renews: !isDropped);
    }

    /// <summary>Tells the devices that their setpoints hold for another lifetime.</summary>
    public async Task BeatAsync()
    {
        var results = await loop.Desk.WritingAsync(async () =>
            loop.Desk.Current.Mode != ControlMode.Advisory && Fence() is { } fence ? await field.Link.BeatAsync(fence) : null
        );
        foreach (var server in site.Servers.Where(each => each.HeartbeatNode is not null))
        {
            Report($"{server.Name} heartbeat", server.Name, results?.GetValueOrDefault(server.Name));
        }
    }

    /// <summary>For when devices may have fallen back on setpoints of their own.</summary>
    public void Forget() => _standing.Clear();

    private static string ActorOf(Setpoint setpoint, Directives directives) =>
        directives.Overrides.FirstOrDefault(each => each.Setpoint.Signal == setpoint.Signal)?.Signature.By ?? Order.Loop.Actor;

    private static IEnumerable<(string Unit, bool ToRun)> RunCommands(IEnumerable<Setpoint> setpoints) =>
        setpoints.Where(each => each.Signal.Quantity == Quantity.RunCommand).Select(each => (each.Signal.Asset, each.Value != 0));

    /// <summary>A unit that is only thought to be stopped may be carrying load.</summary>
    private static bool IsStopOnDoubt(Setpoint setpoint, PlantState state) =>
        setpoint is { Signal.Quantity: Quantity.RunCommand, Value: 0 }
        && state.Units.GetValueOrDefault(setpoint.Signal.Asset) is { Running: false, IsInDoubt: true };

    /// <summary>With no complete state a unit ramps from its last setpoint, where it has one. Otherwise it ramps from its output.</summary>
    private (double Mw, TimeSpan For)? RampStart(ThermalUnit unit, PlantState state) =>
        state.Demand.Count == 0 && told.Values.TryGetValue(new Signal(unit.Name, Quantity.PowerSetpointMw), out var toldMw)
            ? (toldMw, new[] { site.Cadences.RealTime, loop.Clock.GetElapsedTime(_toldAt) }.Min())
        : state.Units.GetValueOrDefault(unit.Name) is { Running: true, PowerMw: not 0 and var mw } ? (mw, site.Cadences.RealTime)
        : null;

    /// <summary>The starts and stops that have gone out already. They are not sent again, whether or not the device answered.</summary>
    private Task<List<Setpoint>> AwaitedAsync(IReadOnlyList<Setpoint> setpoints) =>
        observer.WithUnitsAsync(units =>
            Task.FromResult(
                setpoints
                    .Where(each =>
                        each.Signal.Quantity == Quantity.RunCommand && units[each.Signal.Asset]?.IsAwaited(each.Value != 0) == true
                    )
                    .ToList()
            )
        );

    /// <summary>A pulse or a call is not sent to a device that is where it would put it, unless the opposite has gone out since.</summary>
    private Task<List<Setpoint>> NeedlessAsync(IEnumerable<Setpoint> setpoints, PlantState state) =>
        observer.WithUnitsAsync(units =>
        {
            var needless =
                from setpoint in setpoints
                where
                    _momentary.Contains(setpoint.Signal) && told.Values.GetValueOrDefault(setpoint.Signal, setpoint.Value) == setpoint.Value
                let isOn = setpoint.Value != 0
                let unit = units[setpoint.Signal.Asset]
                where setpoint.Signal.Quantity == Quantity.RunCommand
                    ? unit?.Running == isOn && !unit.IsAwaited(!isOn)
                    : state.Shed.Contains(setpoint.Signal.Asset) != isOn
                select setpoint;
            return Task.FromResult(needless.ToList());
        });

    private async Task<(List<SetpointRecord> Done, bool IsDropped)> WriteAsync(Basis basis, List<SetpointRecord> records)
    {
        // A start or stop is noted first, so that neither a crash nor a unit that obeys at once can be misread.
        var setpoints = records.ConvertAll(record => record.Setpoint);
        var before = await observer.WithUnitsAsync(async units =>
        {
            var earlier = new Dictionary<string, UnitRecord>();
            foreach (var (name, toRun) in RunCommands(setpoints))
            {
                earlier[name] = units[name] ?? new UnitRecord(name, !toRun, null);
                await units.KeepAsync(earlier[name].Told(toRun, loop.Clock.GetUtcNow()));
            }

            return earlier;
        });
        var (dropped, results) = await loop.Desk.WritingAsync(async () =>
        {
            var why = WhyNotSend(basis);
            if (why is not null || Fence() is not { } fence)
            {
                return (true, setpoints.ConvertAll(_ => new WriteResult(WriteOutcome.NotSent, why ?? "the lease had ended")));
            }

            setpoints.ForEach(field.Telemetry.Setpoints.Expect);
            return (false, await field.Link.WriteAsync(setpoints, fence));
        });
        await AmendUnitsAsync(before, setpoints.Zip(results));
        return ([.. records.Zip(results, (record, result) => Settle(record, result, dropped))], dropped);
    }

    /// <summary>No result clears the alarm. A link that is down has one of its own, which one for each of its tags would bury.</summary>
    private void Report(string subject, string? server, WriteResult? result)
    {
        var fault = result is { IsWritten: false } ? result.Detail : null;
        if (fault is null || !field.Telemetry.Links().Any(link => link.Server == server && !link.IsUp))
        {
            loop.Events.Track(Severity.Critical, EventKind.WriteFailed, subject, fault);
        }
    }

    /// <summary>Null once the lease has ended.</summary>
    private Fence? Fence() =>
        loop.Desk.Lease?.FenceAt(loop.Clock.GetUtcNow()) is { } fence ? fence with { ClockSteps = loop.Clock.Steps } : null;

    private string? WhyNotSend(Basis basis) =>
        !ReferenceEquals(loop.Desk.Current, basis.Directives) ? "a command came first"
        : field.Telemetry.Connections != basis.Connections ? "a link came up after it was made"
        : loop.Clock.GetUtcNow() >= basis.Time + site.SetpointLifetime ? "it had expired"
        : null;

    /// <summary>A command that never left is forgotten. A start that was refused has failed.</summary>
    private Task<bool> AmendUnitsAsync(
        Dictionary<string, UnitRecord> before,
        IEnumerable<(Setpoint Setpoint, WriteResult Result)> writes
    ) =>
        observer.WithUnitsAsync(async units =>
        {
            foreach (var ((signal, value), result) in writes.Where(each => each.Setpoint.Signal.Quantity == Quantity.RunCommand))
            {
                var was = before[signal.Asset];
                var now = units[signal.Asset]!;
                if (result.Outcome == WriteOutcome.NotSent && now.Running == was.Running)
                {
                    await units.KeepAsync(
                        now with
                        {
                            ToldToRunAt = was.ToldToRunAt,
                            ToldToStopAt = was.ToldToStopAt,
                            CalledOffAt = was.CalledOffAt,
                        }
                    );
                }
                else if (result.Outcome == WriteOutcome.Refused && value != 0 && !now.Running)
                {
                    await units.KeepAsync(now.LockedOut(loop.Clock.GetUtcNow(), failedToStart: true));
                }
            }

            return true;
        });

    private SetpointRecord Settle(SetpointRecord record, WriteResult result, bool isDropped)
    {
        var signal = record.Setpoint.Signal;
        var now = loop.Clock.GetUtcNow();
        if (isDropped)
        {
            return record with { Status = WriteStatus.Dropped, Detail = result.Detail, Time = now };
        }

        told.Note(record.Setpoint);
        _toldAt = loop.Clock.GetTimestamp();
        _standing.Settle(record.Setpoint, result);
        Report($"{signal}", _servers.GetValueOrDefault(signal), result);
        var status =
            result.IsWritten ? WriteStatus.Written
            : result.Outcome == WriteOutcome.Unknown ? WriteStatus.Unknown
            : WriteStatus.Failed;
        return record with { Status = status, Detail = result.Detail, Time = now };
    }
}
