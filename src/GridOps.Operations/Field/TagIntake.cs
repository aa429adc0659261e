using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>Turns what one server says into telemetry: scaling, quality, watchdogs, clock skew and the state of the link.</summary>
internal sealed class TagIntake
{
    private static readonly TimeSpan SkewWorthReporting = TimeSpan.FromSeconds(5);

    /// <summary>One late message is the network, not the clock.</summary>
    private const int SkewedMessages = 3;

    private readonly string _server;
    private readonly TelemetryStore _telemetry;
    private readonly EventLog _events;
    private readonly TimeProvider _clock;
    private readonly Site _site;
    private readonly Dictionary<Point, int> _indices;
    private readonly RawValue[] _values;
    private readonly Lock _lock = new();

    /// <summary>For each point, the tags that go by it.</summary>
    private readonly Reader[][] _readers;
    private readonly Reader[] _measurements;
    private readonly ILookup<int, WatchdogTimer> _watchdogsAt;
    private readonly List<WatchdogTimer> _watchdogs;
    private readonly HashSet<string> _frozen;
    private readonly List<Sample> _samples = [];
    private int _skewedMessages;
    private volatile ServerClock? _serverClock;

    public TagIntake(Site site, string server, TelemetryStore telemetry, EventLog events, TimeProvider clock)
    {
        _server = server;
        _telemetry = telemetry;
        _events = events;
        _clock = clock;
        _site = site;
        Points = new ServerPoints(site, server);
        _indices = Points.Read.Index().ToDictionary(each => each.Item, each => each.Index);
        _values = [.. Points.Read.Select(point => RawValue.Bad($"{point} has not been read yet"))];
        Values = new FormValues(ValueOf);
        _measurements = [.. Points.Measurements.Select(tag => new Reader(tag))];
        var readers = _measurements
            .Concat(Points.Setpoints.Select(tag => new Reader(tag)).Where(reader => reader.Form.Terms.Count > 0))
            .SelectMany(reader => reader.Points, (reader, point) => (Reader: reader, Index: _indices[point]))
            .ToLookup(each => each.Index, each => each.Reader);
        _readers = [.. Points.Read.Select((_, index) => readers[index].ToArray())];
        _watchdogs = Points.Watchdogs.ConvertAll(each => new WatchdogTimer(each, clock));
        _watchdogsAt = _watchdogs.ToLookup(timer => _indices[timer.Watchdog.Point]);
        _frozen = [.. _watchdogs.Select(timer => timer.Watchdog.Asset)];
    }

    /// <summary>Changes go by the index of a point among those that are read.</summary>
    public ServerPoints Points { get; }

    /// <summary>By the latest value of each point.</summary>
    public FormValues Values { get; }

    public bool IsUp { get; private set; }

    /// <summary>What the server's clock shows now, as far as its messages tell.</summary>
    public DateTimeOffset? ServerTime => _serverClock is { } seen ? seen.Time + _clock.GetElapsedTime(seen.At) : null;

    /// <summary>Rises whenever the plant does something that a dispatch should answer.</summary>
    public int StatusChanges => _telemetry.StatusChanges;

    /// <param name="changes">In their order.</param>
    /// <param name="areLive">False for what may have happened at any time before, which shows no watchdog to be moving now.</param>
    public void Take(IEnumerable<(int Index, RawValue Value)> changes, bool areLive)
    {
        var samples = _samples;
        var shown = new List<SetpointSample>();
        samples.Clear();
        lock (_lock)
        {
            // A tag of several points is worked out once they have all come, and any other for each of its changes.
            var composite = new HashSet<Reader>();
            foreach (var (index, value) in changes)
            {
                _values[index] = value;
                foreach (var timer in _watchdogs.Count == 0 ? [] : _watchdogsAt[index])
                {
                    timer.Observe(value, areLive);
                }

                foreach (var reader in _readers[index])
                {
                    if (reader.Points.Length > 1)
                    {
                        composite.Add(reader);
                    }
                    else
                    {
                        Note(reader, reader.Tag.Form is null ? value : Values.Of(reader.Form), shown);
                    }
                }
            }

            foreach (var reader in composite)
            {
                Note(reader, Values.Of(reader.Form), shown);
            }
        }

        foreach (var timer in _watchdogs)
        {
            var asset = timer.Watchdog.Asset;
            var wasAlive = !_frozen.Contains(asset);
            if (timer.IsAlive != wasAlive)
            {
                _frozen.SymmetricExceptWith([asset]);
                samples.AddRange(
                    _measurements.Select(reader => reader.Latest).OfType<Sample>().Where(sample => sample.Signal.Asset == asset)
                );
            }

            _events.Track(
                Severity.Critical,
                EventKind.TagFault,
                asset,
                timer.IsOverdue ? "its watchdog has stopped, so its values are stale" : null
            );
        }

        _telemetry.Report(_server, _frozen.Count == 0 ? samples : samples.ConvertAll(StaleIfFrozen), shown);
    }

    /// <summary>From a gateway, which gives values in GridOps's own units.</summary>
    public void Take(IReadOnlyList<Sample> samples) => _telemetry.Report(_server, samples);

    /// <summary>Raises the alarm of each setpoint whose points cannot take it.</summary>
    public void Judge(IReadOnlyDictionary<Point, PointInfo> written)
    {
        var fitness = new TagFitness(_site, written.GetValueOrDefault);
        Points.Setpoints.ForEach(tag => _events.Track(Severity.Warning, EventKind.TagFault, $"{tag.Signal}", fitness.FaultOf(tag)));
    }

    public void Confirm(DateTimeOffset? serverTime)
    {
        _serverClock = serverTime is { } time ? new ServerClock(time, _clock.GetTimestamp()) : null;
        _telemetry.Confirm(_server, serverTime - _clock.GetUtcNow());
        if (serverTime - _clock.GetUtcNow() is not { } skew)
        {
            return;
        }

        _skewedMessages = skew.Duration() > SkewWorthReporting ? Math.Min(_skewedMessages, SkewedMessages) + 1 : 0;
        if (_skewedMessages is 0 or SkewedMessages)
        {
            var message = Invariant(
                $"its clock is {skew.Duration().TotalSeconds:0} s {(skew > TimeSpan.Zero ? "ahead of" : "behind")} ours"
            );
            _events.Track(Severity.Warning, EventKind.ClockSkew, _server, _skewedMessages == 0 ? null : message);
        }
    }

    public void LinkUp(string detail)
    {
        IsUp = true;
        _events.Track(Severity.Critical, EventKind.LinkDown, _server, null);
        _events.Tell(EventKind.LinkUp, _server, detail);
        _telemetry.SetLink(_server, true, detail);
    }

    public void LinkDown(string reason)
    {
        IsUp = false;
        _telemetry.SetLink(_server, false, reason);
        _events.Track(Severity.Critical, EventKind.LinkDown, _server, reason);
    }

    private Sample StaleIfFrozen(Sample sample) =>
        sample.Quality == Quality.Good && _frozen.Contains(sample.Signal.Asset) ? sample with { Quality = Quality.Stale } : sample;

    private RawValue ValueOf(Point point)
    {
        lock (_lock)
        {
            return _values[_indices[point]];
        }
    }

    private void Note(Reader reader, RawValue value, List<SetpointSample> shown)
    {
        var tag = reader.Tag;
        if (tag.Signal.Quantity.IsSetpoint())
        {
            shown.Add(value.EchoOf(tag, Values.FactorOf(reader.Form).Number ?? 1));
            return;
        }

        var sample = value.SampleOf(tag);
        var silence = value.IsSilence ? value.Fault : null;
        if (sample.Quality != (reader.Latest?.Quality ?? Quality.Good) || silence != reader.Silence)
        {
            _events.Track(Severity.Warning, EventKind.TagFault, tag.Signal.ToString(), value.IsSilence ? null : value.FaultOf(tag));
        }

        if (silence != reader.Silence)
        {
            reader.Silence = silence;
            TrackDevice(tag.Signal.Asset);
        }

        reader.Latest = sample;
        _samples.Add(sample);
    }

    /// <summary>One alarm stands for all the tags of an asset whose device is silent.</summary>
    private void TrackDevice(string asset)
    {
        var silent = Array.Find(_measurements, reader => reader.Tag.Signal.Asset == asset && reader.Silence is not null);
        _events.Track(Severity.Warning, EventKind.TagFault, $"{asset}.device", silent?.Silence);
    }

    private sealed class Reader(Tag tag)
    {
        public Tag Tag => tag;

        public TagForm Form { get; } = tag.Shape;

        public Point[] Points { get; } = [.. tag.Shape.Read.SelectMany(slot => slot.Points).Distinct()];

        public Sample? Latest { get; set; }

        public string? Silence { get; set; }
    }

    private sealed record ServerClock(DateTimeOffset Time, long At);
}
