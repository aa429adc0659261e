using GridOps.Operations.Events;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Scheduling;

/// <summary>
/// Requests the runs of all three cadences as they fall due, and raises an alarm if dispatch is overdue, until it is disposed.
/// </summary>
public sealed class Scheduler : IAsyncDisposable
{
    /// <summary>
    /// It never waits longer, so that it soon sees a changed site or a clock that was set. All waits run on the steady clock.
    /// </summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    private readonly CancellationTokenSource _stopping = new();
    private readonly Task _running;

    private Scheduler(ControlLoop loop) =>
        _running = Task.WhenAll(
            RequestAsync(loop, _stopping.Token),
            WatchAsync(loop, _stopping.Token),
            CatchUpAsync(loop, _stopping.Token)
        );

    public static Task<Scheduler> StartAsync(ControlLoop loop) => Task.FromResult(new Scheduler(loop));

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static async Task RequestAsync(ControlLoop loop, CancellationToken stopping)
    {
        while (true)
        {
            var (site, steps) = (loop.Site, loop.ClockSteps);
            var timetable = CadenceTriggers.Timetable(site, loop.OwnClock);
            var due = timetable(loop.OwnClock.GetUtcNow());
            while (ReferenceEquals(site, loop.Site) && steps == loop.ClockSteps)
            {
                var now = loop.OwnClock.GetUtcNow();
                foreach (var (kind, _) in due.Where(cadence => cadence.Due <= now))
                {
                    // It only asks, so a slow run cannot make the next one late.
                    _ = loop.Runs.Request(kind, RunTrigger.Schedule);
                }

                due = due.Any(cadence => cadence.Due <= now) ? timetable(now) : due;
                var waitMs = Math.Clamp((due.Min(cadence => cadence.Due) - now).TotalMilliseconds, 1, Tick.TotalMilliseconds);
                await Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(waitMs)), loop.OwnClock, stopping);
            }
        }
    }

    /// <summary>Apart from the rest, so that it goes on whatever has stalled.</summary>
    private static async Task WatchAsync(ControlLoop loop, CancellationToken stopping)
    {
        using var ticks = new PeriodicTimer(Tick, loop.OwnClock);
        while (await ticks.WaitForNextTickAsync(stopping))
        {
            loop.Events.Track(Severity.Critical, EventKind.DispatchOverdue, RunKind.RealTime.Name(), loop.DispatchFault);
            loop.Events.Tick();
        }
    }

    private static async Task CatchUpAsync(ControlLoop loop, CancellationToken stopping)
    {
        using var updates = loop.Runs.Updates.Listen();
        await foreach (var run in updates.ReadAllAsync(stopping))
        {
            if (run is { Kind: RunKind.Intraday, Status: RunStatus.Succeeded })
            {
                // Where the journal fails, the next plan brings another try.
                await CatchUp.ConsiderAsync(loop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}
