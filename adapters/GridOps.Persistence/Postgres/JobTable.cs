using Dapper;

namespace GridOps.Persistence.Postgres;

/// <summary>The inputs, progress and results of jobs. A row lasts as long as the node that asked for it waits.</summary>
internal sealed class JobTable(PostgresDatabase database)
{
    private const string IsOpen = "result IS NULL AND fault IS NULL";

    /// <summary>Returns a standby that has nothing to do, if there is one. Rows whose owner has long been dead go on the way.</summary>
    public Task<string?> AddAsync(string id, string kind, string input) =>
        database.UseAsync(db =>
            db.ExecuteScalarAsync<string?>(
                $"""
                DELETE FROM jobs WHERE owner NOT IN (SELECT id FROM nodes WHERE seen_at > now() - interval '1 hour');
                INSERT INTO jobs (id, kind, owner, input, worker) VALUES (@id, @kind, @SessionName, @input, (
                  SELECT id FROM live_nodes n
                  WHERE NOT EXISTS (SELECT FROM leadership WHERE holder = n.id) AND NOT EXISTS (SELECT FROM jobs WHERE worker = n.id AND {IsOpen})
                  ORDER BY random() LIMIT 1))
                RETURNING worker
                """,
                new
                {
                    id,
                    kind,
                    input,
                    database.SessionName,
                }
            )
        );

    /// <summary>Null where it is no longer wanted.</summary>
    public Task<Started?> StartAsync(string id) =>
        database.UseAsync(db =>
            db.QuerySingleOrDefaultAsync<Started>(
                $"UPDATE jobs SET worker = @SessionName, starts = starts + 1 WHERE id = @id AND {IsOpen} RETURNING kind, input, starts",
                new { id, database.SessionName }
            )
        );

    /// <summary>Returns whether it is still wanted of this node.</summary>
    public async Task<bool> ReportAsync(string id, double progress) =>
        await ExecuteAsync(
            $"""
            UPDATE jobs SET progress = @progress WHERE id = @id AND worker = @SessionName AND {IsOpen}
              AND owner IN (SELECT id FROM nodes WHERE seen_at > (SELECT max(seen_at) FROM nodes) - interval '1 minute')
            """,
            new
            {
                id,
                progress,
                database.SessionName,
            }
        ) == 1;

    /// <summary>Where it was done twice, the first counts.</summary>
    public Task<int> FinishAsync(string id, string? result, string? fault) =>
        ExecuteAsync(
            $"UPDATE jobs SET result = @result, fault = @fault WHERE id = @id AND {IsOpen}",
            new
            {
                id,
                result,
                fault,
            }
        );

    public Task<State?> FindAsync(string id) =>
        database.UseAsync(db => db.QuerySingleOrDefaultAsync<State>("SELECT progress, result, fault FROM jobs WHERE id = @id", new { id }));

    public Task<int> RemoveAsync(string id) => ExecuteAsync("DELETE FROM jobs WHERE id = @id", new { id });

    private Task<int> ExecuteAsync(string sql, object parameters) => database.UseAsync(db => db.ExecuteAsync(sql, parameters));

    internal sealed record Started(string Kind, string Input, int Starts);

    internal sealed record State(double Progress, string? Result, string? Fault);
}
