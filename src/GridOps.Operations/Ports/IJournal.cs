using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Ports;

/// <summary>
/// The disk or the database has failed, or this node no longer leads. What was being stored is there whole, or not at all.
/// </summary>
public sealed class JournalException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// What outlives the process. A call that returns has stored all of its data. Each may throw <see cref="JournalException"/>.
/// </summary>
public interface IJournal : IDisposable
{
    IControlStore Control { get; }

    IEventStore Events { get; }

    ILeadership Leadership { get; }

    internal IListings Lists => new PlainListings(this);

    /// <summary>Null for a journal that is not GridOps's own, which has no place for trends.</summary>
    internal ITrendStore? Trends => null;

    /// <summary>Thins and removes about one hour of the oldest records that are due. Returns whether any were.</summary>
    Task<bool> ThinAsync(Retention retention, DateTimeOffset now);

    /// <summary>Returns the run with its id. Ids rise, and are never used twice.</summary>
    Task<Run> AddRunAsync(Run run);

    Task UpdateRunAsync(Run run);

    Task<Run?> FindRunAsync(long id);

    /// <summary>Newest first.</summary>
    Task<IReadOnlyList<Run>> ListRunsAsync(RunKind? kind, long beforeId, int count);

    /// <summary>Marks the runs and writes that a former leader left open.</summary>
    Task CloseInterruptedAsync(DateTimeOffset now);

    Task SaveInputAsync(long runId, RunInput input);

    Task<RunInput?> FindInputAsync(long runId);

    Task SavePlanAsync(RunKind kind, Plan plan);

    Task<(RunKind Kind, Plan Plan)?> FindPlanAsync(long runId);

    /// <summary>The newest plan of a kind that covers an instant.</summary>
    Task<Plan?> FindPlanAtAsync(RunKind kind, DateTimeOffset instant);

    /// <summary>
    /// Adds them, or updates the status of those that their run already has. Each that was sent gets an entry in the audit trail.
    /// </summary>
    Task SaveSetpointsAsync(IReadOnlyList<SetpointRecord> setpoints);

    /// <summary>Those of a run in the order of writing or, for null, the latest of each signal.</summary>
    Task<IReadOnlyList<SetpointRecord>> ListSetpointsAsync(long? runId);

    /// <summary>With the entry of the command that changes it, if one does.</summary>
    Task SaveUnitAsync(UnitRecord unit, AuditEntry? entry = null);

    Task<IReadOnlyList<UnitRecord>> ListUnitsAsync();

    Task SaveDeviceAsync(DeviceRecord device);

    Task<IReadOnlyList<DeviceRecord>> ListDevicesAsync();

    /// <summary>
    /// Keeps state that is carried from one plan to the next, in place of the last of its type and name. The name of the type is
    /// part of the stored form. A journal that is not GridOps's own has no place for it, and forgets it.
    /// </summary>
    internal Task SaveCarriedAsync<T>(string name, T state, AuditEntry? entry = null) => Task.CompletedTask;

    internal Task<IReadOnlyList<T>> ListCarriedAsync<T>()
        where T : class => Task.FromResult<IReadOnlyList<T>>([]);

    Task SaveForecastsAsync(IReadOnlyList<SuppliedForecast> forecasts, AuditEntry entry);

    /// <summary>Those that reach an instant or beyond it, in the order of saving.</summary>
    Task<IReadOnlyList<SuppliedForecast>> ListForecastsAsync(DateTimeOffset reaching);

    /// <summary>Demand and available power by series name. A point replaces one at the same instant.</summary>
    Task SaveHistoryAsync(HistoryKind kind, IReadOnlyDictionary<string, TimeSeries> historyMw);

    /// <summary>The same, in place of all that each series has in the quarter-hours of its new points.</summary>
    internal Task ReplaceHistoryAsync(HistoryKind kind, IReadOnlyDictionary<string, TimeSeries> historyMw) =>
        SaveHistoryAsync(kind, historyMw);

    Task<IReadOnlyDictionary<string, TimeSeries>> ListHistoryAsync(HistoryKind kind, DateTimeOffset from);
}
