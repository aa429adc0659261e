using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>The link to a site's servers and what it has brought. It outlives a change of the site that leaves its wiring alone.</summary>
internal sealed class FieldSession(Site site, IFieldLink link, TelemetryStore telemetry) : IAsyncDisposable
{
    private static readonly TimeSpan TimeToConnect = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan TendingInterval = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource _stopping = new();
    private Task _listening = Task.CompletedTask;
    private Task _tending = Task.CompletedTask;

    public IFieldLink Link => link;

    public TelemetryStore Telemetry => telemetry;

    /// <summary>
    /// Completes when a new link has brought each measurement once, or has had its time. A run before that would raise a false alarm.
    /// </summary>
    public Task Settled { get; private set; } = Task.CompletedTask;

    public bool Serves(Site other) =>
        site.Servers.SequenceEqual(other.Servers)
        && site.Tags.SequenceEqual(other.Tags)
        && site.Watchdogs.SequenceEqual(other.Watchdogs)
        && site.Signals.SequenceEqual(other.Signals)
        && (site.PkiFolder, site.Cadences.MaxDataAge) == (other.PkiFolder, other.Cadences.MaxDataAge);

    /// <param name="events">For the links' alarms.</param>
    /// <param name="onStatusChanged">The plant has done something that a dispatch should answer.</param>
    /// <param name="tend">Is called often, where the site has pulses or setpoints that are written again and again.</param>
    public void Start(EventLog events, Action onStatusChanged, Func<FieldRouter, Task> tend)
    {
        _tending = link is FieldRouter { NeedsTending: true } router ? TendAsync(() => tend(router)) : Task.CompletedTask;
        telemetry.StatusChanged += onStatusChanged;
        _listening = Task.Run(() => link.RunAsync(telemetry, events, _stopping.Token));
        Settled = SettleAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _tending;
        await _listening;
    }

    private async Task TendAsync(Func<Task> tend)
    {
        using var ticks = new PeriodicTimer(TendingInterval);
        await using var stop = _stopping.Token.Register(ticks.Dispose);
        while (await ticks.WaitForNextTickAsync())
        {
            await tend();
        }
    }

    private async Task SettleAsync()
    {
        var began = TimeProvider.System.GetTimestamp();
        var measured = site.Tags.Select(tag => tag.Signal).Where(signal => !signal.Quantity.IsSetpoint()).ToList();
        while (!_listening.IsCompleted && !HasAll() && TimeProvider.System.GetElapsedTime(began) < TimeToConnect)
        {
            await Task.Delay(10);
        }

        bool HasAll() => telemetry.Links().All(each => each.IsUp) && measured.TrueForAll(telemetry.Snapshot().ContainsKey);
    }
}
