using GridOps.Domain.Sites;
using GridOps.Operations.Cluster;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Planning.Commitment;

namespace GridOps.Operations.Control;

/// <summary>Chooses where a plan is solved. A scheduled one goes to any node; one that answers the plant or an operator cannot wait.</summary>
internal sealed class PlanSolver
{
    /// <summary>On top of the solve itself: enough to find that a node is dead.</summary>
    private static readonly TimeSpan Allowance = TimeSpan.FromSeconds(15);
    private static readonly JobKind<Problem, PlanResult> Job = new("plan", AtOnce: 2, (problem, _, cancellation) =>
        HereAsync(problem, cancellation)
    );

    private readonly IJobs? _jobs;
    private readonly Roster _nodes;

    public PlanSolver(IJobs? jobs, Roster nodes)
    {
        _jobs = jobs;
        _nodes = nodes;
        jobs?.Offer(Job);
    }

    /// <summary>What comes back from another node is checked here too. Where nothing does, for any reason, it is solved here.</summary>
    public async Task<(PlanResult Result, bool WasJob)> SolveAsync(Run run, Site site, PlanRequest request, CancellationToken cancellation)
    {
        if (_jobs is not null && run.Trigger.IsScheduled() && _nodes.Members.Count(each => each.IsAlive) > 1)
        {
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            patience.CancelAfter(site.SolveLimits.TimeLimit + Allowance);
            try
            {
                var result = await _jobs.RunAsync(Job, new Problem(site, request), _ => { }, patience.Token);
                return (Checked.Plan(site, request, result), true);
            }
            catch (Exception error)
                when (error is OperationCanceledException or JobFailedException or RunFailedException or JournalException)
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }

        return (await HereAsync(new Problem(site, request), cancellation), false);
    }

    /// <summary>On a thread of its own, since a solve may take longer than the pool can spare one.</summary>
    private static Task<PlanResult> HereAsync(Problem problem, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () => Checked.Plan(problem.Site, problem.Request, cancellation),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    internal sealed record Problem(Site Site, PlanRequest Request);
}
