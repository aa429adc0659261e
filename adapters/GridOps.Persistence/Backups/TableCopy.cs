using System.Data.Common;
using Dapper;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace GridOps.Persistence.Backups;

/// <summary>
/// Copies a journal between the two kinds of database, row by row with its ids. The target's transaction is the caller's.
/// </summary>
internal static class TableCopy
{
    /// <summary>Each comes after those that it refers to.</summary>
    public static readonly string[] Tables =
    [
        "sites",
        "runs",
        "run_inputs",
        "plans",
        "setpoints",
        "setpoint_signals",
        "carried",
        "forecasts",
        "history",
        "directives",
        "credentials",
        "events",
        "alarms",
        "audit",
        "trend_signals",
        "trend_frames",
        "trend_days",
    ];

    private static readonly string[] Counted = ["sites", "runs", "setpoints", "forecasts", "audit"];

    public static async Task<int> RunAsync(DbConnection source, DbConnection target, CancellationToken cancellation)
    {
        foreach (var table in Tables)
        {
            await using var rows = await source.ExecuteReaderAsync($"SELECT * FROM {table}", commandTimeout: 0);
            string[] columns = [.. Enumerable.Range(0, rows.FieldCount).Select(rows.GetName)];
            await (
                target is NpgsqlConnection postgres
                    ? CopyInAsync(rows, postgres, table, columns, cancellation)
                    : InsertAsync(rows, (SqliteConnection)target, table, columns, cancellation)
            );
        }

        var (number, doneUntil) = await source.QuerySingleAsync<(long, string)>("SELECT number, done_until FROM leadership, thinning");
        return await target.ExecuteAsync(
            "UPDATE leadership SET number = @number WHERE number < @number; UPDATE thinning SET done_until = @doneUntil",
            new { number, doneUntil }
        );
    }

    private static async Task CopyInAsync(
        DbDataReader rows,
        NpgsqlConnection target,
        string table,
        string[] columns,
        CancellationToken cancellation
    )
    {
        await using (
            var copy = await target.BeginBinaryImportAsync(
                $"COPY {table} ({string.Join(", ", columns)}) FROM STDIN (FORMAT BINARY)",
                cancellation
            )
        )
        {
            copy.Timeout = TimeSpan.FromHours(1);
            for (var values = new object[columns.Length]; await rows.ReadAsync(cancellation);)
            {
                rows.GetValues(values);
                await copy.WriteRowAsync(
                    cancellation,
                    Array.ConvertAll(values, value => value is string text ? StoredForm.Plain(text) : value)
                );
            }

            await copy.CompleteAsync(cancellation);
        }

        if (Counted.Contains(table))
        {
            await target.ExecuteAsync($"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}");
        }
    }

    private static async Task InsertAsync(
        DbDataReader rows,
        SqliteConnection target,
        string table,
        string[] columns,
        CancellationToken cancellation
    )
    {
        await using var insert = target.CreateCommand();
        insert.CommandText = $"INSERT INTO {table} ({string.Join(", ", columns)}) VALUES (@{string.Join(", @", columns)})";
        var parameters = Array.ConvertAll(columns, column => insert.Parameters.AddWithValue(column, DBNull.Value));
        while (await rows.ReadAsync(cancellation))
        {
            for (var index = 0; index < columns.Length; index++)
            {
                parameters[index].Value = rows.GetValue(index);
            }

            await insert.ExecuteNonQueryAsync(cancellation);
        }
    }
}
