using System.Collections.Concurrent;
using GridOps.OpcUa;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;
using GridOps.Scada;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Scada;

/// <summary>A running field link, and all that it has reported. Each tag is the power of the asset of its name.</summary>
internal sealed class Field : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly OpcUaFieldLink _link;
    private readonly Feed<SiteEvent>.Listener _events;
    private readonly Feed<IReadOnlyList<Reading>>.Listener _readings;
    private readonly ConcurrentQueue<SiteEvent> _seen = new();
    private readonly Task _running;

    public Field(Site site, IEnumerable<NodeServer> trusted, TimeProvider? clock = null)
    {
        site = site with { PkiFolder = _scratch.Folder };
        trusted.ToList().ForEach(server => new PkiStore(_scratch.Folder).Trust(server.Certificate));
        var events = new EventLog(clock ??= TimeProvider.System, NullLogger.Instance);
        (Telemetry, _link) = (new TelemetryStore(site, clock), new OpcUaFieldLink(site, clock));
        (_events, _readings) = (events.Stream.Listen(), Telemetry.Stream.Listen());
        _running = _link.RunAsync(Telemetry, events, _stopping.Token);
    }

    public TelemetryStore Telemetry { get; }

    public Fence Fence { get; set; }

    public bool IsUp => Telemetry.Links().All(link => link.IsUp);

    public IEnumerable<SiteEvent> Events
    {
        get
        {
            while (_events.TryRead(out var happened))
            {
                _seen.Enqueue(happened);
            }

            return _seen;
        }
    }

    public static FieldServer Server(Uri url, string name = "plc") =>
        new(name, new FieldEndpoint(url)) { PublishInterval = TimeSpan.FromMilliseconds(50), Timeout = Seconds(4) };

    public static Tag Measured(string name, string server = "plc") =>
        new(new Signal(name, Quantity.PowerMw), server, NodeServer.NodeOf($"s={name}"));

    public static Tag Commanded(string name, string server = "plc") =>
        Measured(name, server) with
        {
            Signal = new(name, Quantity.PowerSetpointMw),
        };

    public static Site SiteOf(FieldServer server, params Tag[] tags) => Harbour() with { Servers = [server], Tags = tags };

    public Sample? Latest(string name) =>
        Telemetry.Snapshot().TryGetValue(new Signal(name, Quantity.PowerMw), out var reading) ? reading.Sample : null;

    /// <summary>Every value reported since the last call, without repeats.</summary>
    public List<double> TakeValues()
    {
        var values = new List<double>();
        while (_readings.TryRead(out var readings))
        {
            values.AddRange(readings.Select(reading => reading.Sample.Value));
        }

        return [.. values.Where((value, index) => index == 0 || value != values[index - 1])];
    }

    public Task UntilAsync(string name, double value) =>
        Eventually(
            () => IsUp && Latest(name) is { Quality: Quality.Good } sample && sample.Value == value,
            Invariant($"{name} is {value}")
        );

    public Task TurnsAsync(string name, Quality quality) => Eventually(() => Latest(name)?.Quality == quality, $"{name} is {quality}");

    public Task<IReadOnlyList<WriteResult>> WriteAsync(params (string Name, double Value)[] values) =>
        _link.WriteAsync([.. values.Select(each => new Setpoint(new Signal(each.Name, Quantity.PowerSetpointMw), each.Value))], Fence);

    public Task BeatAsync() => _link.BeatAsync(Fence);

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _running;
        _scratch.Dispose();
    }
}
