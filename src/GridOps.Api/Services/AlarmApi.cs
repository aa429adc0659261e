using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class AlarmApi(PlantQueries plant, JournalQueries journal, ServiceCommands commands) : V1.AlarmService.AlarmServiceBase
{
    public override async Task<V1.ListAlarmsResponse> ListAlarms(V1.ListAlarmsRequest request, ServerCallContext context)
    {
        var (alarms, next) = await Paging
            .Of(request.PageSize, request.PageToken)
            .ReadAsync<Alarm>(request.WithPast ? journal.ListAlarmsAsync : StandingAsync, alarm => alarm.Id);
        return new() { Alarms = { alarms.Select(Wire.ToMessage) }, NextPageToken = next };
    }

    [Needs(Role.Operator)]
    public override async Task<V1.AcknowledgeAlarmsResponse> AcknowledgeAlarms(
        V1.AcknowledgeAlarmsRequest request,
        ServerCallContext context
    )
    {
        RequestFaults.RequireNow(request.AlarmIds.Count is > 0 and <= 1000, "alarm_ids", "must have from 1 to 1000 ids");
        await commands.AcknowledgeAsync(context.OrderOf(request), request.AlarmIds);
        return new();
    }

    /// <summary>From memory, so that they can be read while the journal cannot.</summary>
    private Task<IReadOnlyList<Alarm>> StandingAsync(long beforeId, int count) =>
        Task.FromResult<IReadOnlyList<Alarm>>([
            .. plant.StandingAlarms().Where(alarm => alarm.Id < beforeId).OrderByDescending(alarm => alarm.Id).Take(count),
        ]);
}
