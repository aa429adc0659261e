using System.Collections.Immutable;
using GridOps.Domain.Signals;

namespace GridOps.Operations.Telemetry;

/// <summary>
/// The last value that was sent to each device that is GridOps's to move, whatever came of it. One writer, and any readers.
/// </summary>
internal sealed class ToldSetpoints(TimeProvider clock)
{
    private volatile ImmutableDictionary<Signal, double> _values = ImmutableDictionary<Signal, double>.Empty;
    private volatile ImmutableDictionary<Signal, long> _newSince = ImmutableDictionary<Signal, long>.Empty;

    public IReadOnlyDictionary<Signal, double> Values => _values;

    /// <summary>Whether a device has had this value for less than some time.</summary>
    public bool IsNew(Setpoint setpoint, TimeSpan within) =>
        _values.TryGetValue(setpoint.Signal, out var value)
        && value == setpoint.Value
        && _newSince.TryGetValue(setpoint.Signal, out var since)
        && clock.GetElapsedTime(since) < within;

    public void Note(Setpoint setpoint)
    {
        if (!_values.TryGetValue(setpoint.Signal, out var before) || before != setpoint.Value)
        {
            Renew(setpoint.Signal);
            _values = _values.SetItem(setpoint.Signal, setpoint.Value);
        }
    }

    /// <summary>For a value that the device has lost, and gets again.</summary>
    public void Renew(Signal signal) => _newSince = _newSince.SetItem(signal, clock.GetTimestamp());

    public void Forget(Signal signal) => _values = _values.Remove(signal);
}
