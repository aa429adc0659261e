using GridOps.Operations.Runs;
using Quartz;
using Quartz.Extensibility;

namespace GridOps.Operations.Scheduling;

/// <summary>Requests the runs of all three cadences as they fall due, until it is disposed.</summary>
public sealed class Scheduler : IAsyncDisposable
{
    private readonly StandaloneSchedulerFactory _factory;
    private readonly CancellationTokenSource _stopping = new();
    private Task _catchingUp = Task.CompletedTask;

    private Scheduler(ControlLoop loop) =>
        _factory = QuartzSchedulerBuilder
            .Create(quartz =>
                quartz
                    .ConfigureScheduler(options => options.InstanceName = $"gridops-{Guid.NewGuid():N}")
                    .UseTimeProvider(loop.Clock)
                    .UseJobFactory(new RequestRun(loop.Runs))
                    .UseInMemoryStore()
            )
            .Build();

    public static async Task<Scheduler> StartAsync(ControlLoop loop)
    {
        var started = new Scheduler(loop);
        started._catchingUp = CatchUpAsync(loop, started._stopping.Token);
        var scheduler = await started._factory.GetScheduler();
        await ScheduleAsync();
        loop.SiteChanged = ScheduleAsync;
        await scheduler.Start();
        return started;

        async Task ScheduleAsync()
        {
            await scheduler.Clear();
            foreach (var (kind, trigger) in CadenceTriggers.Of(loop.Site, loop.Clock))
            {
                await scheduler.ScheduleJob(JobBuilder.Create<RequestRun>().WithIdentity(kind.ToString()).Build(), trigger);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _catchingUp.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _factory.DisposeAsync();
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

    /// <summary>It only asks, and returns at once, so a slow run cannot make the next one misfire.</summary>
    private sealed class RequestRun(RunLanes runs) : IJob, IJobFactory
    {
        public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
        {
            _ = runs.Request(Enum.Parse<RunKind>(context.JobDetail.Key.Name), RunTrigger.Schedule);
            return ValueTask.CompletedTask;
        }

        public ValueTask<JobScope> CreateJob(TriggerFiredBundle bundle, IScheduler scheduler, CancellationToken cancellationToken) =>
            ValueTask.FromResult(new JobScope(this, null));

        public ValueTask ReturnJob(JobScope scope, CancellationToken cancellationToken) => ValueTask.CompletedTask;
    }
}
