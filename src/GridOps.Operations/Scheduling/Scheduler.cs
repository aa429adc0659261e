using GridOps.Operations.Runs;
using Quartz;
using Quartz.Extensibility;

namespace GridOps.Operations.Scheduling;

/// <summary>Requests the runs of all three cadences as they fall due, until it is disposed.</summary>
public sealed class Scheduler : IAsyncDisposable
{
    private readonly StandaloneSchedulerFactory _factory;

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

    public ValueTask DisposeAsync() => _factory.DisposeAsync();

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
