using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Assets;
using GridOps.Operations.Commands;

namespace GridOps.Operations.Control;

/// <summary>The pins that follow from what operators have said.</summary>
internal static class DirectivePins
{
    public static IEnumerable<Pin> Of(Directives directives, Site site, PlantState state)
    {
        var assets = site.Assets.ToDictionary(asset => asset.Name);
        var overrides = directives
            .Overrides.Select(each => new Pin(each.Setpoint.Signal, each.Setpoint.Value, SinceWhen(each), each.Until, PinCause.Override))
            .ToList();
        IEnumerable<Pin> pins =
        [
            .. directives
                .Outages.Where(outage => assets.ContainsKey(outage.Asset))
                .SelectMany(outage => Of(outage, assets[outage.Asset], state)),
            .. overrides,
            // Whoever gives a unit its power wants it to run, unless they say otherwise.
            .. overrides
                .Where(pin =>
                    pin.Signal.Quantity == Quantity.PowerSetpointMw && assets.GetValueOrDefault(pin.Signal.Asset) is { Machine: not null }
                )
                .Select(pin => pin with { Signal = pin.Signal with { Quantity = Quantity.RunCommand }, Value = 1 }),
            .. directives.Mode == ControlMode.Supervised ? site.Machines.SelectMany(unit => Approved(directives, unit.Name, state)) : [],
        ];
        return pins.Where(pin => pin.Until > state.Time && assets.ContainsKey(pin.Signal.Asset));

        // The clock may have been set back since it was given.
        DateTimeOffset SinceWhen(Override given) => given.Signature.At < state.Time ? given.Signature.At : state.Time;
    }

    /// <summary>With the outages that plans know as bookings.</summary>
    public static IEnumerable<Booking> BookingsOf(Directives directives, Site site, DateTimeOffset now)
    {
        var ofOutages =
            from outage in directives.Outages
            join asset in site.Assets on outage.Asset equals asset.Name
            let kind = OperatedAsset.For(asset).BookingOf(outage)
            where kind is not null
            select new Booking(asset.Name, kind.Value, new Period(outage.From, outage.Until - outage.From), outage.MaxPowerMw);
        return directives.Bookings.Select(each => each.Booking).Concat(ofOutages).Where(booking => booking.During.End > now);
    }

    private static IEnumerable<Pin> Of(AssetOutage outage, Asset asset, PlantState state) =>
        from each in OperatedAsset.For(asset).PinsOf(outage, state)
        select new Pin(new Signal(asset.Name, each.Setpoint), each.Value, outage.From, outage.Until, PinCause.Outage);

    /// <summary>Where nothing is approved, a unit stays as it was: as it is now, or as the spell before leaves it.</summary>
    private static IEnumerable<Pin> Approved(Directives directives, string unit, PlantState state)
    {
        var from = state.Time;
        var isOn = state.Units[unit] is { Running: true } or { OnlineAt: not null };
        foreach (
            var spell in directives
                .Approved.Where(each => each.Unit == unit)
                .Within(state.Time, DateTimeOffset.MaxValue)
                .OrderBy(each => each.From)
        )
        {
            if (spell.IsOn != isOn)
            {
                yield return Until(spell.From);
                from = spell.From;
                isOn = spell.IsOn;
            }
        }

        yield return Until(DateTimeOffset.MaxValue);

        Pin Until(DateTimeOffset end) => new(new Signal(unit, Quantity.RunCommand), isOn ? 1 : 0, from, end, PinCause.Approval);
    }
}
