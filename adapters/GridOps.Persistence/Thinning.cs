using System.Data.Common;
using Dapper;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

/// <summary>Keeps the journal bounded, in steps so small that the loop never waits long for one.</summary>
internal static class Thinning
{
    private static readonly TimeSpan Step = TimeSpan.FromHours(1);

    /// <summary>Where each kind of old record is, and how it is dated. Each condition has an index.</summary>
    private static readonly (string Table, string Time, string Where)[] Expiring =
    [
        ("runs", "requested_at", "1 = 1"),
        ("events", "time", "1 = 1"),
        ("history", "time", "kind = 'Measured'"),
        ("history", "time", "kind = 'Supplied'"),
        ("audit", "time", "action = 'setpoint.write' AND time < (SELECT done_until FROM thinning)"),
    ];

    public static async Task<bool> StepAsync(DbConnection db, Retention retention, DateTimeOffset now)
    {
        var hasThinned = await ThinHourAsync(db, now - retention.Detail);
        var hasExpired = await ExpireAsync(db, now - retention.History);
        var frames = await RemoveOldestAsync(db, "trend_frames", "time", "is_rolled = 1", now - retention.Detail);
        var days = await RemoveOldestAsync(db, "trend_days", "time", "1 = 1", now - retention.Trends - TimeSpan.FromDays(1));
        return hasThinned || hasExpired || frames + days > 0;
    }

    /// <summary>
    /// Each quarter-hour keeps the real-time run with the most setpoints, which is the one that followed a new plan. Only day-ahead runs
    /// keep their inputs and plans. The audit trail keeps the setpoints of those runs, of operators, and all that switch something.
    /// </summary>
    private static async Task<bool> ThinHourAsync(DbConnection db, DateTimeOffset before)
    {
        var doneUntil = await db.ExecuteScalarAsync<string>("SELECT done_until FROM thinning");
        var next = await db.ExecuteScalarAsync<string?>(
            "SELECT min(requested_at) FROM runs WHERE requested_at >= @doneUntil",
            new { doneUntil }
        );
        if (next is null || Period.QuarterHourAround(Instant(next)).Start is var start && start + Step > before)
        {
            return false;
        }

        // Joining '' to the kind keeps the planners from its index, which would have them read the whole year.
        const string InSpan = "requested_at >= @from AND requested_at < @until";
        await db.ExecuteAsync(
            $"""
            DELETE FROM runs WHERE {InSpan} AND kind || '' = 'RealTime' AND id <> (
              SELECT id FROM runs WHERE {InSpan} AND kind || '' = 'RealTime'
              ORDER BY (SELECT count(*) FROM setpoints WHERE run_id = runs.id) DESC, requested_at, id LIMIT 1)
            """,
            from quarter in Enumerable.Range(0, 4)
            select new { @from = Text(start + (quarter * Period.QuarterHour)), until = Text(start + ((quarter + 1) * Period.QuarterHour)) }
        );
        await db.ExecuteAsync(
            $"""
            DELETE FROM run_inputs WHERE run_id IN (SELECT id FROM runs WHERE {InSpan} AND kind <> 'DayAhead');
            DELETE FROM plans WHERE run_id IN (SELECT id FROM runs WHERE {InSpan} AND kind <> 'DayAhead');
            UPDATE thinning SET done_until = @until;
            DELETE FROM audit WHERE action = 'setpoint.write' AND time >= @doneUntil AND time < @until AND actor = '(loop)'
              AND subject NOT LIKE '%.run_command' AND subject NOT LIKE '%.connect_command'
              AND NOT EXISTS (SELECT 1 FROM runs WHERE id = audit.run_id);
            DELETE FROM forecasts WHERE ends_at < @until;
            DELETE FROM credentials WHERE ends_at < @until
            """,
            new
            {
                @from = Text(start),
                until = Text(start + Step),
                doneUntil,
            }
        );
        return true;
    }

    /// <summary>An alarm has the id of its first event, and goes with that unless it still stands.</summary>
    private static async Task<bool> ExpireAsync(DbConnection db, DateTimeOffset before)
    {
        var removed = 0;
        foreach (var (table, time, where) in Expiring)
        {
            removed += await RemoveOldestAsync(db, table, time, where, before);
        }

        return removed + await db.ExecuteAsync("DELETE FROM alarms WHERE is_standing = 0 AND id < (SELECT min(id) FROM events)") > 0;
    }

    private static async Task<int> RemoveOldestAsync(DbConnection db, string table, string time, string where, DateTimeOffset before)
    {
        var oldest = await db.ExecuteScalarAsync<string?>($"SELECT {time} FROM {table} WHERE {where} ORDER BY {time} LIMIT 1");
        if (oldest is null || Instant(oldest) >= before)
        {
            return 0;
        }

        // The last event stays, since the ids of the next go on from it.
        var kept = table == "events" ? "AND id < (SELECT max(id) FROM events)" : "";
        var until = Text(new[] { Instant(oldest) + Step, before }.Min());
        return await db.ExecuteAsync($"DELETE FROM {table} WHERE {where} AND {time} < @until {kept}", new { until });
    }
}
