using Google.Protobuf.WellKnownTypes;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;

namespace GridOps.Api.Messages;

internal static class DirectiveMessages
{
    public static V1.Directives Of(PlantQueries plant)
    {
        var directives = plant.Directives;
        var advice = new Advice(plant);
        var overrides = directives.Overrides.Select(each => new V1.Override
        {
            Asset = each.Setpoint.Signal.Asset,
            Quantity = each.Setpoint.Signal.Quantity.To<V1.Quantity>(),
            Value = each.Setpoint.Value,
            ExpireTime = each.Until.ToTimestamp(),
            Signature = ToMessage(each.Signature),
            NotApplied = advice.WhyNotApplied(each) ?? "",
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
            Proposals = { directives.Waiting.Select(ToMessage) },
            RejectedProposals = { directives.Proposals.Where(each => each.IsRejected).Select(ToMessage) },
            ApprovedSpells = { directives.Approved.Select(Wire.ToMessage) },
        };
    }

    private static V1.Signature ToMessage(Signature signature) =>
        new()
        {
            Actor = signature.By,
            Time = signature.At.ToTimestamp(),
            Reason = signature.Reason,
        };

    private static V1.Proposal ToMessage(Proposal proposal) =>
        new()
        {
            PlanId = proposal.PlanId,
            Kind = proposal.Kind.To<V1.RunKind>(),
            ExpireTime = proposal.Until.ToTimestamp(),
            Summary = proposal.Summary,
        };
}
