using GridOps.Operations.Runs;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

/// <summary>Reads the table of runs.</summary>
internal static class RunRows
{
    private const string Columns = "id, kind, cause, status, requested_at, started_at, finished_at, message, site_id";

    public static async Task<List<Run>> QueryAsync(Database database, string filter, object parameters)
    {
        var rows = await database.SearchAsync<(
            long Id,
            string Kind,
            string Cause,
            string Status,
            string At,
            string? Started,
            string? Finished,
            string Message,
            long? SiteId
        )>($"SELECT {Columns} FROM runs {filter}", parameters);
        return rows.ConvertAll(row => new Run(row.Id, Enum.Parse<RunKind>(row.Kind), Enum.Parse<RunTrigger>(row.Cause), Instant(row.At))
        {
            Status = Enum.Parse<RunStatus>(row.Status),
            StartedAt = row.Started is null ? null : Instant(row.Started),
            FinishedAt = row.Finished is null ? null : Instant(row.Finished),
            Message = row.Message,
            SiteId = row.SiteId,
        });
    }
}
