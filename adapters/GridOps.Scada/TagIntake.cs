using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada;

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
    private readonly List<Tag> _tags;
    private readonly List<Tag> _setpoints;
    private readonly Sample?[] _latest;
    private readonly List<WatchdogTimer> _watchdogs;
    private readonly HashSet<string> _frozen;
    private readonly List<Sample> _samples = [];
    private int _skewedMessages;
    private volatile ServerClock? _serverClock;

    public TagIntake(Site site, FieldServer server, TelemetryStore telemetry, EventLog events, TimeProvider clock)
    {
        (_server, _telemetry, _events, _clock) = (server.Name, telemetry, events, clock);
        _tags = [.. site.Tags.Where(tag => tag.Server == _server && !tag.Signal.Quantity.IsSetpoint())];
        _setpoints = [.. site.Tags.Where(tag => tag.Server == _server && tag.Signal.Quantity.IsSetpoint())];
        _latest = new Sample?[_tags.Count];
        _watchdogs = [.. site.Watchdogs.Where(each => each.Server == _server).Select(each => new WatchdogTimer(each, clock))];

        // Until a watchdog has been seen to move, nothing shows that its device is alive.
        _frozen = [.. _watchdogs.Select(timer => timer.Watchdog.Asset)];

        // With the server's time among them, every step of a simulated plant brings a message, even one that changes nothing.
        var nodes = _tags.Select(tag => tag.Node).Concat(_watchdogs.Select(timer => timer.Watchdog.Node));
        Nodes = [.. nodes.Select(ExpandedNodeId.Parse), new ExpandedNodeId(StandardNodes.CurrentTime)];

        // Setpoints come last, so that a server that is short of room leaves out those.
        Nodes = [.. Nodes, .. _setpoints.Select(tag => ExpandedNodeId.Parse(tag.Node))];
    }

    /// <summary>What to subscribe to. Changes are told by their index in this list.</summary>
    public IReadOnlyList<ExpandedNodeId> Nodes { get; }

    /// <summary>What the server's clock shows now, as far as its messages tell.</summary>
    public DateTimeOffset? ServerTime => _serverClock is { } seen ? seen.Time + _clock.GetElapsedTime(seen.At) : null;

    /// <summary>Rises whenever the plant does something that a dispatch should answer.</summary>
    public int StatusChanges => _telemetry.StatusChanges;

    public static Sample SampleOf(Tag tag, DataValue value)
    {
        var number = (value.Value.AsNumber() is { } raw ? tag.ValueOf(raw) : null) ?? double.NaN;
        var quality =
            value.Status.IsBad() || !double.IsFinite(number) ? Quality.Bad
            : value.Status.IsGood() ? Quality.Good
            : Quality.Uncertain;
        return new Sample(tag.Signal, quality == Quality.Bad ? 0 : number, quality, value.SourceTime);
    }

    /// <param name="changes">In their order.</param>
    /// <param name="areLive">False for what may have happened at any time before, which shows no watchdog to be moving now.</param>
    public void Take(List<DataChange> changes, bool areLive)
    {
        var samples = _samples;
        var shown = new List<SetpointSample>();
        samples.Clear();
        foreach (var (index, value) in changes)
        {
            if (index < _tags.Count)
            {
                samples.Add(Note(index, value));
            }
            else if (index - _tags.Count < _watchdogs.Count)
            {
                _watchdogs[index - _tags.Count].Observe(value, areLive);
            }
            else if (index - (Nodes.Count - _setpoints.Count) is >= 0 and var setpoint)
            {
                shown.Add(SetpointSampleOf(_setpoints[setpoint], value));
            }
        }

        foreach (var timer in _watchdogs)
        {
            var asset = timer.Watchdog.Asset;
            if (timer.IsAlive ? _frozen.Remove(asset) : _frozen.Add(asset))
            {
                samples.AddRange(_latest.OfType<Sample>().Where(sample => sample.Signal.Asset == asset));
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
        _events.Track(Severity.Critical, EventKind.LinkDown, _server, null);
        _events.Tell(EventKind.LinkUp, _server, detail);
        _telemetry.SetLink(_server, true, detail);
    }

    public void LinkDown(string reason)
    {
        _telemetry.SetLink(_server, false, reason);
        _events.Track(Severity.Critical, EventKind.LinkDown, _server, reason);
    }

    private Sample StaleIfFrozen(Sample sample) =>
        sample.Quality == Quality.Good && _frozen.Contains(sample.Signal.Asset) ? sample with { Quality = Quality.Stale } : sample;

    private Sample Note(int index, DataValue value)
    {
        var (tag, before) = (_tags[index], _latest[index]?.Quality ?? Quality.Good);
        var sample = SampleOf(tag, value);
        _latest[index] = sample;
        if (sample.Quality != before)
        {
            _events.Track(
                Severity.Warning,
                EventKind.TagFault,
                tag.Signal.ToString(),
                TagSurvey.FaultOf(tag, new VariableInfo(value, default, false))
            );
        }

        return sample;
    }

    /// <summary>A device may round what it is given to a whole number, or to the precision of a single float or a little less.</summary>
    private static SetpointSample SetpointSampleOf(Tag tag, DataValue value)
    {
        var raw = value.Status.IsGood() ? value.Value.AsNumber() : null;
        var isWhole = value.Value.Type is not (BuiltInType.Float or BuiltInType.Double);
        var resolution = Math.Abs(tag.Scale) * Math.Max(isWhole ? 0.501 : 0, ReadBack.Precision * Math.Max(1, Math.Abs(raw ?? 0)));
        return new SetpointSample(tag.Signal, raw is { } number ? tag.ValueOf(number) ?? tag.FromRaw(number) : null, resolution);
    }

    private sealed record ServerClock(DateTimeOffset Time, long At);

    private sealed class WatchdogTimer(Watchdog watchdog, TimeProvider clock)
    {
        private long _movedAt = clock.GetTimestamp();
        private Variant? _value;
        private bool _hasMoved;

        public Watchdog Watchdog => watchdog;

        public bool IsOverdue => clock.GetElapsedTime(_movedAt) > watchdog.Timeout;

        public bool IsAlive => _hasMoved && !IsOverdue;

        public void Observe(DataValue value, bool isLive)
        {
            if (isLive && value.Status.IsGood() && _value is { } before && value.Value != before)
            {
                (_hasMoved, _movedAt) = (true, clock.GetTimestamp());
            }

            _value = value.Status.IsGood() ? value.Value : _value;
        }
    }
}
