using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Ports;

/// <summary>Which rows of a list are wanted. What is null lets all through.</summary>
internal sealed record ListFilter
{
    public static ListFilter All { get; } = new();

    public DateTimeOffset? From { get; init; }

    public DateTimeOffset? Until { get; init; }

    /// <summary>Rows about this asset, or one of its signals.</summary>
    public string? Asset { get; init; }

    public bool Passes(DateTimeOffset time, string subject) =>
        !(time < From) && !(time >= Until) && (Asset is null || Subjects.IsAbout(subject, Asset));
}

/// <summary>The journal's lists, newest first and filtered. Each takes the id to stay below, and how many are wanted.</summary>
internal interface IListings
{
    /// <summary>A run is about the assets to which it gave a setpoint.</summary>
    Task<IReadOnlyList<Run>> RunsAsync(ListFilter filter, IReadOnlyList<RunKind> kinds, RunStatus? status, long beforeId, int count);

    /// <summary>An event is of its own kind, and of that of the alarm which it changes.</summary>
    Task<IReadOnlyList<SiteEvent>> EventsAsync(ListFilter filter, IReadOnlyList<EventKind> kinds, long beforeId, int count);

    /// <summary>By when they were raised.</summary>
    Task<IReadOnlyList<Alarm>> AlarmsAsync(ListFilter filter, EventKind? kind, long beforeId, int count);

    Task<IReadOnlyList<AuditEntry>> AuditAsync(ListFilter filter, string? action, bool withSetpoints, long beforeId, int count);

    Task<Alarm?> FindAlarmAsync(long id);

    /// <summary>The action of the latest command that proposed, approved, rejected or dropped a plan; null for none.</summary>
    Task<string?> LastActionOnPlanAsync(long planId);
}

/// <summary>For a journal that is not GridOps's own. It lists what it can, and filters only the page that it has read.</summary>
internal sealed class PlainListings(IJournal journal) : IListings
{
    public async Task<IReadOnlyList<Run>> RunsAsync(
        ListFilter filter,
        IReadOnlyList<RunKind> kinds,
        RunStatus? status,
        long beforeId,
        int count
    ) =>
        [
            .. (await journal.ListRunsAsync(kinds is [var only] ? only : null, beforeId, count))
                .Where(run => (kinds.Count == 0 || kinds.Contains(run.Kind)) && run.Status == (status ?? run.Status))
                .Where(run => filter.Passes(run.RequestedAt, filter.Asset ?? "")),
        ];

    public async Task<IReadOnlyList<SiteEvent>> EventsAsync(ListFilter filter, IReadOnlyList<EventKind> kinds, long beforeId, int count)
    {
        var lastId = Math.Min(beforeId - 1, await journal.Events.LastIdAsync());
        var events = await journal.Events.ListAsync(Math.Max(0, lastId - count), count);
        return
        [
            .. events
                .Where(each =>
                    each.Id <= lastId && (kinds.Count == 0 || kinds.Contains(each.Kind)) && filter.Passes(each.Time, each.Subject)
                )
                .Reverse(),
        ];
    }

    public async Task<IReadOnlyList<Alarm>> AlarmsAsync(ListFilter filter, EventKind? kind, long beforeId, int count) =>
        [
            .. (await journal.Events.ListAlarmsAsync(standingOnly: false, beforeId, count))
                .Where(alarm => alarm.Kind == (kind ?? alarm.Kind) && filter.Passes(alarm.RaisedAt, alarm.Subject)),
        ];

    public async Task<IReadOnlyList<AuditEntry>> AuditAsync(
        ListFilter filter,
        string? action,
        bool withSetpoints,
        long beforeId,
        int count
    ) =>
        [
            .. (await journal.Control.ListAuditAsync(withSetpoints, beforeId, count))
                .Where(entry => entry.Action == (action ?? entry.Action) && filter.Passes(entry.Time, entry.Subject)),
        ];

    public async Task<Alarm?> FindAlarmAsync(long id) =>
        await journal.Events.ListAlarmsAsync(standingOnly: false, id + 1, 1) is [var alarm] && alarm.Id == id ? alarm : null;

    public Task<string?> LastActionOnPlanAsync(long planId) => Task.FromResult<string?>(null);
}
