using System.Runtime.InteropServices;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Assets;
using GridOps.Operations.Belief;
using GridOps.Operations.Events;

namespace GridOps.Operations.Telemetry;

/// <summary>The latest value of each measurement. A pushed value stands in for the field's only while that is not usable.</summary>
public sealed class TelemetryStore(Site site, TimeProvider clock)
{
    private readonly Lock _lock = new();

    /// <summary>Values are held in place, so that a fast stream leaves the garbage collector nothing to keep.</summary>
    private readonly Dictionary<Signal, (Entry Field, Entry Pushed)> _entries = [];
    private readonly Source _pushes = new(null);
    private readonly Dictionary<string, Source> _servers = site.Servers.ToDictionary(
        server => server.Name,
        server => new Source(new LinkState(server.Name, false, "connecting", clock.GetUtcNow())) { IsDormant = server.IsGateway }
    );

    /// <summary>At or below these, power has stopped. That may bear out a flag that came a moment sooner.</summary>
    private readonly Dictionary<string, double> _idleMw = site.Assets.ToDictionary(asset => asset.Name, asset => asset.IdleMw(site));

    /// <summary>A frequency that falls below these may do so too.</summary>
    private readonly Dictionary<string, double> _soundHz = site.FrequencyMeters.ToDictionary(meter => meter.Name, Frequency.SoundHz);
    private long? _flagChangedAt;
    private int _statusChanges;

    /// <summary>
    /// A flag changed or was then borne out, a value became usable, a setpoint was lost, or a link came up: worth a dispatch before the
    /// next is due.
    /// </summary>
    internal event Action? StatusChanged;

    /// <summary>Each value that arrives, in the batches in which it does.</summary>
    public Feed<IReadOnlyList<Reading>> Stream { get; internal init; } = new(capacity: 100_000, batch => batch.Count);

    /// <summary>How many times a link has come up.</summary>
    internal int Connections { get; private set; }

    /// <summary>
    /// Rises with each <see cref="StatusChanged"/>, so that work that can wait may give way to the dispatch that follows.
    /// </summary>
    internal int StatusChanges => Volatile.Read(ref _statusChanges);

    internal SetpointWatch Setpoints { get; } = new(site, clock);

    public IReadOnlyList<LinkState> Links()
    {
        lock (_lock)
        {
            return [.. _servers.Values.Where(server => !server.IsDormant).Select(server => server.Link).OfType<LinkState>()];
        }
    }

    /// <summary>Only the values that can be used.</summary>
    public IReadOnlyDictionary<Signal, double> GoodValues() =>
        Snapshot()
            .Values.Where(each => each.Sample.Quality == Quality.Good)
            .ToDictionary(each => each.Sample.Signal, each => each.Sample.Value);

    internal TimeSpan OldestAge() => Snapshot().Values.Select(each => each.Age).DefaultIfEmpty().Max();

    public IReadOnlyDictionary<Signal, Reading> Snapshot()
    {
        lock (_lock)
        {
            var now = clock.GetTimestamp();
            return _entries.ToDictionary(
                each => each.Key,
                each =>
                {
                    var (field, pushed) = each.Value;
                    var entry = IsUsable(field, now) || (field.Source is not null && !IsUsable(pushed, now)) ? field : pushed;
                    var isStale = entry.Sample.Quality == Quality.Good && !IsUsable(entry, now);
                    var sample = isStale ? entry.Sample with { Quality = Quality.Stale } : entry.Sample;
                    return new Reading(sample, entry.Source?.Link?.Server, entry.ReceivedAt, AgeOf(entry, now))
                    {
                        StillFor = clock.GetElapsedTime(entry.ChangedAt, now),
                    };
                }
            );
        }
    }

    /// <summary>
    /// Takes values from a server or, for null, pushed ones. One that is not a finite number, or a flag that is not 0 or 1, is bad
    /// whatever its source says.
    /// </summary>
    public void Report(string? server, IReadOnlyList<Sample> samples) => Report(server, samples, []);

    /// <summary>With what the setpoints' own tags show, so that no run sees one and not the other.</summary>
    internal void Report(string? server, IReadOnlyList<Sample> samples, IReadOnlyList<SetpointSample> setpoints)
    {
        var time = clock.GetUtcNow();
        var now = clock.GetTimestamp();
        var hasStatusChanged = false;
        var source = server is null ? _pushes : _servers[server];
        var readings = new Reading[Stream.HasListeners ? samples.Count : 0];
        lock (_lock)
        {
            foreach (var setpoint in setpoints)
            {
                hasStatusChanged |= Setpoints.Show(setpoint);
            }

            for (var index = 0; index < samples.Count; index++)
            {
                var sample = samples[index];
                var isValid = sample.Signal.Quantity.IsFlag() ? sample.Value is 0 or 1 : double.IsFinite(sample.Value);
                sample = isValid ? sample : sample with { Value = 0, Quality = Quality.Bad };
                ref var held = ref CollectionsMarshal.GetValueRefOrAddDefault(_entries, sample.Signal, out _);
                var before = UsableValue(held, now);
                ref var entry = ref server is null ? ref held.Pushed : ref held.Field;
                var isSame = entry.Source is not null && entry.Sample.Value == sample.Value && entry.Sample.Quality == sample.Quality;
                entry = new Entry(sample, source, time, now, isSame ? entry.ChangedAt : now);
                if (UsableValue(held, now) is { } after && after != before)
                {
                    hasStatusChanged |= before is null || NoteChange(sample.Signal, before.Value, after, now);
                }

                if (readings.Length > 0)
                {
                    readings[index] = new Reading(sample, server, time, TimeSpan.Zero);
                }
            }

            if (readings.Length > 0)
            {
                Stream.Publish(readings);
            }
        }

        if (hasStatusChanged)
        {
            RaiseStatusChanged();
        }
    }

    /// <summary>The server has just shown that every value from it still stands.</summary>
    public void Confirm(string server, TimeSpan? clockSkew)
    {
        lock (_lock)
        {
            var source = _servers[server];
            source.ConfirmedAt = clock.GetTimestamp();
            source.Link = source.Link is { } link && clockSkew is { } skew ? link with { ClockSkew = skew } : source.Link;
        }
    }

    public void SetLink(string server, bool isUp, string detail)
    {
        lock (_lock)
        {
            var link = _servers[server].Link!;
            _servers[server].Link = link with { IsUp = isUp, Detail = detail, Since = link.IsUp == isUp ? link.Since : clock.GetUtcNow() };
            _servers[server].IsDormant = false;
            Connections += isUp ? 1 : 0;
        }

        if (isUp)
        {
            RaiseStatusChanged();
        }
    }

    private void RaiseStatusChanged()
    {
        Interlocked.Increment(ref _statusChanges);
        StatusChanged?.Invoke();
    }

    /// <summary>Returns whether it is a change of status.</summary>
    private bool NoteChange(Signal signal, double before, double after, long now)
    {
        if (signal.Quantity.IsFlag())
        {
            _flagChangedAt = now;
            return true;
        }

        if (_flagChangedAt is not { } changedAt || clock.GetElapsedTime(changedAt, now) >= Evidence.Lasting)
        {
            return false;
        }

        return signal.Quantity switch
        {
            Quantity.PowerMw => _idleMw.TryGetValue(signal.Asset, out var mw) && Math.Abs(before) > mw && Math.Abs(after) <= mw,
            Quantity.FrequencyHz => _soundHz.TryGetValue(signal.Asset, out var hz) && before >= hz && after < hz,
            _ => false,
        };
    }

    private double? UsableValue(in (Entry Field, Entry Pushed) held, long now) =>
        IsUsable(held.Field, now) ? held.Field.Sample.Value
        : IsUsable(held.Pushed, now) ? held.Pushed.Sample.Value
        : null;

    private bool IsUsable(in Entry entry, long now) =>
        entry is { Source: not null, Sample.Quality: Quality.Good } && AgeOf(entry, now) <= site.Cadences.MaxDataAge;

    private TimeSpan AgeOf(in Entry entry, long now) =>
        clock.GetElapsedTime(Math.Max(entry.Timestamp, entry.Source?.ConfirmedAt ?? entry.Timestamp), now);

    /// <summary>One with no source is empty.</summary>
    private readonly record struct Entry(Sample Sample, Source? Source, DateTimeOffset ReceivedAt, long Timestamp, long ChangedAt);

    /// <summary>A server or, with no link, all who push.</summary>
    private sealed class Source(LinkState? link)
    {
        public LinkState? Link { get; set; } = link;

        public long? ConfirmedAt { get; set; }

        /// <summary>
        /// A gateway is no link until it has connected, or was needed. So a standby, or a site that only pushes, lacks nothing.
        /// </summary>
        public bool IsDormant { get; set; }
    }
}
