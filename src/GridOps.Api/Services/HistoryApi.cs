using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Domain.Time;
using GridOps.Operations.Access;
using GridOps.Operations.Events;
using GridOps.Operations.Queries;
using GridOps.Operations.Recording;
using GridOps.Simulation.Reporting;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class HistoryApi(PlantQueries plant, JournalQueries journal, Reporter reporter) : V1.HistoryService.HistoryServiceBase
{
    public override async Task<V1.ListSignalsResponse> ListSignals(V1.ListSignalsRequest request, ServerCallContext context)
    {
        var names = await journal.Trends.SignalsAsync();
        var isRecorded = names.ToHashSet();
        var signals = names.Select(name => new V1.TrendSignal
        {
            Name = name,
            Label = TrendLabel.Of(name, plant.Site.Display).Text,
            PlannedSignal = TrendNames.PlanOf(name) is { } planned && isRecorded.Contains(planned) ? planned : "",
        });
        return new() { Signals = { signals } };
    }

    public override async Task<V1.QueryTrendsResponse> QueryTrends(V1.QueryTrendsRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        var until = faults.Time(request.EndTime, $"end_time") ?? plant.Now;
        var from = faults.Time(request.StartTime, $"start_time") ?? until.AddDays(-1);
        faults.ThrowIfAny();
        var span = new Period(from, until - from);
        var step = RequestFaults.Span(request.Step, "step") ?? TrendReader.StepFor(span, plant.Site, plant.Now);
        var trends = await journal.Trends.QueryAsync(request.Signals, span, step);
        return new() { Trends = { trends.Select(HistoryMessages.ToMessage) }, Step = step.ToDuration() };
    }

    public override async Task<V1.ListReportsResponse> ListReports(V1.ListReportsRequest request, ServerCallContext context)
    {
        var last = request.EndDate == "" ? plant.Site.TimeZone.DateOf(plant.Now) : RequestFaults.Date(request.EndDate, "end_date");
        var first = request.StartDate == "" ? last.AddDays(1 - last.Day) : RequestFaults.Date(request.StartDate, "start_date");
        var reports = await reporter.ReportAsync(plant.Site, first, last, request.ByMonth, plant.Now).WaitAsync(context.CancellationToken);
        return new() { Reports = { reports.Select(HistoryMessages.ToMessage) } };
    }

    public override async Task<V1.ListEventsResponse> ListEvents(V1.ListEventsRequest request, ServerCallContext context)
    {
        var filter = Filters.Read(request.Filter);
        var kinds = request.Kinds.Distinct().Select(kind => Filters.Choice<EventKind>(kind, "kinds")).OfType<EventKind>().ToList();
        var lists = await journal.ListsAsync();
        var (events, next) = await Paging
            .Of(request.PageSize, request.PageToken)
            .ReadAsync((before, count) => lists.EventsAsync(filter, kinds, before, count), happened => happened.Id);
        return new() { Events = { events.Select(happened => happened.ToMessage(plant)) }, NextPageToken = next };
    }
}
