using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Telemetry;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Operations.Commissioning;

/// <summary>The links to a site's servers, with no loop behind them.</summary>
internal sealed class FieldVisit : IAsyncDisposable
{
    private readonly FieldSession _session;
    private readonly EventLog _events = new(TimeProvider.System, NullLogger.Instance);

    public FieldVisit(Site site, FieldRouter router)
    {
        Router = router;
        _events.Follow(site with { Alarms = site.Alarms with { OnDelay = TimeSpan.Zero, OffDelay = TimeSpan.Zero } });
        _session = new FieldSession(site, router, new TelemetryStore(site, TimeProvider.System));
        _session.Start(_events, () => { }, _ => Task.CompletedTask);
    }

    public FieldRouter Router { get; }

    /// <inheritdoc cref="FieldSession.Settled"/>
    public Task Settled => _session.Settled;

    public IReadOnlyDictionary<Signal, Reading> Readings => _session.Telemetry.Snapshot();

    /// <summary>Those of links that are up.</summary>
    public Dictionary<Signal, double> GoodValues
    {
        get
        {
            var up = _session.Telemetry.Links().Where(link => link.IsUp).Select(link => link.Server).ToList();
            var good = Readings.Values.Where(each => each.Sample.Quality == Quality.Good && up.Contains(each.Server ?? ""));
            return good.ToDictionary(each => each.Sample.Signal, each => each.Sample.Value);
        }
    }

    /// <summary>What is wrong with a link or a tag now.</summary>
    public IReadOnlyList<Alarm> Faults => [.. _events.Alarms().Where(alarm => alarm.ClearedAt is null)];

    public ValueTask DisposeAsync() => _session.DisposeAsync();
}
