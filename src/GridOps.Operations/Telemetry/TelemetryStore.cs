using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;

namespace GridOps.Operations.Telemetry;

/// <summary>The latest value of each measurement. A pushed value stands in for the field's only while that is not usable.</summary>
public sealed class TelemetryStore(Site site, TimeProvider clock)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Signal, Entry> _field = [];
    private readonly Dictionary<Signal, Entry> _pushed = [];
    private readonly Dictionary<string, long> _confirmedAt = [];
    private readonly Dictionary<string, LinkState> _links =
        site.Servers.ToDictionary(server => server.Name, server => new LinkState(server.Name, false, "connecting", clock.GetUtcNow()));

    /// <summary>A flag changed, a value became usable, or a link came up: worth a dispatch before the next is due.</summary>
    internal event Action? StatusChanged;

    public Broadcast<IReadOnlyList<Reading>> Stream { get; } = new(capacity: 1000);

    /// <summary>How many times a link has come up.</summary>
    internal int Connections { get; private set; }

    public IReadOnlyList<LinkState> Links()
    {
        lock (_lock)
        {
            return [.. _links.Values];
        }
    }

    public IReadOnlyDictionary<Signal, Reading> Snapshot()
    {
        lock (_lock)
        {
            return _field.Keys.Union(_pushed.Keys).ToDictionary(signal => signal, signal => Current(signal)!);
        }
    }

    /// <summary>Takes values from a server or, for null, pushed ones. One that is not a finite number is bad, whatever its source says.</summary>
    public void Report(string? server, IReadOnlyList<Sample> samples)
    {
        var (now, timestamp, hasStatusChanged) = (clock.GetUtcNow(), clock.GetTimestamp(), false);
        lock (_lock)
        {
            var readings = new List<Reading>(samples.Count);
            foreach (var reported in samples)
            {
                var sample = double.IsFinite(reported.Value) ? reported : reported with { Value = 0, Quality = Quality.Bad };
                var before = Current(sample.Signal)?.Sample;
                (server is null ? _pushed : _field)[sample.Signal] = new Entry(sample, server, now, timestamp);
                var after = Current(sample.Signal)!;
                hasStatusChanged |= after.Sample.Quality == Quality.Good
                    && (before?.Quality != Quality.Good || (sample.Signal.Quantity.IsFlag() && before?.Value != after.Sample.Value));
                readings.Add(new Reading(sample, server, now, TimeSpan.Zero));
            }

            if (readings.Count > 0)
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
            _confirmedAt[server] = clock.GetTimestamp();
            _links[server] = _links[server] with { ClockSkew = clockSkew ?? _links[server].ClockSkew };
        }
    }

    public void SetLink(string server, bool isUp, string detail)
    {
        lock (_lock)
        {
            var link = _links[server];
            _links[server] = link with { IsUp = isUp, Detail = detail, Since = link.IsUp == isUp ? link.Since : clock.GetUtcNow() };
            Connections += isUp ? 1 : 0;
        }

        if (isUp)
        {
            StatusChanged?.Invoke();
        }
    }

    private Reading? Current(Signal signal)
    {
        var field = Read(_field.GetValueOrDefault(signal));
        if (field?.Sample.Quality == Quality.Good)
        {
            return field;
        }

        var pushed = Read(_pushed.GetValueOrDefault(signal));
        return pushed?.Sample.Quality == Quality.Good ? pushed : field ?? pushed;
    }

    private Reading? Read(Entry? entry)
    {
        if (entry is null)
        {
            return null;
        }

        var confirmedAt = entry.Server is null ? entry.Timestamp : _confirmedAt.GetValueOrDefault(entry.Server, entry.Timestamp);
        var age = clock.GetElapsedTime(Math.Max(entry.Timestamp, confirmedAt));
        var isStale = entry.Sample.Quality == Quality.Good && age > site.Cadences.MaxDataAge;
        return new Reading(isStale ? entry.Sample with { Quality = Quality.Stale } : entry.Sample, entry.Server, entry.ReceivedAt, age);
    }

    private sealed record Entry(Sample Sample, string? Server, DateTimeOffset ReceivedAt, long Timestamp);
}
