using System.Globalization;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Simulation.Reporting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace GridOps.Dashboard;

/// <summary>
/// What a screen shows, as CSV, with the same filter. Times are those of the site's wall clock, as a spreadsheet takes them. The lists of
/// runs, alarms and audit entries have times with their offsets, for programs, unless <c>style=spreadsheet</c> is asked for.
/// </summary>
internal static class Exports
{
    private const int Page = 500;

    public static void Map(IEndpointRouteBuilder routes)
    {
        Map(routes, "runs", Runs, hasOffsets: true);
        Map(routes, "alarms", Alarms, hasOffsets: true);
        Map(routes, "audit", Audit, hasOffsets: true);
        Map(routes, "timeline", Timeline);
        Map(routes, "trends", TrendsAsync);
        Map(routes, "reports", ReportsAsync);
        Map(routes, "plan", PlanAsync);
    }

    private static bool IsForSpreadsheet(Room room) => room.Asking.Text("style") == "spreadsheet";

    private static IAsyncEnumerable<IEnumerable<object?[]>> Runs(Room room) =>
        PagesAsync(
            ["id", "kind", "trigger", "status", "requested", "started", "finished", "site_id", "message"],
            room.Lists.RunsAsync,
            run =>
                [run.Id, run.Kind.Name(), run.Trigger, run.Status, run.RequestedAt, run.StartedAt, run.FinishedAt, run.SiteId, run.Message]
        );

    private static IAsyncEnumerable<IEnumerable<object?[]>> Alarms(Room room) =>
        PagesAsync(
            ["id", "severity", "kind", "subject", "message", "raised", "cleared", "acknowledged", "acknowledged_by"],
            room.Lists.AlarmsAsync,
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

    /// <summary>For a spreadsheet it has the screen's words, and each setpoint as a number.</summary>
    private static IAsyncEnumerable<IEnumerable<object?[]>> Audit(Room room)
    {
        var inWords = IsForSpreadsheet(room);
        object?[] headings = ["id", "time", "actor", "action", "subject", "detail", "reason", "request_id", "run_id"];
        return PagesAsync(
            inWords ? [.. headings, "value", "unit"] : headings,
            (before, count) => room.Lists.AuditAsync(!inWords || room.Asked("setpoints") == 1, before, count),
            entry =>
                inWords
                    ? [.. CellsOf(entry, AuditWords.Of(entry.Action), AuditWords.Detail(entry, room.Words)), .. ValueOf(entry)]
                    : CellsOf(entry, entry.Action, entry.Detail)
        );

        static object?[] CellsOf(AuditEntry entry, string action, string detail) =>
            [
                entry.Id,
                entry.Time,
                entry.Order.Actor,
                action,
                entry.Subject,
                detail,
                entry.Order.Reason,
                entry.Order.RequestId,
                entry.RunId,
            ];

        object?[] ValueOf(AuditEntry entry)
        {
            var label = TrendLabel.Of(entry.Subject, room.Display);
            return AuditWords.ValueOf(entry) is { } value ? [label.Scale * value, label.Unit] : [null, null];
        }
    }

    private static IAsyncEnumerable<IEnumerable<object?[]>> Timeline(Room room) =>
        PagesAsync(
            ["id", "time", "severity", "kind", "subject", "message"],
            room.Lists.EventsAsync,
            happened => [happened.Id, happened.Time, happened.Severity, happened.Kind, happened.Subject, AuditWords.MessageOf(happened)]
        );

    private static async IAsyncEnumerable<IEnumerable<object?[]>> TrendsAsync(Room room)
    {
        yield return (await TrendView.ReadAsync(room)).Rows(room);
    }

    private static async IAsyncEnumerable<IEnumerable<object?[]>> ReportsAsync(Room room)
    {
        yield return new ReportTables(room.Site, (await ReportView.Of(room).ReadAsync(room, mayLag: false)).Rows).Rows();
    }

    private static async IAsyncEnumerable<IEnumerable<object?[]>> PlanAsync(Room room)
    {
        var plan = room.Asked("id") is { } id ? (await room.Journal.FindPlanAsync(id))?.Plan : room.Plant.PlanInForce;
        yield return PlanRows.Of(plan ?? throw RefusedException.NotFound("such plan"), room.Display);
    }

    /// <summary>
    /// Newest first, and a page at a time, so that the journal is never held for long. The first cell of a row is its id.
    /// </summary>
    private static async IAsyncEnumerable<IEnumerable<object?[]>> PagesAsync<T>(
        object?[] headings,
        Func<long, int, Task<IReadOnlyList<T>>> list,
        Func<T, object?[]> cellsOf
    )
    {
        var page = await list(long.MaxValue, Page);
        yield return [headings];
        while (page.Select(cellsOf).ToList() is [.., [long last, ..]] rows)
        {
            yield return rows;
            page = await list(last, Page);
        }
    }

    private static void Map(
        IEndpointRouteBuilder routes,
        string name,
        Func<Room, IAsyncEnumerable<IEnumerable<object?[]>>> read,
        bool hasOffsets = false
    ) => routes.MapGet($"/{name}.csv", async context =>
        {
            try
            {
                var room = Pages.RoomOf(context);
                var timeFormat = hasOffsets && !IsForSpreadsheet(room) ? "yyyy-MM-ddTHH:mm:ss.fffzzz" : "yyyy-MM-dd HH:mm:ss";
                await foreach (var rows in read(room))
                {
                    await WriteAsync(context, name, rows.Select(row => Array.ConvertAll(row, cell => Plain(cell, room, timeFormat))));
                }
            }
            catch (RefusedException refusal) when (!context.Response.HasStarted)
            {
                context.Response.StatusCode =
                    refusal.Refusal == Refusal.NotFound ? StatusCodes.Status404NotFound : StatusCodes.Status400BadRequest;
                context.Response.ContentType = "text/plain; charset=utf-8";
                await context.Response.WriteAsync(Words.Of(refusal), context.RequestAborted);
            }
        });

    private static Task WriteAsync(HttpContext context, string name, IEnumerable<object?[]> rows)
    {
        var text = context.RequestServices.GetRequiredService<IReportWriter>().Csv(rows);
        if (!context.Response.HasStarted)
        {
            context.Response.ContentType = "text/csv; charset=utf-8";
            context.Response.Headers.ContentDisposition = $"attachment; filename={name}.csv";

            // The byte-order mark tells spreadsheets that it is UTF-8.
            text = '\uFEFF' + text;
        }

        return context.Response.WriteAsync(text, context.RequestAborted);
    }

    private static object? Plain(object? cell, Room room, string timeFormat) =>
        cell switch
        {
            DateTimeOffset time => TimeZoneInfo.ConvertTime(time, room.Site.TimeZone).ToString(timeFormat, CultureInfo.InvariantCulture),
            Enum word => Wording.Of(word),
            _ => cell,
        };
}
