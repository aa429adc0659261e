using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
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
    private readonly List<Tag> _tags;
    private readonly List<Tag> _setpoints;
    private readonly Sample?[] _latest;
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
        _tags = [.. site.Tags.Where(tag => tag.Server == _server && !tag.Signal.Quantity.IsSetpoint())];
        _setpoints = [.. site.Tags.Where(tag => tag.Server == _server && tag.Signal.Quantity.IsSetpoint())];
        _latest = new Sample?[_tags.Count];
        _watchdogs = [.. site.Watchdogs.Where(each => each.Server == _server).Select(each => new WatchdogTimer(each, clock))];

        _frozen = [.. _watchdogs.Select(timer => timer.Watchdog.Asset)];
        Nodes =
        [
            .. _tags.Select(tag => tag.Node),
            .. _watchdogs.Select(timer => timer.Watchdog.Node),
            .. _setpoints.Select(tag => tag.Node),
        ];
    }

    /// <summary>
    /// What to read, with the setpoints last, so that a server that is short of room leaves out those. Changes go by this index.
    /// </summary>
    public IReadOnlyList<string> Nodes { get; }

    public int FirstSetpoint => _tags.Count + _watchdogs.Count;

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
        foreach (var (index, value) in changes)
        {
            if (index < _tags.Count)
            {
                samples.Add(Note(index, value));
            }
            else if (index < FirstSetpoint)
            {
                _watchdogs[index - _tags.Count].Observe(value, areLive);
            }
            else
            {
                shown.Add(value.EchoOf(_setpoints[index - FirstSetpoint]));
            }
        }

        foreach (var timer in _watchdogs)
        {
            var asset = timer.Watchdog.Asset;
            var wasAlive = !_frozen.Contains(asset);
            if (timer.IsAlive != wasAlive)
            {
                _frozen.SymmetricExceptWith([asset]);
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

    private Sample Note(int index, RawValue value)
    {
        var tag = _tags[index];
        var before = _latest[index]?.Quality ?? Quality.Good;
        var sample = value.SampleOf(tag);
        _latest[index] = sample;
        if (sample.Quality != before)
        {
            _events.Track(Severity.Warning, EventKind.TagFault, tag.Signal.ToString(), value.FaultOf(tag));
        }

        return sample;
    }

    private sealed record ServerClock(DateTimeOffset Time, long At);
}
