using System.Security.Cryptography;
using System.Text;
using Dapper;
using GridOps.Domain.Sites;
using GridOps.Operations.Cluster;
using GridOps.Operations.Ports;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence.Postgres;

/// <summary>
/// The lease is one row, which changes hands under its row lock. A standby takes it once it has seen it go unrenewed for longer than a
/// lease lasts, by its own steady clock, so no two clocks need agree. A session's advisory lock would not do: a frozen leader would keep
/// it for ever, and a restart of the server would free it while the leader still writes.
/// </summary>
internal sealed class PostgresLeadership(PostgresDatabase database) : ILeadership
{
    /// <summary>In seconds. A try that takes longer leaves time for another within the lease.</summary>
    private const int Patience = 2;

    /// <summary>The tenth is for clocks that run at different rates.</summary>
    private static readonly TimeSpan Silence = 1.1 * Lease.Length;

    private readonly TimeProvider _timer = TimeProvider.System;
    private (long Renewals, long Since) _seen = (-1, 0);
    private (Site? Site, string Digest) _site = (null, "");

    public bool IsShared => true;

    public async Task<Lease?> TryLeadAsync()
    {
        database.Under(null);
        var (holder, renewals, versions) = await database.UseAsync(db =>
            db.QuerySingleAsync<(string?, long, long)>(
                "SELECT holder, renewals, (SELECT count(*) FROM schemaversions) FROM leadership",
                commandTimeout: Patience
            )
        );
        if (versions > PostgresDatabase.Scripts.Count)
        {
            throw new JournalException($"the journal {database.Name} cannot be used: {Migrations.Newer}");
        }

        _seen = _seen.Renewals == renewals ? _seen : (renewals, _timer.GetTimestamp());
        var isFree = holder is null || holder == database.SessionName || _timer.GetElapsedTime(_seen.Since) > Silence;
        return isFree ? database.Under(await TakeAsync(holder, renewals)) : null;
    }

    public async Task RenewAsync(Lease lease)
    {
        var askedAt = Moment.Now(_timer);
        if (
            await ExecuteAsync(
                "UPDATE leadership SET renewals = renewals + 1, renewed_at = now() WHERE number = @Number",
                new { lease.Number }
            ) == 1
        )
        {
            lease.Extend(askedAt);
        }
        else
        {
            lease.End("another node has taken over");
        }
    }

    public Task ResignAsync(Lease lease) =>
        ExecuteAsync("UPDATE leadership SET holder = NULL WHERE number = @Number", new { lease.Number });

    /// <summary>A dead node is forgotten when one of its name is back, or after a day.</summary>
    public async Task<IReadOnlyList<Member>> CheckInAsync(Member self, Site site)
    {
        _site = ReferenceEquals(_site.Site, site) ? _site : (site, DigestOf(site));
        var rows = await database.UseAsync(db =>
            db.QueryAsync<(string Json, bool IsAlive, long Leadership)>(
                """
                INSERT INTO nodes (id, name, seen_at, json) VALUES (@SessionName, @Name, now(), @json)
                ON CONFLICT (id) DO UPDATE SET seen_at = now(), json = @json;
                DELETE FROM nodes WHERE id NOT IN (SELECT id FROM live_nodes) AND (name = @Name OR seen_at < now() - interval '1 day');
                SELECT json, n.id IN (SELECT id FROM live_nodes), coalesce(l.number, 0)
                FROM nodes n LEFT JOIN leadership l ON l.holder = n.id AND l.renewed_at > now() - @Length
                """,
                new
                {
                    database.SessionName,
                    self.Name,
                    json = Json(self with { SiteDigest = _site.Digest }),
                    Lease.Length,
                },
                commandTimeout: Patience
            )
        );
        return [.. rows.Select(row => FromJson<Member>(row.Json) with { IsAlive = row.IsAlive, Leadership = row.Leadership })];
    }

    public Task LeaveAsync() => ExecuteAsync("DELETE FROM nodes WHERE id = @SessionName", new { database.SessionName });

    /// <summary>Without what may rightly differ from machine to machine.</summary>
    private static string DigestOf(Site site) =>
        Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes(Json(site with { Servers = [], PkiFolder = "", ForecastFile = null, Journal = null })))
        );

    /// <summary>A former leader's sessions are ended first, since one that froze within a transaction still holds the row.</summary>
    private async Task<Lease?> TakeAsync(string? holder, long renewals)
    {
        await ExecuteAsync(
            """
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity, leadership
            WHERE renewals = @renewals AND application_name = @holder AND usename = current_user AND xact_start IS NOT NULL
              AND application_name <> @SessionName
            """,
            new
            {
                holder,
                renewals,
                database.SessionName,
            }
        );
        var askedAt = Moment.Now(_timer);
        var number = await database.UseAsync(db =>
            db.ExecuteScalarAsync<long?>(
                """
                UPDATE leadership SET number = greatest(number + 1, @least), holder = @SessionName, renewals = renewals + 1, renewed_at = now()
                WHERE renewals = @renewals RETURNING number
                """,
                new
                {
                    least = Lease.LeastNumber(askedAt.Time),
                    database.SessionName,
                    renewals,
                },
                commandTimeout: Patience
            )
        );
        return number is null ? null : new Lease(number.Value, askedAt, _timer);
    }

    private Task<int> ExecuteAsync(string sql, object parameters) =>
        database.UseAsync(db => db.ExecuteAsync(sql, parameters, commandTimeout: Patience));
}
