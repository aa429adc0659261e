using GridOps.Operations.Events;

namespace GridOps.Operations.Ports;

/// <summary>The journal's events and alarms.</summary>
public interface IEventStore
{
    /// <summary>With the alarms that they carry. An event that is there already is left as it is.</summary>
    Task SaveAsync(IReadOnlyList<SiteEvent> events);

    /// <summary>0 where there is none.</summary>
    Task<long> LastIdAsync();

    /// <summary>Oldest first.</summary>
    Task<IReadOnlyList<SiteEvent>> ListAsync(long afterId, int count);

    /// <summary>Newest first.</summary>
    Task<IReadOnlyList<Alarm>> ListAlarmsAsync(bool standingOnly, long beforeId, int count);
}
