using Dapper;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

internal sealed class SqlListings(Database database) : IListings
{
    public async Task<IReadOnlyList<Run>> RunsAsync(
        ListFilter filter,
        IReadOnlyList<RunKind> kinds,
        RunStatus? status,
        long beforeId,
        int count
    )
    {
        var query = new Query(filter, "requested_at", beforeId, count);
        query.Require(kinds.Count > 0, $"kind IN ({Names(kinds)})");
        query.Require(status is not null, $"status = '{status}'");
        query.Require(filter.Asset is not null, "EXISTS (SELECT 1 FROM setpoints WHERE run_id = runs.id AND asset = @asset)");
        return await RunRows.QueryAsync(database, $"WHERE {query}", query.Parameters);
    }

    public async Task<IReadOnlyList<SiteEvent>> EventsAsync(ListFilter filter, IReadOnlyList<EventKind> kinds, long beforeId, int count)
    {
        var query = new Query(filter, "time", beforeId, count).About(filter);
        query.Require(kinds.Count > 0, $"(kind IN ({Names(kinds)}) OR alarm_kind IN ({Names(kinds)}))");
        return await SearchAsync<SiteEvent>($"SELECT json FROM events WHERE {query}", query.Parameters);
    }

    public async Task<IReadOnlyList<Alarm>> AlarmsAsync(ListFilter filter, EventKind? kind, long beforeId, int count)
    {
        var query = new Query(filter, "time", beforeId, count).About(filter);
        query.Require(kind is not null, $"kind = '{kind}'");
        return await SearchAsync<Alarm>($"SELECT json FROM alarms WHERE {query}", query.Parameters);
    }

    public async Task<IReadOnlyList<AuditEntry>> AuditAsync(ListFilter filter, string? action, bool withSetpoints, long beforeId, int count)
    {
        var query = new Query(filter, "time", beforeId, count).About(filter);
        query.Parameters.Add("action", Plain(action ?? ""));
        query.Require(action is not null, "action = @action");
        query.Require(action is null ? !withSetpoints : action != AuditEntry.SetpointAction, $"action <> '{AuditEntry.SetpointAction}'");
        return await SqlControlStore.QueryAuditAsync(database, $"{query}", query.Parameters);
    }

    public async Task<Alarm?> FindAlarmAsync(long id) =>
        (await database.RecordsAsync<Alarm>("SELECT json FROM alarms WHERE id = @id", new { id })).SingleOrDefault();

    public async Task<string?> LastActionOnPlanAsync(long planId)
    {
        const string Sql =
            "SELECT action FROM audit WHERE action <> 'setpoint.write' AND run_id = @planId AND action LIKE 'plan.%' ORDER BY id";
        return (await database.QueryAsync<string>(Sql, new { planId })).LastOrDefault();
    }

    /// <summary>The names of an enum's members are our own, and so may stand in a query.</summary>
    private static string Names<T>(IEnumerable<T> members)
        where T : Enum => string.Join(", ", members.Select(member => $"'{member}'"));

    private async Task<List<T>> SearchAsync<T>(string sql, object parameters)
        where T : class => (await database.SearchAsync<string>(sql, parameters)).ConvertAll(json => FromJson<T>(json));

    /// <summary>The conditions of one page. All that a user has typed is in its parameters.</summary>
    private sealed class Query
    {
        private readonly List<string> _conditions = ["id < @beforeId"];
        private readonly string _order;

        public Query(ListFilter filter, string time, long beforeId, int count)
        {
            var asset = Plain(filter.Asset ?? "");
            Parameters = new(
                new
                {
                    beforeId,
                    count,
                    from = Text(filter.From) ?? "",
                    until = Text(filter.Until) ?? "",
                    asset,
                    prefix = $"{asset}.",
                }
            );
            Require(filter.From is not null, $"{time} >= @from");
            Require(filter.Until is not null, $"{time} < @until");

            // Adding 0 keeps the planners from the index of ids, by which they would read on to the first row, long before the span.
            _order = filter.From is null ? "id" : "id + 0";
        }

        public DynamicParameters Parameters { get; }

        public void Require(bool isWanted, string condition)
        {
            if (isWanted)
            {
                _conditions.Add(condition);
            }
        }

        public Query About(ListFilter filter)
        {
            Require(filter.Asset is not null, "(subject = @asset OR substr(subject, 1, length(@prefix)) = @prefix)");
            return this;
        }

        public override string ToString() => $"{string.Join(" AND ", _conditions)} ORDER BY {_order} DESC LIMIT @count";
    }
}
