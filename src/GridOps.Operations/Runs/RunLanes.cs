using GridOps.Operations.Events;
using GridOps.Operations.Observability;
using GridOps.Operations.Ports;
using Microsoft.Extensions.Logging;

namespace GridOps.Operations.Runs;

/// <summary>
/// One lane for each kind of run, so that a long solve never holds up a dispatch. A lane has one run under way and at most one
/// waiting. Further requests join the waiting one, which will read the plant only when it starts.
/// </summary>
public sealed partial class RunLanes
{
    internal const string Stopped = "the service stopped";
    internal const string CancelledOnRequest = "cancelled on request";

    private readonly Lock _lock = new();
    private readonly Dictionary<RunKind, Lane> _lanes = Enum.GetValues<RunKind>().ToDictionary(kind => kind, _ => new Lane());
    private readonly Func<Run, CancellationToken, Task<string>> _execute;
    private readonly IJournal _journal;
    private readonly EventLog _events;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private TaskCompletionSource? _pause;
    private bool _isStopped;

    internal RunLanes(
        Func<Run, CancellationToken, Task<string>> execute,
        IJournal journal,
        EventLog events,
        TimeProvider clock,
        ILogger logger
    ) => (_execute, _journal, _events, _clock, _logger) = (execute, journal, events, clock, logger);

    /// <summary>Every change of every run, after it is in the journal.</summary>
    public Feed<Run> Updates { get; } = new(capacity: 1000);

    internal Instruments? Instruments { get; init; }

    /// <summary>Of the site in use.</summary>
    internal long? SiteId { get; set; }

    /// <summary>Returns the run once it is in the journal. A caller need not wait for that.</summary>
    public Task<Run> Request(RunKind kind, RunTrigger trigger)
    {
        lock (_lock)
        {
            if (_isStopped)
            {
                return Task.FromCanceled<Run>(new CancellationToken(canceled: true));
            }

            var lane = _lanes[kind];
            if (trigger is RunTrigger.Trip or RunTrigger.Switching)
            {
                lane.Active?.Cancel(trigger == RunTrigger.Trip ? "overtaken by a trip" : "overtaken by switching");
            }

            var ticket = lane.Waiting ??= new Ticket(Task.Run(() => AddAsync(new Run(0, kind, trigger, _clock.GetUtcNow()))));
            ticket.Urgency ??= trigger.IsScheduled() ? null : trigger;
            lane.Worker ??= Task.Run(() => WorkAsync(kind, lane));
            return ticket.Added;
        }
    }

    /// <summary>Completes when the run is over, cancelled or not. One that has begun to write finishes.</summary>
    public async Task CancelAsync(long runId)
    {
        Ticket? ticket;
        var wasWaiting = false;
        lock (_lock)
        {
            ticket = _lanes.Values.SelectMany(lane => new[] { lane.Active, lane.Waiting }).FirstOrDefault(each => each?.RunId == runId);
            ticket?.Cancel(CancelledOnRequest);
            foreach (var lane in _lanes.Values.Where(lane => ticket is not null && lane.Waiting == ticket))
            {
                (lane.Waiting, wasWaiting) = (null, true);
            }
        }

        if (ticket is not null)
        {
            await (wasWaiting ? ExecuteAsync(ticket) : ticket.Over.Task);
        }
    }

    /// <summary>Completes when no run is waiting or under way, counting those that runs ask for in turn.</summary>
    public async Task WhenIdleAsync()
    {
        while (Workers() is { Length: > 0 } workers)
        {
            await Task.WhenAll(workers);
        }
    }

    /// <summary>Ends the runs under way, and starts no other until the work is done. One caller at a time.</summary>
    internal async Task PauseForAsync(string reason, Func<Task> work)
    {
        var (pause, active) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new List<Ticket>());
        lock (_lock)
        {
            _pause = pause;
            active.AddRange(_lanes.Values.Select(lane => lane.Active).OfType<Ticket>());
            active.ForEach(ticket => ticket.Cancel(reason));
        }

        try
        {
            await Task.WhenAll(active.Select(ticket => ticket.Over.Task));
            await work();
        }
        finally
        {
            _pause = null;
            pause.SetResult();
        }
    }

    /// <summary>Takes requests again after <see cref="StopAsync"/>.</summary>
    internal void Resume()
    {
        lock (_lock)
        {
            _isStopped = false;
        }
    }

    internal Task StopAsync(string reason = Stopped)
    {
        lock (_lock)
        {
            _isStopped = true;
            foreach (var ticket in _lanes.Values.SelectMany(lane => new[] { lane.Active, lane.Waiting }))
            {
                ticket?.Cancel(reason, RunStatus.Interrupted);
            }
        }

        return WhenIdleAsync();
    }

    [LoggerMessage(Level = LogLevel.Debug, Message = "A run failed unexpectedly")]
    private static partial void LogFault(ILogger logger, Exception error);

    private Task[] Workers()
    {
        lock (_lock)
        {
            return [.. _lanes.Values.Select(lane => lane.Worker).OfType<Task>()];
        }
    }

    private async Task<Run> AddAsync(Run run)
    {
        run = await _journal.AddRunAsync(run);
        Updates.Publish(run);
        return run;
    }

    private async Task WorkAsync(RunKind kind, Lane lane)
    {
        while (await NextAsync(lane) is { } ticket)
        {
            try
            {
                await ExecuteAsync(ticket);
            }
            catch (Exception error)
            {
                Report(kind, error);
            }
        }
    }

    private async Task<Ticket?> NextAsync(Lane lane)
    {
        for (var pause = Task.CompletedTask; ; await pause)
        {
            lock (_lock)
            {
                if (_pause is not { } paused)
                {
                    (lane.Active, lane.Waiting) = (lane.Waiting, null);
                    lane.Worker = lane.Active is null ? null : lane.Worker;
                    return lane.Active;
                }

                pause = paused.Task;
            }
        }
    }

    /// <summary>Throws only where the journal does.</summary>
    private async Task ExecuteAsync(Ticket ticket)
    {
        try
        {
            var run = await ticket.Added;
            using var measured = Instruments?.Running(run.Kind);
            try
            {
                ticket.Token.ThrowIfCancellationRequested();
                run = await SaveAsync(run with { Status = RunStatus.Running, StartedAt = _clock.GetUtcNow(), SiteId = SiteId });
                var summary = await _execute(run with { Trigger = ticket.Urgency ?? run.Trigger }, ticket.Token);
                run = run with { Message = summary, Status = RunStatus.Succeeded };
                _events.Track(Severity.Critical, EventKind.RunFailed, run.Kind.Name(), null);
                _events.Track(Severity.Critical, EventKind.DataMissing, run.Kind.Name(), null);
            }
            catch (OperationCanceledException) when (ticket.Token.IsCancellationRequested)
            {
                run = run with { Status = ticket.Ending.Status, Message = ticket.Ending.Reason };
            }
            catch (Exception error)
            {
                Report(run.Kind, error);
                run = run with { Status = RunStatus.Failed, Message = error.Message };
            }

            measured?.End(run);
            await SaveAsync(run with { FinishedAt = _clock.GetUtcNow() });
            if (run is { Kind: RunKind.RealTime, Status: RunStatus.Succeeded })
            {
                _events.TrackJournal(null);
            }
        }
        finally
        {
            ticket.Over.SetResult();
        }
    }

    private void Report(RunKind kind, Exception error)
    {
        if (error is JournalException)
        {
            _events.TrackJournal(error.Message);
            return;
        }

        _events.Track(Severity.Critical, (error as RunFailedException)?.Kind ?? EventKind.RunFailed, kind.Name(), error.Message);
        if (error is not RunFailedException)
        {
            LogFault(_logger, error);
        }
    }

    private async Task<Run> SaveAsync(Run run)
    {
        await _journal.UpdateRunAsync(run);
        Updates.Publish(run);
        return run;
    }

    private sealed class Lane
    {
        public Ticket? Active { get; set; }

        public Ticket? Waiting { get; set; }

        public Task? Worker { get; set; }
    }

    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Design",
        "CA1001",
        Justification = "A source with no timer holds nothing to release."
    )]
    private sealed class Ticket(Task<Run> added)
    {
        private readonly CancellationTokenSource _cancellation = new();

        public Task<Run> Added => added;

        public long? RunId => added.IsCompletedSuccessfully ? added.Result.Id : null;

        public TaskCompletionSource Over { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public CancellationToken Token => _cancellation.Token;

        /// <summary>The first cause other than the schedule, which may have joined a scheduled run.</summary>
        public RunTrigger? Urgency { get; set; }

        public (string Reason, RunStatus Status) Ending { get; private set; }

        public void Cancel(string reason, RunStatus status = RunStatus.Cancelled)
        {
            Ending = (reason, status);
            _ = _cancellation.CancelAsync();
        }
    }
}
