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
        Task.FromResult(new V1.GetDirectivesResponse { Directives = ToMessage(plant.Directives) });

    public override async Task<V1.SetModeResponse> SetMode(V1.SetModeRequest request, ServerCallContext context)
    {
        var mode = request.Mode.As<ControlMode>() ?? throw RequestFaults.Invalid("mode", "must be advisory, supervised or automatic");
        return new() { Directives = await AfterAsync(commands.SetModeAsync(context.OrderOf(request), mode)) };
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
        var faults = new RequestFaults();
        var (from, until) = (faults.Time(request.StartTime, $"start_time"), faults.Time(request.EndTime, $"end_time"));
        faults.ThrowIfAny();
        return new()
        {
            Directives = await AfterAsync(
                commands.AddOutageAsync(context.OrderOf(request), request.Asset, from, until ?? default, request.MaxPowerMw)
            ),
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

    public override async Task<V1.ResetAssetResponse> ResetAsset(V1.ResetAssetRequest request, ServerCallContext context) =>
        new() { Directives = await AfterAsync(commands.ResetAssetAsync(context.OrderOf(request), request.Asset)) };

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

    private static V1.Signature ToMessage(Signature signature) =>
        new()
        {
            Actor = signature.By,
            Time = signature.At.ToTimestamp(),
            Reason = signature.Reason,
        };

    private static V1.Directives ToMessage(Directives directives)
    {
        var overrides = directives.Overrides.Select(each => new V1.Override
        {
            Asset = each.Setpoint.Signal.Asset,
            Quantity = each.Setpoint.Signal.Quantity.To<V1.Quantity>(),
            Value = each.Setpoint.Value,
            ExpireTime = each.Until.ToTimestamp(),
            Signature = ToMessage(each.Signature),
        });
        var outages = directives.Outages.Select(each => new V1.Outage
        {
            Id = each.Id,
            Asset = each.Asset,
            StartTime = each.From.ToTimestamp(),
            EndTime = each.Until.ToTimestamp(),
            MaxPowerMw = each.MaxPowerMw,
            Signature = ToMessage(each.Signature),
        });
        var bookings = directives.Bookings.Select(each => new V1.Booking
        {
            Id = each.Id,
            Asset = each.Booking.Asset,
            Kind = each.Booking.Kind.To<V1.BookingKind>(),
            Value = each.Booking.Value,
            StartTime = each.Booking.During.Start.ToTimestamp(),
            EndTime = each.Booking.During.End.ToTimestamp(),
            Signature = ToMessage(each.Signature),
        });
        var proposals = directives.Waiting.Select(each => new V1.Proposal
        {
            PlanId = each.PlanId,
            Kind = each.Kind.To<V1.RunKind>(),
            ExpireTime = each.Until.ToTimestamp(),
            Summary = each.Summary,
        });
        var approved = directives.Approved.Select(each => new V1.UnitSpell
        {
            Unit = each.Unit,
            StartTime = each.From.ToTimestamp(),
            EndTime = each.Until.ToTimestamp(),
            On = each.IsOn,
        });
        return new V1.Directives
        {
            Mode = directives.Mode.To<V1.Mode>(),
            Hold = directives.Hold is { } hold ? ToMessage(hold) : null,
            Overrides = { overrides },
            Outages = { outages },
            Bookings = { bookings },
            TripAuthority = directives.TripAuthority is var (until, signature)
                ? new() { ExpireTime = until.ToTimestamp(), Signature = ToMessage(signature) }
                : null,
            Proposals = { proposals },
            ApprovedSpells = { approved },
        };
    }

    private async Task<V1.Directives> AfterAsync(Task command)
    {
        await command;
        return ToMessage(plant.Directives);
    }
}
