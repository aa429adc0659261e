using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Queries;

/// <summary>
/// What the API and the page may read of the past. Lists are newest first. Each may throw <see cref="JournalException"/>.
/// </summary>
internal sealed class JournalQueries(ControlLoop loop)
{
    private readonly IJournal _journal = loop.Journal;

    public PlanQueries Plans { get; } = new(loop);

    public TrendReader Trends { get; } = new(loop.Journal.Trends, loop.Historian.Unsaved);

    /// <summary>With all that has happened so far in them.</summary>
    public async Task<IListings> ListsAsync()
    {
        await loop.Archive.FlushAsync();
        return _journal.Lists;
    }

    public Task<RunExplanation> ExplainRunAsync(long id) => new RunExplainer(loop).ExplainAsync(id);

    /// <summary>The same answer for the same question, so its span must not reach beyond what has been recorded.</summary>
    public Task<List<Trend>> SettledTrendsAsync(IReadOnlyList<string> names, Period span, TimeSpan step) =>
        loop.Queries.Trends.GetAsync((string.Join('\n', names), span, step), () => Trends.ReadAsync(names, span, step));

    public Task<Site?> FindSiteAsync(long id) => _journal.Control.FindSiteAsync(id);

    public Task<Run?> FindRunAsync(long id) => _journal.FindRunAsync(id);

    public Task<IReadOnlyList<Run>> ListRunsAsync(RunKind? kind, long beforeId, int count) => _journal.ListRunsAsync(kind, beforeId, count);

    public Feed<Run>.Listener ListenToRuns() => loop.Runs.Updates.Listen();

    public Task<Replay> LoadReplayAsync(long runId) => Replay.LoadAsync(_journal, runId);

    public Task<(RunKind Kind, Plan Plan)?> FindPlanAsync(long runId) => _journal.FindPlanAsync(runId);

    public Task<Plan?> FindPlanAtAsync(RunKind kind, DateTimeOffset instant) => _journal.FindPlanAtAsync(kind, instant);

    /// <summary>Those of a run or, for null, the latest of each signal that the site still has.</summary>
    public async Task<IEnumerable<SetpointRecord>> ListSetpointsAsync(long? runId)
    {
        var signals = loop.Site.Signals.ToHashSet();
        return (await _journal.ListSetpointsAsync(runId)).Where(record => runId is not null || signals.Contains(record.Setpoint.Signal));
    }

    public IAsyncEnumerable<SiteEvent> FollowEvents(long? afterId) => loop.Archive.Follow(afterId);

    /// <summary>Completes if the journal answers.</summary>
    public Task ProbeAsync() => ListRunsAsync(null, long.MaxValue, 1);
}
