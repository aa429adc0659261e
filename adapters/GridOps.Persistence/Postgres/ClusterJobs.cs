using System.Data.Common;
using GridOps.Operations.Ports;
using Microsoft.Extensions.Logging;
using Quartz;
using Quartz.Extensibility;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence.Postgres;

/// <summary>Jobs through Quartz's clustered store, which gives each to one node, and to another when that one stops checking in.</summary>
internal sealed partial class ClusterJobs(PostgresDatabase database, ILogger logger) : IJobs, IJob, IJobFactory, IAsyncDisposable
{
    /// <summary>A job that has been with this many nodes may be what kills them.</summary>
    private const int MaxStarts = 3;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(200);

    /// <summary>Long enough for a restart of the database.</summary>
    private static readonly TimeSpan Outage = TimeSpan.FromSeconds(30);

    private readonly JobTable _table = new(database);
    private readonly Dictionary<string, (int AtOnce, Func<string, Action<double>, CancellationToken, Task<string>> DoAsync)> _kinds = [];
    private readonly TaskCompletionSource<IScheduler> _scheduler = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private StandaloneSchedulerFactory? _factory;

    public void Offer<TInput, TResult>(JobKind<TInput, TResult> kind)
        where TInput : class
        where TResult : class =>
        _kinds[kind.Name] = (kind.AtOnce, async (input, progress, stop) =>
            Json(await kind.DoAsync(FromJson<TInput>(input), progress, stop))
        );

    public async Task<IAsyncDisposable> StartAsync()
    {
        _factory = QuartzSchedulerBuilder.Create(Configure).Build();
        var scheduler = await _factory.GetScheduler();
        await scheduler.Start();
        _scheduler.SetResult(scheduler);
        return this;
    }

    public async Task<TResult> RunAsync<TInput, TResult>(
        JobKind<TInput, TResult> kind,
        TInput input,
        Action<double> progress,
        CancellationToken cancellation
    )
        where TInput : class
        where TResult : class
    {
        var id = Guid.NewGuid().ToString("N");
        try
        {
            await ScheduleAsync(id, kind.Name, await _table.AddAsync(id, kind.Name, Json(input)), cancellation).WaitAsync(cancellation);
            for (; ; await Task.Delay(Poll, cancellation))
            {
                var state = await PatientlyAsync(() => _table.FindAsync(id), cancellation).WaitAsync(cancellation);
                if (state is not { Fault: null })
                {
                    throw new JobFailedException(state?.Fault ?? "The database has lost the job.");
                }

                if (state.Result is { } result)
                {
                    return FromJson<TResult>(result);
                }

                progress(state.Progress);
            }
        }
        finally
        {
            // Its worker sees that and stops. No one waits for it, since a trip may be what has cancelled the job.
            _ = PatientlyAsync(() => _table.RemoveAsync(id), CancellationToken.None);
        }
    }

    /// <summary>A shutdown cancels it, and Quartz then hands it to another node.</summary>
    public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
    {
        var id = context.JobDetail.Key.Name;
        if (await PatientlyAsync(() => _table.StartAsync(id), cancellationToken) is not { } job)
        {
            return;
        }

        LogStart(logger, job.Kind, id, job.Starts);
        using var unwanted = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var done = 0.0;
        var working =
            job.Starts > MaxStarts
                ? Task.FromException<string>(new JobFailedException(Invariant($"{MaxStarts} nodes have stopped while doing it.")))
                : Task.Run(
                    () => _kinds[job.Kind].DoAsync(job.Input, share => Volatile.Write(ref done, share), unwanted.Token),
                    CancellationToken.None
                );
        while (await Task.WhenAny(working, Task.Delay(2 * Poll, CancellationToken.None)) != working)
        {
            var report = _table.ReportAsync(id, Volatile.Read(ref done));
            await ((Task)report).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (report.IsCompletedSuccessfully && !await report ? unwanted.CancelAsync() : Task.CompletedTask);
        }

        // A search that is cancelled gives its best so far, which is not the answer.
        cancellationToken.ThrowIfCancellationRequested();
        if (!unwanted.IsCancellationRequested)
        {
            var (result, fault) = working.IsCompletedSuccessfully
                ? (await working, null)
                : ((string?)null, Plain(working.Exception?.InnerException?.Message ?? "It was cancelled."));
            await PatientlyAsync(() => _table.FinishAsync(id, result, fault), cancellationToken);
        }
    }

    public ValueTask<JobScope> CreateJob(TriggerFiredBundle bundle, IScheduler scheduler, CancellationToken cancellationToken) =>
        ValueTask.FromResult(new JobScope(this, null));

    public ValueTask ReturnJob(JobScope scope, CancellationToken cancellationToken) => ValueTask.CompletedTask;

    /// <summary>It does not wait long for a database that is away.</summary>
    public async ValueTask DisposeAsync()
    {
        var stopping = _factory?.DisposeAsync().AsTask() ?? Task.CompletedTask;
        await stopping.WaitAsync(TimeSpan.FromSeconds(5)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    [LoggerMessage(Level = LogLevel.Information, Message = "Job {Kind} {Job}: attempt {Attempt} starts on this node")]
    private static partial void LogStart(ILogger logger, string kind, string job, int attempt);

    private static async Task<T> PatientlyAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        for (var began = TimeProvider.System.GetTimestamp(); ; await Task.Delay(Poll, cancellation))
        {
            try
            {
                return await call();
            }
            catch (JournalException) when (TimeProvider.System.GetElapsedTime(began) < Outage)
            {
                // It is tried again.
            }
        }
    }

    private async Task ScheduleAsync(string id, string kind, string? idleNode, CancellationToken cancellation)
    {
        var trigger = TriggerBuilder
            .Create(TimeProvider.System)
            .StartAt(TimeProvider.System.GetUtcNow())
            .WithSchedule(SimpleScheduleBuilder.Create().WithMisfireInstruction(SimpleTriggerMisfireInstruction.IgnoreMisfires))
            .WithExecutionGroup(kind)
            .WithPreferredNode(idleNode is null ? PreferredNode.None : PreferredNode.For(idleNode))
            .Build();
        try
        {
            var job = JobBuilder.Create<ClusterJobs>().WithIdentity(id).RequestRecovery().Build();
            await (await _scheduler.Task).ScheduleJob(job, trigger, cancellationToken: cancellation);
        }
        catch (Exception error) when (error is SchedulerException or DbException)
        {
            throw new JournalException($"the journal {database.Name} cannot take a job. {error.Message}", error);
        }
    }

    private void Configure(IQuartzBuilder quartz) =>
        quartz
            .ConfigureScheduler(options =>
            {
                (options.InstanceName, options.InstanceId) = ("gridops", database.SessionName);
                (options.IdleWaitTime, options.ShutdownJobInterruption) = (TimeSpan.FromSeconds(1), ShutdownJobInterruption.Always);
            })
            .UseJobFactory(this)
            .UseExecutionLimits(limits => _kinds.ToList().ForEach(kind => limits.ForGroup(kind.Key, kind.Value.AtOnce)))
            .UsePersistentStore(store =>
                store
                    .UsePostgres(source => source.DataSourceFactory = _ => database.Source)
                    .ProvisionSchema()
                    .UseClustering(cluster =>
                        (cluster.CheckinInterval, cluster.CheckinMisfireThreshold) = (TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(4))
                    )
                    .ConfigureStore(options =>
                        (options.DbRetryInterval, options.RecoverFiringsCancelledByShutdown) = (TimeSpan.FromSeconds(1), true)
                    )
            );
}
