using GridOps.Domain.Signals;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>
/// When any of these changes, the setpoints go out afresh: a device may have lost them unseen, as while its link was down.
/// </summary>
internal readonly record struct Epoch(long PlanId, int Connections, WriteStatus Status);

/// <summary>The setpoints that devices have, and that need not be written again. For the real-time lane alone.</summary>
internal sealed class StandingSetpoints(SetpointWatch watch, ToldSetpoints told, EventLog events)
{
    /// <summary>A change of less than a watt is not worth a write.</summary>
    private const double SmallestChange = 1e-6;

    private readonly Dictionary<Signal, double> _values = [];

    /// <summary>Those that were sent with no proof that they arrived. Their tags may yet show them.</summary>
    private readonly Dictionary<Signal, double> _unproved = [];
    private readonly SteadyAlarms _alarms = new(events, Severity.Warning, EventKind.SetpointLost);
    private Epoch? _epoch;

    public IReadOnlyDictionary<Signal, double> Values => _values;

    public bool Has(Setpoint setpoint) =>
        _values.TryGetValue(setpoint.Signal, out var value) && Math.Abs(value - setpoint.Value) < SmallestChange;

    public void Keep(Setpoint setpoint) => _values[setpoint.Signal] = setpoint.Value;

    /// <summary>For a start or stop that has gone out already. It stands from when its tag shows it.</summary>
    public void Await(Setpoint setpoint)
    {
        if (!Has(setpoint))
        {
            _unproved[setpoint.Signal] = setpoint.Value;
        }
    }

    public void Clear() => _values.Clear();

    /// <summary>Brings it up to what the setpoints' own tags show, and returns those that have lost their values.</summary>
    /// <param name="epoch">Of this dispatch.</param>
    /// <param name="given">The setpoints that it is to write or leave standing.</param>
    /// <param name="local">Those of devices under local control.</param>
    /// <param name="now">By the steady clock.</param>
    public List<Signal> Review(Epoch epoch, HashSet<Signal> given, HashSet<Signal> local, TimeSpan now)
    {
        if (_epoch is null)
        {
            _alarms.TakeOver(_ => true, now);
        }

        watch.Forget(signal => local.Contains(signal) || (epoch.Status != WriteStatus.Held && !given.Contains(signal)));
        foreach (var (signal, value) in _unproved.Where(each => watch.EchoOf(each.Key) == Echo.Shown).ToList())
        {
            _values[signal] = value;
            _unproved.Remove(signal);
            events.Track(Severity.Critical, EventKind.WriteFailed, $"{signal}", null);
        }

        foreach (var signal in _values.Keys.Where(signal => local.Contains(signal) || !StillStands(signal, epoch)).ToList())
        {
            _values.Remove(signal);
        }

        _epoch = epoch;
        var lost = watch.Lost();
        var remedy = epoch.Status == WriteStatus.Held ? "The setpoints are on hold, so it is left as it is" : "It is written again";
        lost.ForEach(told.Renew);
        _alarms.TrackAll(lost.ToDictionary(signal => $"{signal}", _ => $"no longer shows what was written to it. {remedy}"), now);
        return lost;
    }

    public void Settle(Setpoint setpoint, WriteResult result)
    {
        _values.Remove(setpoint.Signal);
        _unproved.Remove(setpoint.Signal);
        if (result.IsWritten)
        {
            Keep(setpoint);
        }
        else if (result.Outcome == WriteOutcome.Unknown)
        {
            _unproved[setpoint.Signal] = setpoint.Value;
        }
        else
        {
            watch.Forget(signal => signal == setpoint.Signal);
        }
    }

    /// <summary>A new plan alone is no cause to repeat a start or a stop that the device is seen to have.</summary>
    private bool StillStands(Signal signal, Epoch epoch)
    {
        var echo = epoch.Status == WriteStatus.Pending ? watch.EchoOf(signal) : Echo.Unknown;
        if (epoch == _epoch)
        {
            return echo is Echo.Unknown or Echo.Shown;
        }

        return signal.Quantity.IsFlag() && echo == Echo.Shown && _epoch is { } before && before with { PlanId = epoch.PlanId } == epoch;
    }
}
