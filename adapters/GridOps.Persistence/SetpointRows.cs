using System.Data.Common;
using Dapper;
using GridOps.Domain.Signals;
using GridOps.Operations.Commands;
using GridOps.Operations.Runs;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

/// <summary>The table of setpoints. Whatever gives a pending one its outcome, a restart included, enters it in the audit trail.</summary>
internal static class SetpointRows
{
    private const string Columns = "run_id, asset, quantity, value, status, time, detail, actor";

    private const string IsLatest = """
        id IN (SELECT (SELECT id FROM setpoints s WHERE s.asset = k.asset AND s.quantity = k.quantity ORDER BY run_id DESC LIMIT 1)
               FROM setpoint_signals k)
        """;

    public static Task<int> SaveAsync(DbConnection db, IEnumerable<SetpointRecord> setpoints) =>
        db.ExecuteAsync(
            $"""
            INSERT INTO audit (time, actor, action, subject, detail, run_id)
            SELECT @time, actor, '{AuditEntry.SetpointAction}', asset || '.' || quantity, @outcome, run_id FROM setpoints
            WHERE asset = @Asset AND quantity = @quantity AND run_id = @RunId AND status = 'Pending' AND @status NOT IN ('Pending', 'Dropped');
            INSERT INTO setpoints ({Columns}) VALUES (@RunId, @Asset, @quantity, @Value, @status, @time, @detail, @Actor)
            ON CONFLICT (asset, quantity, run_id)
            DO UPDATE SET value = excluded.value, status = excluded.status, time = excluded.time, detail = excluded.detail;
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
                detail = Plain(each.Detail),
                each.Actor,
                outcome = Plain(Invariant($"{each.Setpoint.Value:g6}, {each.Status.ToString().ToLowerInvariant()}: {each.Detail}")),
            })
        );

    public static async Task<int> ClosePendingAsync(DbConnection db) =>
        await SaveAsync(
            db,
            from pending in await QueryAsync(db, "status = 'Pending'", null)
            select pending with
            {
                Status = WriteStatus.Unknown,
                Detail = "the process ended before the answer",
            }
        );

    public static Task<IReadOnlyList<SetpointRecord>> ListAsync(DbConnection db, long? runId) =>
        QueryAsync(db, runId is null ? IsLatest : "run_id = @runId", new { runId });

    private static async Task<IReadOnlyList<SetpointRecord>> QueryAsync(DbConnection db, string filter, object? parameters) =>
        [
            .. from row in await db.QueryAsync<(
                long RunId,
                string Asset,
                string Quantity,
                double Value,
                string Status,
                string Time,
                string Detail,
                string Actor
            )>($"SELECT {Columns} FROM setpoints WHERE {filter} ORDER BY id", parameters)
            let signal = new Signal(row.Asset, Quantities.FromKey(row.Quantity) ?? throw new InvalidDataException(row.Quantity))
            select new SetpointRecord(row.RunId, new(signal, row.Value), Enum.Parse<WriteStatus>(row.Status), Instant(row.Time), row.Detail)
            {
                Actor = row.Actor,
            },
        ];
}
