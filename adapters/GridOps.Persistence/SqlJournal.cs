using Dapper;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Persistence.Postgres;
using GridOps.Persistence.Sqlite;
using GridOps.Persistence.Trends;
using Microsoft.Extensions.Logging;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

/// <summary>The journal in a SQLite file or a PostgreSQL database, which is migrated on opening. Its location is a path or a URL.</summary>
public sealed class SqlJournal : IJournal
{
    private readonly Database _database;
    private readonly SqlTrendStore _trends;
    private DirectoryInfo? _scratch;

    private SqlJournal(Database database)
    {
        _database = database;
        _trends = new SqlTrendStore(database);
        Control = new SqlControlStore(database);
        Events = new SqlEventStore(database);
    }

    public IControlStore Control { get; }

    public IEventStore Events { get; }

    public ILeadership Leadership => _database.Leadership;

    IListings IJournal.Lists => new SqlListings(_database);

    ITrendStore IJournal.Trends => _trends;

    public static bool IsUrl(string location) => location.Contains("://", StringComparison.Ordinal);

    /// <summary>Why a URL is not that of a journal; null where it is.</summary>
    public static string? FaultOfUrl(string url)
    {
        try
        {
            _ = PostgresAddress.Parse(url);
            return null;
        }
        catch (FormatException error)
        {
            return error.Message;
        }
    }

    /// <param name="location">A file is made where there is none. A database must exist.</param>
    /// <param name="survivesPowerLoss">False for a file that will be thrown away, which need not wait for the disk.</param>
    /// <exception cref="IOException">With the location and the cause.</exception>
    public static SqlJournal Open(string location, bool survivesPowerLoss = true) =>
        new(IsUrl(location) ? new PostgresDatabase(location) : new SqliteDatabase(location, survivesPowerLoss));

    /// <summary>Opens it beside a service that may be running, for credentials and imports alone.</summary>
    public static SqlJournal Visit(string location) =>
        IsUrl(location) ? Open(location) : new(new SqliteDatabase(location, survivesPowerLoss: true, isVisit: true));

    /// <summary>An empty one that is deleted when it is disposed.</summary>
    public static SqlJournal Scratch()
    {
        var folder = Directory.CreateTempSubdirectory("gridops-");
        return new(new SqliteDatabase(Path.Combine(folder.FullName, "journal.db"), survivesPowerLoss: false)) { _scratch = folder };
    }

    /// <summary>Null where no other node can share the journal.</summary>
    public IJobs? CreateJobs(ILogger logger) => _database is PostgresDatabase shared ? new ClusterJobs(shared, logger) : null;

    public Task<bool> ThinAsync(Retention retention, DateTimeOffset now) =>
        _database.WriteAsync(db => Thinning.StepAsync(db, retention, now));

    public async Task<Run> AddRunAsync(Run run) =>
        run with
        {
            Id = await _database.WriteAsync(db =>
                db.ExecuteScalarAsync<long>(
                    "INSERT INTO runs (kind, cause, status, requested_at, message) VALUES (@kind, @cause, @status, @at, "
                        + "@Message) RETURNING id",
                    new
                    {
                        kind = $"{run.Kind}",
                        cause = $"{run.Trigger}",
                        status = $"{run.Status}",
                        at = Text(run.RequestedAt),
                        run.Message,
                    }
                )
            ),
        };

    public Task UpdateRunAsync(Run run) =>
        ExecuteAsync(
            "UPDATE runs SET status = @status, started_at = @started, finished_at = @finished, message = @Message, site_id "
                + "= @SiteId WHERE id = @Id",
            new
            {
                status = $"{run.Status}",
                started = Text(run.StartedAt),
                finished = Text(run.FinishedAt),
                Message = Plain(run.Message),
                run.SiteId,
                run.Id,
            }
        );

    public async Task<Run?> FindRunAsync(long id) => (await RunRows.QueryAsync(_database, "WHERE id = @id", new { id })).SingleOrDefault();

    public async Task<IReadOnlyList<Run>> ListRunsAsync(RunKind? kind, long beforeId, int count) =>
        await RunRows.QueryAsync(
            _database,
            $"WHERE id < @beforeId {(kind is null ? "" : "AND kind = @kind")} ORDER BY id DESC LIMIT @count",
            new
            {
                beforeId,
                kind = $"{kind}",
                count,
            }
        );

    public Task CloseInterruptedAsync(DateTimeOffset now) =>
        _database.WriteAsync(async db =>
            await db.ExecuteAsync(
                "UPDATE runs SET status = 'Interrupted', finished_at = @now, message = 'the process ended, or stopped "
                    + "leading' WHERE finished_at IS NULL",
                new { now = Text(now) }
            ) + await SetpointRows.ClosePendingAsync(db)
        );

    public Task SaveInputAsync(long runId, RunInput input) =>
        ExecuteAsync(
            "INSERT INTO run_inputs (run_id, json) VALUES (@runId, @json) ON CONFLICT (run_id) DO UPDATE SET json = @json",
            new { runId, json = Json(input) }
        );

    public async Task<RunInput?> FindInputAsync(long runId) =>
        FromJson<RunInput>(
            (await _database.QueryAsync<string>("SELECT json FROM run_inputs WHERE run_id = @runId", new { runId })).SingleOrDefault()
        );

    public Task SavePlanAsync(RunKind kind, Plan plan) =>
        ExecuteAsync(
            "INSERT INTO plans (run_id, kind, starts_at, ends_at, json) VALUES (@RunId, @kind, @starts, @ends, @json)",
            new
            {
                plan.RunId,
                kind = $"{kind}",
                starts = Text(plan.Horizon.Start),
                ends = Text(plan.Horizon.End),
                json = Json(plan),
            }
        );

    public async Task<(RunKind Kind, Plan Plan)?> FindPlanAsync(long runId) =>
        await _database.QueryAsync<(string Kind, string Json)>("SELECT kind, json FROM plans WHERE run_id = @runId", new { runId })
            is [var row]
            ? (Enum.Parse<RunKind>(row.Kind), FromJson<Plan>(row.Json))
            : null;

    public async Task<Plan?> FindPlanAtAsync(RunKind kind, DateTimeOffset instant) =>
        FromJson<Plan>(
            (
                await _database.QueryAsync<string>(
                    "SELECT json FROM plans WHERE run_id = (SELECT max(run_id) FROM plans WHERE kind = @kind AND starts_at "
                        + "<= @at AND ends_at > @at)",
                    new { kind = $"{kind}", at = Text(instant) }
                )
            ).SingleOrDefault()
        );

    public Task SaveSetpointsAsync(IReadOnlyList<SetpointRecord> setpoints) =>
        _database.WriteAsync(db => SetpointRows.SaveAsync(db, setpoints));

    public Task<IReadOnlyList<SetpointRecord>> ListSetpointsAsync(long? runId) =>
        _database.UseAsync(db => SetpointRows.ListAsync(db, runId));

    public Task SaveUnitAsync(UnitRecord unit, AuditEntry? entry = null) => CarryAsync(unit.Name, unit, entry);

    public Task<IReadOnlyList<UnitRecord>> ListUnitsAsync() => CarriedAsync<UnitRecord>();

    public Task SaveDeviceAsync(DeviceRecord device) => CarryAsync(device.Name, device, null);

    public Task<IReadOnlyList<DeviceRecord>> ListDevicesAsync() => CarriedAsync<DeviceRecord>();

    Task IJournal.SaveCarriedAsync<T>(string name, T state, AuditEntry? entry) => CarryAsync(name, state, entry);

    Task<IReadOnlyList<T>> IJournal.ListCarriedAsync<T>() => CarriedAsync<T>();

    public Task SaveForecastsAsync(IReadOnlyList<SuppliedForecast> forecasts, AuditEntry entry) =>
        ExecuteAsync(
            "INSERT INTO forecasts (ends_at, json) VALUES (@ends, @json)",
            forecasts.Select(forecast => new { ends = Text(forecast.PowerMw.End), json = Json(forecast) }),
            entry
        );

    public async Task<IReadOnlyList<SuppliedForecast>> ListForecastsAsync(DateTimeOffset reaching) =>
        await _database.RecordsAsync<SuppliedForecast>(
            "SELECT json FROM forecasts WHERE ends_at >= @at ORDER BY id",
            new { at = Text(reaching) }
        );

    public Task SaveHistoryAsync(HistoryKind kind, IReadOnlyDictionary<string, TimeSeries> historyMw) =>
        _database.WriteAsync(db => HistoryRows.SaveAsync(db, kind, historyMw));

    Task IJournal.ReplaceHistoryAsync(HistoryKind kind, IReadOnlyDictionary<string, TimeSeries> historyMw) =>
        _database.WriteAsync(async db =>
            await HistoryRows.ClearAsync(db, kind, historyMw) + await HistoryRows.SaveAsync(db, kind, historyMw)
        );

    public async Task<IReadOnlyDictionary<string, TimeSeries>> ListHistoryAsync(HistoryKind kind, DateTimeOffset from)
    {
        var rows = await _database.QueryAsync<(string Series, string Time, double PowerMw)>(
            "SELECT series, time, power_mw FROM history WHERE kind = @kind AND time >= @from ORDER BY time",
            new { kind = kind.ToString(), from = Text(from) }
        );
        return rows.GroupBy(row => row.Series, row => new TimePoint(Instant(row.Time), row.PowerMw))
            .ToDictionary(series => series.Key, series => new TimeSeries([.. series]));
    }

    public void Dispose()
    {
        _database.Dispose();
        _scratch?.Delete(recursive: true);
    }

    /// <summary>For a simulation that goes on with another plant, of which the last one's state says nothing.</summary>
    internal Task ForgetCarriedAsync() => ExecuteAsync("DELETE FROM carried", new { });

    private Task<int> ExecuteAsync(string sql, object parameters, AuditEntry? entry = null) =>
        _database.WriteAsync(db => SqlControlStore.SaveAsync(db, sql, parameters, entry));

    private Task<int> CarryAsync<T>(string name, T state, AuditEntry? entry) =>
        ExecuteAsync(
            "INSERT INTO carried (kind, name, json) VALUES (@kind, @name, @json)"
                + " ON CONFLICT (kind, name) DO UPDATE SET json = excluded.json",
            new
            {
                kind = typeof(T).Name,
                name,
                json = Json(state),
            },
            entry
        );

    private async Task<IReadOnlyList<T>> CarriedAsync<T>()
        where T : class =>
        await _database.RecordsAsync<T>("SELECT json FROM carried WHERE kind = @kind ORDER BY name", new { kind = typeof(T).Name });
}
