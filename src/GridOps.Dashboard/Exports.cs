using GridOps.Operations.Ports;
using GridOps.Operations.Queries;
using GridOps.Operations.Runs;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace GridOps.Dashboard;

/// <summary>All runs, alarms or audit entries as CSV, newest first. They are read a page at a time, so the journal is never held for long.</summary>
internal static class Exports
{
    private const int Page = 500;

    public static void Map(IEndpointRouteBuilder routes)
    {
        Map(
            routes,
            "runs",
            ["id", "kind", "trigger", "status", "requested", "started", "finished", "site_id", "message"],
            (journal, before) => journal.ListRunsAsync(null, before, Page),
            run =>
                [run.Id, run.Kind.Name(), run.Trigger, run.Status, run.RequestedAt, run.StartedAt, run.FinishedAt, run.SiteId, run.Message]
        );
        Map(
            routes,
            "alarms",
            ["id", "severity", "kind", "subject", "message", "raised", "cleared", "acknowledged", "acknowledged_by"],
            (journal, before) => journal.ListAlarmsAsync(before, Page),
            alarm =>
                [
                    alarm.Id,
                    alarm.Severity,
                    alarm.Kind,
                    alarm.Subject,
                    alarm.Message,
                    alarm.RaisedAt,
                    alarm.ClearedAt,
                    alarm.AcknowledgedAt,
                    alarm.AcknowledgedBy,
                ]
        );
        Map(
            routes,
            "audit",
            ["id", "time", "actor", "action", "subject", "detail", "reason", "request_id", "run_id"],
            (journal, before) => journal.ListAuditAsync(withSetpoints: true, before, Page),
            entry =>
                [
                    entry.Id,
                    entry.Time,
                    entry.Order.Actor,
                    entry.Action,
                    entry.Subject,
                    entry.Detail,
                    entry.Order.Reason,
                    entry.Order.RequestId,
                    entry.RunId,
                ]
        );
    }

    /// <summary>The first cell of a row is its id.</summary>
    private static void Map<T>(
        IEndpointRouteBuilder routes,
        string name,
        object?[] headings,
        Func<JournalQueries, long, Task<IReadOnlyList<T>>> list,
        Func<T, object?[]> cellsOf
    ) => routes.MapGet($"/{name}.csv", async context =>
        {
            var journal = context.RequestServices.GetRequiredService<JournalQueries>();
            var writer = context.RequestServices.GetRequiredService<IReportWriter>();
            var zone = context.RequestServices.GetRequiredService<PlantQueries>().Site.TimeZone;
            var page = await list(journal, long.MaxValue);
            (context.Response.ContentType, context.Response.Headers.ContentDisposition) = (
                "text/csv; charset=utf-8",
                $"attachment; filename={name}.csv"
            );

            // The byte-order mark tells spreadsheets that it is UTF-8.
            await context.Response.WriteAsync('\uFEFF' + writer.Csv([headings]), context.RequestAborted);
            for (; page.Select(cellsOf).ToList() is [.., [long last, ..]] rows; page = await list(journal, last))
            {
                await context.Response.WriteAsync(writer.Csv(rows.Select(row => Array.ConvertAll(row, Plain))), context.RequestAborted);
            }

            object? Plain(object? cell) =>
                cell switch
                {
                    DateTimeOffset time => Invariant($"{TimeZoneInfo.ConvertTime(time, zone):yyyy-MM-ddTHH:mm:ss.fffzzz}"),
                    Enum word => Words.Of(word),
                    _ => cell,
                };
        });
}
