using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class AuditApi(PlantQueries plant, JournalQueries journal) : V1.AuditService.AuditServiceBase
{
    public override async Task<V1.ListAuditEntriesResponse> ListAuditEntries(V1.ListAuditEntriesRequest request, ServerCallContext context)
    {
        var filter = Filters.Read(request.Filter);
        var action = Filters.Name(request.Action, "action");
        var lists = await journal.ListsAsync();
        var (entries, next) = await Paging
            .Of(request.PageSize, request.PageToken)
            .ReadAsync((before, count) => lists.AuditAsync(filter, action, request.WithSetpoints, before, count), entry => entry.Id);
        var messages = entries.Select(entry => new V1.AuditEntry
        {
            Id = entry.Id,
            Time = entry.Time.ToTimestamp(),
            Actor = entry.Order.Actor,
            Action = entry.Action,
            Subject = entry.Subject,
            Detail = entry.Detail,
            Reason = entry.Order.Reason,
            RequestId = entry.Order.RequestId,
            RunId = entry.RunId ?? 0,
            Summary = AuditWords.Summary(entry, plant.Site.Words),
        });
        return new() { Entries = { messages }, NextPageToken = next };
    }
}
