using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Operations;

/// <summary>Here an intraday run lasts until it is cancelled, a day-ahead run fails, and a real-time run succeeds.</summary>
public sealed class RunLanesTests : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly SqlJournal _journal;
    private readonly RunLanes _lanes;
    private volatile Run? _begun;

    public RunLanesTests()
    {
        _journal = SqlJournal.Open(_scratch.PathOf("journal.db"));
        _lanes = new RunLanes(
            ExecuteAsync,
            _journal,
            new EventLog(TimeProvider.System, NullLogger.Instance),
            TimeProvider.System,
            NullLogger.Instance
        );
    }

    [Fact]
    public async Task A_long_solve_holds_up_no_dispatch_and_requests_behind_it_join_up()
    {
        var solving = await RunningAsync();

        var waiting = await _lanes.Request(RunKind.Intraday, RunTrigger.Schedule);
        var joined = await _lanes.Request(RunKind.Intraday, RunTrigger.Request);
        await ReachesAsync(await _lanes.Request(RunKind.RealTime, RunTrigger.Schedule), RunStatus.Succeeded);

        Assert.Equal(waiting.Id, joined.Id);
        Assert.Equal((RunStatus.Running, RunStatus.Queued), (await StatusAsync(solving), await StatusAsync(waiting)));
    }

    [Fact]
    public async Task A_run_can_be_cancelled_while_it_waits_or_runs()
    {
        var solving = await RunningAsync();
        var waiting = await _lanes.Request(RunKind.Intraday, RunTrigger.Request);

        await _lanes.CancelAsync(waiting.Id);
        Assert.Equal((RunStatus.Running, RunStatus.Cancelled), (await StatusAsync(solving), await StatusAsync(waiting)));
        await _lanes.CancelAsync(solving.Id);
        Assert.Equal(RunStatus.Cancelled, await StatusAsync(solving));
    }

    [Fact]
    public async Task A_trip_overtakes_the_solve_under_way()
    {
        var solving = await RunningAsync();

        await ReachesAsync(await _lanes.Request(RunKind.Intraday, RunTrigger.Trip), RunStatus.Running);

        Assert.Equal("overtaken by a trip", (await _journal.FindRunAsync(solving.Id))!.Message);
    }

    [Fact]
    public async Task A_scheduled_run_that_a_trip_joins_is_carried_out_as_one_after_a_trip()
    {
        await RunningAsync();
        var scheduled = await _lanes.Request(RunKind.Intraday, RunTrigger.Schedule);

        await _lanes.Request(RunKind.Intraday, RunTrigger.Trip);

        await Eventually(() => _begun?.Id == scheduled.Id, "it has begun");
        Assert.Equal(RunTrigger.Trip, _begun!.Trigger);
    }

    [Fact]
    public async Task A_run_that_throws_fails_with_its_reason_and_its_lane_goes_on()
    {
        await ReachesAsync(await _lanes.Request(RunKind.DayAhead, RunTrigger.Request), RunStatus.Failed);
        var second = await _lanes.Request(RunKind.DayAhead, RunTrigger.Request);
        await _lanes.WhenIdleAsync();

        Assert.Equal("no fuel", (await _journal.FindRunAsync(second.Id))!.Message);
    }

    public async ValueTask DisposeAsync()
    {
        await _lanes.StopAsync();
        _journal.Dispose();
        _scratch.Dispose();
    }

    private async Task<string> ExecuteAsync(Run run, CancellationToken cancellation)
    {
        _begun = run;
        await Task.Delay(run.Kind == RunKind.Intraday ? Timeout.Infinite : 0, cancellation);
        return run.Kind == RunKind.DayAhead ? throw new InvalidOperationException("no fuel") : "done";
    }

    private async Task<RunStatus> StatusAsync(Run run) => (await _journal.FindRunAsync(run.Id))!.Status;

    private Task ReachesAsync(Run run, RunStatus status) =>
        Eventually(async () => await StatusAsync(run) == status, $"the run is {status}");

    private async Task<Run> RunningAsync()
    {
        var run = await _lanes.Request(RunKind.Intraday, RunTrigger.Request);
        await ReachesAsync(run, RunStatus.Running);
        return run;
    }
}
