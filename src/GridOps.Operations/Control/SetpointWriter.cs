using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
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
internal sealed class SetpointWriter(Site site, FieldSession field, PlantObserver observer, LoopParts loop)
{
    /// <summary>A change of less than a watt is not worth a write.</summary>
    private const double SmallestChange = 1e-6;

    private readonly Dictionary<Signal, string> _servers = site.Tags.ToDictionary(tag => tag.Signal, tag => tag.Server);
    private readonly Dictionary<Signal, double> _standing = [];
    private readonly Dictionary<Signal, double> _told = [];
    private (long PlanId, int Connections, WriteStatus Status) _epoch;
    private DateTimeOffset _toldAt;

    /// <summary>The setpoints that devices have taken or, while nothing is written, that were last made.</summary>
    public IReadOnlyDictionary<Signal, double> Standing => _standing;

    /// <summary>The last that was sent to each device, whatever came of it.</summary>
    public IReadOnlyDictionary<Signal, double> Told => _told;

    /// <summary>Only those that changed go out. A device may have lost them while its link was down, so now and then all do.</summary>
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
        if (_epoch != (planId, basis.Connections, status))
        {
            _epoch = (planId, basis.Connections, status);
            _standing.Clear();
        }

        var local = state.Pins.Where(pin => pin.Cause == PinCause.Local).Select(pin => pin.Signal).ToHashSet();
        setpoints = SetpointLimits.Clamp(site, setpoints.Where(each => !local.Contains(each.Signal)), unit => RampStart(unit, state));
        if (RangeValidator.Check(site, setpoints) is [var first, ..])
        {
            throw new RunFailedException($"the setpoints failed their check and were not used. {first}");
        }

        var given = status == WriteStatus.Pending ? setpoints.Select(each => each.Signal).ToHashSet() : [];
        foreach (var signal in _told.Keys.Where(signal => !given.Contains(signal)).ToList())
        {
            _told.Remove(signal);
            Report($"{signal}", null, null);
        }

        local.ToList().ForEach(signal => _standing.Remove(signal));
        var awaited = status == WriteStatus.Pending ? await AwaitedAsync(setpoints) : [];
        awaited.ForEach(setpoint => _told[setpoint.Signal] = setpoint.Value);
        var records = setpoints
            .Except(awaited)
            .Where(each => !_standing.TryGetValue(each.Signal, out var value) || Math.Abs(value - each.Value) >= SmallestChange)
            .Select(setpoint => new SetpointRecord(basis.RunId, setpoint, status, loop.Clock.GetUtcNow())
            {
                Actor = ActorOf(setpoint, basis.Directives),
            })
            .ToList();
        await loop.Journal.SaveSetpointsAsync(records);
        if (status != WriteStatus.Pending)
        {
            loop.Runs.Instruments?.Count(records);
            records.ForEach(record => _standing[record.Setpoint.Signal] = record.Setpoint.Value);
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

    /// <summary>With no complete state a unit ramps from its last setpoint, where it has one. Otherwise it ramps from its output.</summary>
    private (double Mw, TimeSpan For)? RampStart(ThermalUnit unit, PlantState state) =>
        state.Demand.Count == 0 && _told.TryGetValue(new Signal(unit.Name, Quantity.PowerSetpointMw), out var toldMw)
            ? (toldMw, new[] { site.Cadences.RealTime, (state.Time - _toldAt).Duration() }.Min())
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
            WhyNotSend(basis) is var why && why is null && Fence() is { } fence
                ? (false, await field.Link.WriteAsync(setpoints, fence))
                : (true, setpoints.ConvertAll(_ => new WriteResult(WriteOutcome.NotSent, why ?? "the lease had ended")))
        );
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
    private Fence? Fence() => loop.Desk.Lease?.FenceAt(loop.Clock.GetUtcNow());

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
                var (was, now) = (before[signal.Asset], units[signal.Asset]!);
                await units.KeepAsync(
                    result.Outcome == WriteOutcome.NotSent && now.Running == was.Running
                        ? now with
                        {
                            ToldToRunAt = was.ToldToRunAt,
                            ToldToStopAt = was.ToldToStopAt,
                            CalledOffAt = was.CalledOffAt,
                        }
                    : result.Outcome == WriteOutcome.Refused && value != 0 && !now.Running
                        ? now.LockedOut(loop.Clock.GetUtcNow(), failedToStart: true)
                    : now
                );
            }

            return true;
        });

    private SetpointRecord Settle(SetpointRecord record, WriteResult result, bool isDropped)
    {
        var ((signal, value), now) = (record.Setpoint, loop.Clock.GetUtcNow());
        if (isDropped)
        {
            return record with { Status = WriteStatus.Dropped, Detail = result.Detail, Time = now };
        }

        (_told[signal], _toldAt, _standing[signal]) = (value, now, value);
        _ = result.IsWritten || _standing.Remove(signal);
        Report($"{signal}", _servers.GetValueOrDefault(signal), result);
        var status =
            result.IsWritten ? WriteStatus.Written
            : result.Outcome == WriteOutcome.Unknown ? WriteStatus.Unknown
            : WriteStatus.Failed;
        return record with { Status = status, Detail = result.Detail, Time = now };
    }
}
