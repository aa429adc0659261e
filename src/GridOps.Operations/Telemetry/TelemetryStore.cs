using System.Runtime.InteropServices;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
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
        server => new Source(new LinkState(server.Name, false, "connecting", clock.GetUtcNow()))
    );

    /// <summary>A flag changed, a value became usable, or a link came up: worth a dispatch before the next is due.</summary>
    internal event Action? StatusChanged;

    /// <summary>Each value that arrives, in the batches in which it does.</summary>
    public Feed<IReadOnlyList<Reading>> Stream { get; internal init; } = new(capacity: 100_000, batch => batch.Count);

    /// <summary>How many times a link has come up.</summary>
    internal int Connections { get; private set; }

    public IReadOnlyList<LinkState> Links()
    {
        lock (_lock)
        {
            return [.. _servers.Values.Select(server => server.Link).OfType<LinkState>()];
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
                    return new Reading(sample, entry.Source?.Link?.Server, entry.ReceivedAt, AgeOf(entry, now));
                }
            );
        }
    }

    /// <summary>Takes values from a server or, for null, pushed ones. One that is not a finite number is bad, whatever its source says.</summary>
    public void Report(string? server, IReadOnlyList<Sample> samples)
    {
        var (time, now, hasStatusChanged) = (clock.GetUtcNow(), clock.GetTimestamp(), false);
        var (source, readings) = (server is null ? _pushes : _servers[server], new Reading[Stream.HasListeners ? samples.Count : 0]);
        lock (_lock)
        {
            for (var index = 0; index < samples.Count; index++)
            {
                var sample = samples[index];
                sample = double.IsFinite(sample.Value) ? sample : sample with { Value = 0, Quality = Quality.Bad };
                ref var held = ref CollectionsMarshal.GetValueRefOrAddDefault(_entries, sample.Signal, out _);
                var before = UsableValue(held, now);
                (server is null ? ref held.Pushed : ref held.Field) = new Entry(sample, source, time, now);
                if (before is null || sample.Signal.Quantity.IsFlag())
                {
                    hasStatusChanged |= UsableValue(held, now) is { } after && after != before;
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
            StatusChanged?.Invoke();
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
            Connections += isUp ? 1 : 0;
        }

        if (isUp)
        {
            StatusChanged?.Invoke();
        }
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
    private readonly record struct Entry(Sample Sample, Source? Source, DateTimeOffset ReceivedAt, long Timestamp);

    /// <summary>A server or, with no link, all who push.</summary>
    private sealed class Source(LinkState? link)
    {
        public LinkState? Link { get; set; } = link;

        public long? ConfirmedAt { get; set; }
    }
}
