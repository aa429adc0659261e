using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Queries;
using GridOps.Operations.Runs;

namespace GridOps.Dashboard;

/// <summary>The journal's lists as an address filters them, for a screen and for its export alike.</summary>
internal sealed class Lists(JournalQueries journal, Asking asking)
{
    /// <summary>In the place of a kind of run.</summary>
    public const string Plans = "plans";

    /// <summary>In the place of a kind of event. Without it, the timeline leaves out the plans that are made all day.</summary>
    public const string Everything = "all";

    public async Task<IReadOnlyList<Run>> RunsAsync(long beforeId, int count)
    {
        RunKind[] kinds =
            asking.Text("kind") == Plans ? [RunKind.DayAhead, RunKind.Intraday, RunKind.Proposal]
            : asking.Choice<RunKind>("kind") is { } kind ? [kind]
            : [];
        return await (await journal.ListsAsync()).RunsAsync(asking.Filter, kinds, asking.Choice<RunStatus>("status"), beforeId, count);
    }

    public async Task<IReadOnlyList<SiteEvent>> EventsAsync(long beforeId, int count)
    {
        EventKind[] kinds =
            asking.Text("kind") == Everything ? []
            : asking.Choice<EventKind>("kind") is { } kind ? [kind]
            : [.. Enum.GetValues<EventKind>().Except([EventKind.PlanMade])];
        return await (await journal.ListsAsync()).EventsAsync(asking.Filter, kinds, beforeId, count);
    }

    public async Task<IReadOnlyList<Alarm>> AlarmsAsync(long beforeId, int count) =>
        await (await journal.ListsAsync()).AlarmsAsync(asking.Filter, asking.Choice<EventKind>("kind"), beforeId, count);

    public async Task<IReadOnlyList<AuditEntry>> AuditAsync(bool withSetpoints, long beforeId, int count)
    {
        var action = asking.Text("kind");
        withSetpoints |= action == AuditEntry.SetpointAction;
        return await (await journal.ListsAsync()).AuditAsync(asking.Filter, action, withSetpoints, beforeId, count);
    }
}
