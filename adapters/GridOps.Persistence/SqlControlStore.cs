using System.Data.Common;
using Dapper;
using GridOps.Domain.Sites;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

internal sealed class SqlControlStore(Database database) : IControlStore
{
    private const string AuditColumns = "time, actor, action, subject, detail, reason, request_id, fingerprint, run_id";

    public Task AuditAsync(AuditEntry entry) => database.WriteAsync(db => AddAsync(db, entry));

    public async Task<AuditEntry?> FindAuditAsync(string actor, string requestId) =>
        (
            await QueryAuditAsync(
                database,
                "actor = @actor AND request_id = @requestId AND request_id <> ''",
                new { actor, requestId = Plain(requestId) }
            )
        ).SingleOrDefault();

    public async Task<IReadOnlyList<AuditEntry>> ListAuditAsync(bool withSetpoints, long beforeId, int count) =>
        await QueryAuditAsync(
            database,
            $"id < @beforeId {(withSetpoints ? "" : $"AND action <> '{AuditEntry.SetpointAction}'")} ORDER BY id DESC LIMIT @count",
            new { beforeId, count }
        );

    public Task SaveDirectivesAsync(Directives directives, AuditEntry entry) =>
        database.WriteAsync(db =>
            SaveAsync(
                db,
                "INSERT INTO directives (id, json) VALUES (1, @json) ON CONFLICT (id) DO UPDATE SET json = @json",
                new { json = Json(directives) },
                entry
            )
        );

    public async Task<Directives?> FindDirectivesAsync() =>
        (await database.RecordsAsync<Directives>("SELECT json FROM directives", null)).SingleOrDefault();

    public async Task<long> SaveSiteAsync(Site site, Func<long, IReadOnlyList<string>, AuditEntry> entryFor)
    {
        var (json, (lastId, lastJson)) = (
            Json(site),
            (await database.QueryAsync<(long, string?)>("SELECT id, json FROM sites ORDER BY id DESC LIMIT 1", null)).SingleOrDefault()
        );
        return json == lastJson
            ? lastId
            : await database.WriteAsync(async db =>
            {
                var id = await db.ExecuteScalarAsync<long>("INSERT INTO sites (json) VALUES (@json) RETURNING id", new { json });
                await AddAsync(db, entryFor(id, lastJson is null ? ["the first"] : JsonChanges.Between(lastJson, json)));
                return id;
            });
    }

    public async Task<Site?> FindSiteAsync(long id) =>
        (await database.RecordsAsync<Site>("SELECT json FROM sites WHERE id = @id", new { id })).SingleOrDefault();

    public Task SaveCredentialAsync(Credential credential, AuditEntry entry)
    {
        var (name, ends) =
            credential.Kind == CredentialKind.Session ? (null, Text(credential.ExpiresAt)) : (credential.Name, (string?)null);
        return database.WriteAsAnyoneAsync(db =>
            SaveAsync(
                db,
                "INSERT INTO credentials (digest, name, ends_at, json) VALUES (@Digest, @name, @ends, @json) ON CONFLICT (digest) DO UPDATE SET ends_at = @ends, json = @json",
                new
                {
                    credential.Digest,
                    name,
                    ends,
                    json = Json(credential),
                },
                entry
            )
        );
    }

    public async Task<IReadOnlyList<Credential>> ListCredentialsAsync(DateTimeOffset now) =>
        await database.RecordsAsync<Credential>(
            "SELECT json FROM credentials WHERE ends_at IS NULL OR ends_at > @now",
            new { now = Text(now) }
        );

    /// <summary>A change and its entry, within a transaction.</summary>
    public static async Task<int> SaveAsync(DbConnection db, string sql, object parameters, AuditEntry? entry) =>
        await db.ExecuteAsync(sql, parameters) + (entry is null ? 0 : await AddAsync(db, entry));

    public static Task<int> AddAsync(DbConnection db, AuditEntry entry) =>
        db.ExecuteAsync(
            $"INSERT INTO audit ({AuditColumns}) VALUES (@time, @Actor, @Action, @Subject, @Detail, @Reason, @RequestId, @Fingerprint, @RunId)",
            new
            {
                time = Text(entry.Time),
                entry.Order.Actor,
                entry.Action,
                Subject = Plain(entry.Subject),
                Detail = Plain(entry.Detail),
                Reason = Plain(entry.Order.Reason),
                RequestId = Plain(entry.Order.RequestId),
                entry.Order.Fingerprint,
                entry.RunId,
            }
        );

    public static async Task<List<AuditEntry>> QueryAuditAsync(Database database, string filter, object parameters)
    {
        var rows = await database.SearchAsync<(
            long Id,
            string Time,
            string Actor,
            string Action,
            string Subject,
            string Detail,
            string Reason,
            string RequestId,
            string Fingerprint,
            long? RunId
        )>($"SELECT id, {AuditColumns} FROM audit WHERE {filter}", parameters);
        return rows.ConvertAll(row =>
        {
            var order = new Order(row.Actor)
            {
                Reason = row.Reason,
                RequestId = row.RequestId,
                Fingerprint = row.Fingerprint,
            };
            return new AuditEntry(Instant(row.Time), order, row.Action, row.Subject, row.Detail) { Id = row.Id, RunId = row.RunId };
        });
    }
}
