using Dapper;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

/// <summary>The journal in one SQLite file, which is created or migrated on opening.</summary>
public sealed class SqliteJournal : IJournal
{
    private const string RunColumns = "id, kind, cause, status, requested_at, started_at, finished_at, message, site_id";
    private const string SetpointColumns = "run_id, asset, quantity, value, status, time, detail, actor";

    private readonly SqliteFile _file;
    private DirectoryInfo? _scratch;

    /// <param name="path">The file.</param>
    /// <param name="survivesPowerLoss">False for a journal that will be thrown away, which need not wait for the disk.</param>
    public SqliteJournal(string path, bool survivesPowerLoss = true)
        : this(new SqliteFile(path, survivesPowerLoss)) { }

    private SqliteJournal(SqliteFile file) => (_file, Control, Events) = (file, new SqliteControlStore(file), new SqliteEventStore(file));

    public IControlStore Control { get; }

    public IEventStore Events { get; }

    /// <summary>An empty one that is deleted when it is disposed.</summary>
    public static SqliteJournal Scratch()
    {
        var folder = Directory.CreateTempSubdirectory("gridops-");
        return new(Path.Combine(folder.FullName, "journal.db"), survivesPowerLoss: false) { _scratch = folder };
    }

    /// <summary>Opens it beside a service that may be running, for credentials alone.</summary>
    public static SqliteJournal Visit(string path) => new(new SqliteFile(path, survivesPowerLoss: true, isVisit: true));

    public async Task<Run> AddRunAsync(Run run) =>
        run with
        {
            Id = await _file.RunAsync(db =>
                db.ExecuteScalarAsync<long>(
                    "INSERT INTO runs (kind, cause, status, requested_at, message) VALUES (@kind, @cause, @status, @at, @Message) RETURNING id",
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
            "UPDATE runs SET status = @status, started_at = @started, finished_at = @finished, message = @Message, site_id = @SiteId WHERE id = @Id",
            new
            {
                status = $"{run.Status}",
                started = Text(run.StartedAt),
                finished = Text(run.FinishedAt),
                run.Message,
                run.SiteId,
                run.Id,
            }
        );

    public async Task<Run?> FindRunAsync(long id) => (await QueryRunsAsync("WHERE id = @id", new { id })).SingleOrDefault();

    public async Task<IReadOnlyList<Run>> ListRunsAsync(RunKind? kind, long beforeId, int count) =>
        await QueryRunsAsync(
            $"WHERE id < @beforeId {(kind is null ? "" : "AND kind = @kind")} ORDER BY id DESC LIMIT @count",
            new
            {
                beforeId,
                kind = $"{kind}",
                count,
            }
        );

    public Task CloseInterruptedAsync(DateTimeOffset now) =>
        ExecuteAsync(
            """
            UPDATE runs SET status = 'Interrupted', finished_at = @now, message = 'the process ended' WHERE finished_at IS NULL;
            UPDATE setpoints SET status = 'Unknown', detail = 'the process ended before the answer' WHERE status = 'Pending'
            """,
            new { now = Text(now) }
        );

    public Task SaveInputAsync(long runId, RunInput input) =>
        ExecuteAsync(
            "INSERT INTO run_inputs (run_id, json) VALUES (@runId, @json) ON CONFLICT (run_id) DO UPDATE SET json = @json",
            new { runId, json = Json(input) }
        );

    public async Task<RunInput?> FindInputAsync(long runId) =>
        FromJson<RunInput>(
            (await _file.QueryAsync<string>("SELECT json FROM run_inputs WHERE run_id = @runId", new { runId })).SingleOrDefault()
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
        await _file.QueryAsync<(string Kind, string Json)>("SELECT kind, json FROM plans WHERE run_id = @runId", new { runId }) is [var row]
            ? (Enum.Parse<RunKind>(row.Kind), FromJson<Plan>(row.Json))
            : null;

    public async Task<Plan?> FindPlanAtAsync(RunKind kind, DateTimeOffset instant) =>
        FromJson<Plan>(
            (
                await _file.QueryAsync<string>(
                    "SELECT json FROM plans WHERE run_id = (SELECT max(run_id) FROM plans WHERE kind = @kind AND starts_at <= @at AND ends_at > @at)",
                    new { kind = $"{kind}", at = Text(instant) }
                )
            ).SingleOrDefault()
        );

    public Task SaveSetpointsAsync(IReadOnlyList<SetpointRecord> setpoints) =>
        ExecuteAsync(
            $"""
            INSERT INTO setpoints ({SetpointColumns}) VALUES (@RunId, @Asset, @quantity, @Value, @status, @time, @Detail, @Actor)
            ON CONFLICT (asset, quantity, run_id) DO UPDATE SET value = excluded.value, status = excluded.status, time = excluded.time, detail = excluded.detail;
            INSERT INTO setpoint_signals (asset, quantity) VALUES (@Asset, @quantity) ON CONFLICT DO NOTHING
            """,
            setpoints.Select(each => new
            {
                each.RunId,
                each.Setpoint.Signal.Asset,
                quantity = each.Setpoint.Signal.Quantity.Key(),
                each.Setpoint.Value,
                status = $"{each.Status}",
                time = Text(each.Time),
                each.Detail,
                each.Actor,
            })
        );

    public async Task<IReadOnlyList<SetpointRecord>> ListSetpointsAsync(long? runId)
    {
        const string IsLatest = """
            id IN (SELECT (SELECT id FROM setpoints s WHERE s.asset = k.asset AND s.quantity = k.quantity ORDER BY run_id DESC LIMIT 1)
                   FROM setpoint_signals k)
            """;
        var rows = await _file.QueryAsync<(
            long RunId,
            string Asset,
            string Quantity,
            double Value,
            string Status,
            string Time,
            string Detail,
            string Actor
        )>($"SELECT {SetpointColumns} FROM setpoints WHERE {(runId is null ? IsLatest : "run_id = @runId")} ORDER BY id", new { runId });
        return rows.ConvertAll(row => new SetpointRecord(
            row.RunId,
            new Setpoint(
                new Signal(row.Asset, Quantities.FromKey(row.Quantity) ?? throw new InvalidDataException(row.Quantity)),
                row.Value
            ),
            Enum.Parse<WriteStatus>(row.Status),
            Instant(row.Time),
            row.Detail
        )
        {
            Actor = row.Actor,
        });
    }

    public Task SaveUnitAsync(UnitRecord unit) =>
        ExecuteAsync(
            "INSERT INTO units (name, json) VALUES (@Name, @json) ON CONFLICT (name) DO UPDATE SET json = excluded.json",
            new { unit.Name, json = Json(unit) }
        );

    public async Task<IReadOnlyList<UnitRecord>> ListUnitsAsync() => await _file.RecordsAsync<UnitRecord>("SELECT json FROM units", null);

    public Task SaveDeviceAsync(DeviceRecord device) =>
        ExecuteAsync(
            "INSERT INTO devices (name, json) VALUES (@Name, @json) ON CONFLICT (name) DO UPDATE SET json = excluded.json",
            new { device.Name, json = Json(device) }
        );

    public async Task<IReadOnlyList<DeviceRecord>> ListDevicesAsync() =>
        await _file.RecordsAsync<DeviceRecord>("SELECT json FROM devices", null);

    public Task SaveForecastsAsync(IReadOnlyList<SuppliedForecast> forecasts) =>
        ExecuteAsync(
            "INSERT INTO forecasts (ends_at, json) VALUES (@ends, @json)",
            forecasts.Select(forecast => new { ends = Text(forecast.PowerMw.End), json = Json(forecast) })
        );

    public async Task<IReadOnlyList<SuppliedForecast>> ListForecastsAsync(DateTimeOffset reaching) =>
        await _file.RecordsAsync<SuppliedForecast>(
            "SELECT json FROM forecasts WHERE ends_at >= @at ORDER BY id",
            new { at = Text(reaching) }
        );

    public Task SaveHistoryAsync(HistoryKind kind, IReadOnlyDictionary<string, TimeSeries> historyMw) =>
        ExecuteAsync(
            "INSERT INTO history (kind, time, series, power_mw) VALUES (@kind, @time, @Key, @Value) "
                + "ON CONFLICT (kind, time, series) DO UPDATE SET power_mw = @Value",
            historyMw.SelectMany(series =>
                series.Value.Points.Select(point => new
                {
                    kind = kind.ToString(),
                    time = Text(point.Time),
                    series.Key,
                    point.Value,
                })
            )
        );

    public async Task<IReadOnlyDictionary<string, TimeSeries>> ListHistoryAsync(HistoryKind kind, DateTimeOffset from)
    {
        var rows = await _file.QueryAsync<(string Series, string Time, double PowerMw)>(
            "SELECT series, time, power_mw FROM history WHERE kind = @kind AND time >= @from ORDER BY time",
            new { kind = kind.ToString(), from = Text(from) }
        );
        return rows.GroupBy(row => row.Series, row => new TimePoint(Instant(row.Time), row.PowerMw))
            .ToDictionary(series => series.Key, series => new TimeSeries([.. series]));
    }

    public void Dispose()
    {
        _file.Dispose();
        _scratch?.Delete(recursive: true);
    }

    private Task<int> ExecuteAsync(string sql, object parameters) => _file.RunAsync(db => db.ExecuteAsync(sql, parameters));

    private async Task<List<Run>> QueryRunsAsync(string filter, object parameters)
    {
        var rows = await _file.QueryAsync<(
            long Id,
            string Kind,
            string Cause,
            string Status,
            string At,
            string? Started,
            string? Finished,
            string Message,
            long? SiteId
        )>($"SELECT {RunColumns} FROM runs {filter}", parameters);
        return rows.ConvertAll(row => new Run(row.Id, Enum.Parse<RunKind>(row.Kind), Enum.Parse<RunTrigger>(row.Cause), Instant(row.At))
        {
            Status = Enum.Parse<RunStatus>(row.Status),
            StartedAt = row.Started is null ? null : Instant(row.Started),
            FinishedAt = row.Finished is null ? null : Instant(row.Finished),
            Message = row.Message,
            SiteId = row.SiteId,
        });
    }
}
