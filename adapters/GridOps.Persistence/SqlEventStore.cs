using System.Data.Common;
using Dapper;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

internal sealed class SqlEventStore(Database database) : IEventStore
{
    public Task SaveAsync(IReadOnlyList<SiteEvent> events) =>
        database.WriteAsync(async db =>
            await AddEventsAsync(db, events) + await SaveAlarmsAsync(db, events.Select(each => each.Alarm).OfType<Alarm>())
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

    private static Task<int> AddEventsAsync(DbConnection db, IEnumerable<SiteEvent> events) =>
        db.ExecuteAsync(
            """
            INSERT INTO events (id, time, kind, alarm_kind, subject, json) VALUES (@Id, @time, @kind, @alarmKind, @subject, @json)
            ON CONFLICT DO NOTHING
            """,
            events.Select(each => new
            {
                each.Id,
                time = Text(each.Time),
                kind = $"{each.Kind}",
                alarmKind = $"{each.Alarm?.Kind}",
                subject = Plain(each.Subject),
                json = Json(each),
            })
        );

    private static Task<int> SaveAlarmsAsync(DbConnection db, IEnumerable<Alarm> alarms) =>
        db.ExecuteAsync(
            """
            INSERT INTO alarms (id, is_standing, time, kind, subject, json) VALUES (@Id, @isStanding, @time, @kind, @subject, @json)
            ON CONFLICT (id) DO UPDATE SET is_standing = @isStanding, json = @json
            """,
            alarms.Select(alarm => new
            {
                alarm.Id,
                isStanding = alarm.IsStanding ? 1 : 0,
                time = Text(alarm.RaisedAt),
                kind = $"{alarm.Kind}",
                subject = Plain(alarm.Subject),
                json = Json(alarm),
            })
        );
}
