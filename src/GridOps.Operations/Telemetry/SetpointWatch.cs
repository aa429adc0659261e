using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Telemetry;

/// <summary>What a setpoint's own tag shows.</summary>
/// <param name="Signal">The setpoint.</param>
/// <param name="Value">Null where the tag has no good value.</param>
/// <param name="Resolution">How far that may be from what was written, by the tag's type alone.</param>
internal readonly record struct SetpointSample(Signal Signal, double? Value, double Resolution);

/// <summary>What a setpoint's own tag says of the last value that was written to it.</summary>
internal enum Echo
{
    /// <summary>Nothing was written, the tag cannot be read, or it is too soon to say.</summary>
    Unknown,
    Shown,

    /// <summary>It was shown, and then something else was, as when a PLC restarts behind its gateway.</summary>
    Lost,
    NeverShown,
}

/// <summary>Compares what the setpoints' tags show with what was written to them.</summary>
internal sealed class SetpointWatch(Site site, TimeProvider clock)
{
    /// <summary>A tag that keeps losing its value brings a dispatch forward only this often.</summary>
    private static readonly TimeSpan BetweenAlerts = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private readonly Dictionary<Signal, Watched> _watched = [];

    /// <summary>By then a value has been read back, and published.</summary>
    private readonly TimeSpan _settling = site
        .Servers.Select(server => server.ReadBackTime + (2 * server.PublishInterval))
        .Append(FieldServer.UsualReadBackTime)
        .Max();

    /// <summary>Just before it is written.</summary>
    public void Expect(Setpoint setpoint)
    {
        lock (_lock)
        {
            var watched = WatchedOf(setpoint.Signal);
            var now = clock.GetTimestamp();
            var last = watched.Written.LastOrDefault();
            watched.Written.RemoveAll(each => HasSettled(each.At) && each != last);
            watched.Written.Add((setpoint.Value, now));
            watched.WasShown = watched.Shows(setpoint.Value);
        }
    }

    /// <summary>For those that are no longer GridOps's to keep.</summary>
    public void Forget(Func<Signal, bool> isOver)
    {
        lock (_lock)
        {
            foreach (var (_, watched) in _watched.Where(each => isOver(each.Key)))
            {
                watched.Written.Clear();
            }
        }
    }

    /// <summary>Returns whether that is news of a loss.</summary>
    public bool Show(SetpointSample sample)
    {
        lock (_lock)
        {
            var watched = WatchedOf(sample.Signal);
            watched.Value = sample.Value;
            watched.Resolution = sample.Resolution;
            watched.WasShown |= watched.Written is [.., var last] && watched.Shows(last.Value);
            if (EchoOf(watched) != Echo.Lost || (watched.AlertedAt is { } alertedAt && clock.GetElapsedTime(alertedAt) < BetweenAlerts))
            {
                return false;
            }

            watched.AlertedAt = clock.GetTimestamp();
            return true;
        }
    }

    public Echo EchoOf(Signal signal)
    {
        lock (_lock)
        {
            return _watched.TryGetValue(signal, out var watched) ? EchoOf(watched) : Echo.Unknown;
        }
    }

    public List<Signal> Lost()
    {
        lock (_lock)
        {
            return [.. _watched.Where(each => EchoOf(each.Value) == Echo.Lost).Select(each => each.Key)];
        }
    }

    private bool HasSettled(long writtenAt) => clock.GetElapsedTime(writtenAt) > _settling;

    private Echo EchoOf(Watched watched)
    {
        if (watched.Value is null || watched.Written is not [.., var last])
        {
            return Echo.Unknown;
        }

        if (watched.Shows(last.Value))
        {
            return Echo.Shown;
        }

        // A tag that lags shows the earlier values first.
        if (!HasSettled(last.At) && (!watched.WasShown || watched.Written.Exists(each => watched.Shows(each.Value))))
        {
            return Echo.Unknown;
        }

        return watched.WasShown ? Echo.Lost : Echo.NeverShown;
    }

    private Watched WatchedOf(Signal signal)
    {
        _watched.TryAdd(signal, new Watched());
        return _watched[signal];
    }

    private sealed class Watched
    {
        /// <summary>The last value, after those before it that may still be on their way back.</summary>
        public List<(double Value, long At)> Written { get; } = [];

        public double? Value { get; set; }

        public double Resolution { get; set; }

        public bool WasShown { get; set; }

        public long? AlertedAt { get; set; }

        public bool Shows(double written) => Math.Abs(written - Value ?? double.PositiveInfinity) <= Resolution;
    }
}
