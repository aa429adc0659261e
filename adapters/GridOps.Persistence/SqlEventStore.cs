using Dapper;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

internal sealed class SqlEventStore(Database database) : IEventStore
{
    public Task SaveAsync(IReadOnlyList<SiteEvent> events) =>
        database.WriteAsync(async db =>
            await db.ExecuteAsync(
                "INSERT INTO events (id, time, json) VALUES (@Id, @time, @json) ON CONFLICT DO NOTHING",
                events.Select(each => new
                {
                    each.Id,
                    time = Text(each.Time),
                    json = Json(each),
                })
            )
            + await db.ExecuteAsync(
                "INSERT INTO alarms (id, is_standing, json) VALUES (@Id, @IsStanding, @json) ON CONFLICT (id) DO UPDATE SET is_standing = @IsStanding, json = @json",
                events
                    .Select(each => each.Alarm)
                    .OfType<Alarm>()
                    .Select(alarm => new
                    {
                        alarm.Id,
                        IsStanding = alarm.IsStanding ? 1 : 0,
                        json = Json(alarm),
                    })
            )
        );

    public Task<long> LastIdAsync() => database.UseAsync(db => db.ExecuteScalarAsync<long>("SELECT coalesce(max(id), 0) FROM events"));

    public async Task<IReadOnlyList<SiteEvent>> ListAsync(long afterId, int count) =>
        await database.RecordsAsync<SiteEvent>(
            "SELECT json FROM events WHERE id > @afterId ORDER BY id LIMIT @count",
            new { afterId, count }
        );

    public async Task<IReadOnlyList<Alarm>> ListAlarmsAsync(bool standingOnly, long beforeId, int count) =>
        await database.RecordsAsync<Alarm>(
            $"SELECT json FROM alarms WHERE id < @beforeId {(standingOnly ? "AND is_standing = 1" : "")} ORDER BY id DESC LIMIT @count",
            new { beforeId, count }
        );
}
