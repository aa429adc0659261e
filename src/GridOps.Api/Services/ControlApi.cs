using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Operator)]
internal sealed class ControlApi(PlantQueries plant, PlantCommands commands) : V1.ControlService.ControlServiceBase
{
    [Needs(Role.Viewer)]
    public override Task<V1.GetDirectivesResponse> GetDirectives(V1.GetDirectivesRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.GetDirectivesResponse { Directives = DirectiveMessages.Of(plant) });

    public override async Task<V1.SetModeResponse> SetMode(V1.SetModeRequest request, ServerCallContext context)
    {
        var mode = request.Mode.As<ControlMode>() ?? throw RequestFaults.Invalid("mode", "must be advisory, supervised or automatic");
        var note = plant.Directives.LostBy(mode) is { } lost ? $"This {lost}." : "";
        return new() { Directives = await AfterAsync(commands.SetModeAsync(context.OrderOf(request), mode)), Note = note };
    }

    public override async Task<V1.HoldResponse> Hold(V1.HoldRequest request, ServerCallContext context) =>
        new() { Directives = await AfterAsync(commands.HoldAsync(context.OrderOf(request))) };

    public override async Task<V1.ReleaseHoldResponse> ReleaseHold(V1.ReleaseHoldRequest request, ServerCallContext context) =>
        new() { Directives = await AfterAsync(commands.ReleaseHoldAsync(context.OrderOf(request))) };

    public override async Task<V1.SetOverrideResponse> SetOverride(V1.SetOverrideRequest request, ServerCallContext context)
    {
        RequestFaults.RequireNow(request.HasValue, "value", "is required");
        var setpoint = new Setpoint(new Signal(request.Asset, QuantityOf(request.Quantity)), request.Value);
        var lasting = RequestFaults.Span(request.Duration, "duration") ?? TimeSpan.Zero;
        return new() { Directives = await AfterAsync(commands.OverrideAsync(context.OrderOf(request), setpoint, lasting)) };
    }

    public override async Task<V1.ClearOverrideResponse> ClearOverride(V1.ClearOverrideRequest request, ServerCallContext context)
    {
        var quantity = request.Quantity == V1.Quantity.Unspecified ? (Quantity?)null : QuantityOf(request.Quantity);
        return new() { Directives = await AfterAsync(commands.ClearOverrideAsync(context.OrderOf(request), request.Asset, quantity)) };
    }

    public override async Task<V1.AddOutageResponse> AddOutage(V1.AddOutageRequest request, ServerCallContext context)
    {
        var terms = TermsOf(request.StartTime, request.EndTime, request.MaxPowerMw, request.RefuseDoubtful);
        var directives = await AfterAsync(commands.AddOutageAsync(context.OrderOf(request), request.Asset, terms));
        return new()
        {
            Directives = directives,
            Note = DoubtOf(plant.Directives.Outages.LastOrDefault(each => each.Asset == request.Asset)),
        };
    }

    public override async Task<V1.UpdateOutageResponse> UpdateOutage(V1.UpdateOutageRequest request, ServerCallContext context)
    {
        var terms = TermsOf(request.StartTime, request.EndTime, request.MaxPowerMw, request.RefuseDoubtful);
        var directives = await AfterAsync(commands.UpdateOutageAsync(context.OrderOf(request), request.OutageId, terms));
        return new()
        {
            Directives = directives,
            Note = DoubtOf(plant.Directives.Outages.FirstOrDefault(each => each.Id == request.OutageId)),
        };
    }

    public override async Task<V1.RemoveOutageResponse> RemoveOutage(V1.RemoveOutageRequest request, ServerCallContext context) =>
        new() { Directives = await AfterAsync(commands.RemoveOutageAsync(context.OrderOf(request), request.OutageId)) };

    public override async Task<V1.AddBookingResponse> AddBooking(V1.AddBookingRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        var (from, until) = (faults.Time(request.StartTime, $"start_time"), faults.Time(request.EndTime, $"end_time"));
        faults.Require(request.HasValue, $"value", "is required");
        faults.ThrowIfAny();
        var kind = request.Kind.As<BookingKind>()
            ?? throw RequestFaults.Invalid("kind", "must be an import limit, an export limit or a charge");
        return new()
        {
            Directives = await AfterAsync(commands.BookAsync(context.OrderOf(request), request.Asset, kind, from, until, request.Value)),
        };
    }

    public override async Task<V1.RemoveBookingResponse> RemoveBooking(V1.RemoveBookingRequest request, ServerCallContext context) =>
        new() { Directives = await AfterAsync(commands.RemoveBookingAsync(context.OrderOf(request), request.BookingId)) };

    public override async Task<V1.ResetAssetResponse> ResetAsset(V1.ResetAssetRequest request, ServerCallContext context)
    {
        var directives = await AfterAsync(commands.ResetAssetAsync(context.OrderOf(request), request.Asset));
        var why = new Advice(plant).WhyUnavailable(request.Asset);
        return new() { Directives = directives, Note = why is null ? "" : $"{request.Asset} still cannot be used: {why}." };
    }

    public override async Task<V1.ApprovePlanResponse> ApprovePlan(V1.ApprovePlanRequest request, ServerCallContext context) =>
        new() { Directives = await AfterAsync(commands.ApproveAsync(context.OrderOf(request), request.PlanId)) };

    public override async Task<V1.RejectPlanResponse> RejectPlan(V1.RejectPlanRequest request, ServerCallContext context) =>
        new() { Directives = await AfterAsync(commands.RejectAsync(context.OrderOf(request), request.PlanId)) };

    public override async Task<V1.AuthoriseTripResponseResponse> AuthoriseTripResponse(
        V1.AuthoriseTripResponseRequest request,
        ServerCallContext context
    )
    {
        var lasting = RequestFaults.Span(request.Duration, "duration") ?? throw RequestFaults.Invalid("duration", "is required");
        return new() { Directives = await AfterAsync(commands.AuthoriseTripResponseAsync(context.OrderOf(request), lasting)) };
    }

    private static Quantity QuantityOf(V1.Quantity quantity) =>
        quantity.As<Quantity>() ?? throw RequestFaults.Invalid("quantity", "is not a known quantity");

    private static OutageTerms TermsOf(Timestamp? start, Timestamp? end, double maxPowerMw, bool refusesDoubtful)
    {
        var faults = new RequestFaults();
        var from = faults.Time(start, $"start_time");
        var until = faults.Time(end, $"end_time");
        faults.ThrowIfAny();
        return new OutageTerms(from, until ?? default, maxPowerMw) { RefusesDoubtful = refusesDoubtful };
    }

    private string DoubtOf(AssetOutage? outage)
    {
        var others = plant.Directives with { Outages = [.. plant.Directives.Outages.Where(each => each.Id != outage?.Id)] };
        return outage is null ? "" : new OutageRules(plant.Site, others, plant.Now).DoubtOf(outage) ?? "";
    }

    private async Task<V1.Directives> AfterAsync(Task command)
    {
        await command;
        return DirectiveMessages.Of(plant);
    }
}
