using GridOps.Domain.Signals;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>
/// Whether a device keeps changing its watchdog. Until that has been seen to move, nothing shows that the device is alive.
/// </summary>
internal sealed class WatchdogTimer(Watchdog watchdog, TimeProvider clock)
{
    private long _movedAt = clock.GetTimestamp();
    private RawValue? _last;
    private bool _hasMoved;

    public Watchdog Watchdog => watchdog;

    public bool IsOverdue => clock.GetElapsedTime(_movedAt) > watchdog.Timeout;

    public bool IsAlive => _hasMoved && !IsOverdue;

    public void Observe(RawValue value, bool isLive)
    {
        if (value.Quality != Quality.Good)
        {
            return;
        }

        if (isLive && _last is { } last && !(Equals(value.Number, last.Number) && Equals(value.Other, last.Other)))
        {
            _hasMoved = true;
            _movedAt = clock.GetTimestamp();
        }

        _last = value;
    }
}
