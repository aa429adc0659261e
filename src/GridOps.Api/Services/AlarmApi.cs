using Google.Protobuf.WellKnownTypes;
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
        var filter = Filters.Read(request.Filter);
        var kind = Filters.Choice<EventKind>(request.Kind, "kind");
        var (alarms, next) = await Paging
            .Of(request.PageSize, request.PageToken)
            .ReadAsync<Alarm>(request.WithPast ? StoredAsync : StandingAsync, alarm => alarm.Id);
        return new() { Alarms = { alarms.Select(alarm => alarm.ToMessage(plant)) }, NextPageToken = next };

        async Task<IReadOnlyList<Alarm>> StoredAsync(long beforeId, int count) =>
            await (await journal.ListsAsync()).AlarmsAsync(filter, kind, beforeId, count);

        // From memory, so that they can be read while the journal cannot.
        Task<IReadOnlyList<Alarm>> StandingAsync(long beforeId, int count) =>
            Task.FromResult<IReadOnlyList<Alarm>>([
                .. plant
                    .StandingAlarms()
                    .Where(alarm =>
                        alarm.Id < beforeId && alarm.Kind == (kind ?? alarm.Kind) && filter.Passes(alarm.RaisedAt, alarm.Subject)
                    )
                    .OrderByDescending(alarm => alarm.Id)
                    .Take(count),
            ]);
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

    [Needs(Role.Operator)]
    public override async Task<V1.ShelveAlarmResponse> ShelveAlarm(V1.ShelveAlarmRequest request, ServerCallContext context)
    {
        var lasting = RequestFaults.Span(request.Duration, "duration") ?? throw RequestFaults.Invalid("duration", "is required");
        await commands.ShelveAsync(context.OrderOf(request), request.AlarmId, lasting);
        return new();
    }

    public override Task<V1.ListContactsResponse> ListContacts(V1.ListContactsRequest request, ServerCallContext context)
    {
        var contacts = plant.Site.Alarms.Contacts.Select(contact => new V1.Contact
        {
            Name = contact.Name,
            Webhook = contact.Webhook is not null,
            Severity = contact.WantsWarnings ? V1.Severity.Warning : V1.Severity.Critical,
            After = contact.After.ToDuration(),
        });
        return Task.FromResult(new V1.ListContactsResponse { Contacts = { contacts } });
    }

    [Needs(Role.Operator)]
    public override async Task<V1.TestContactResponse> TestContact(V1.TestContactRequest request, ServerCallContext context)
    {
        await commands.TestContactAsync(context.OrderOf(request), request.Contact, context.CancellationToken);
        return new();
    }
}
