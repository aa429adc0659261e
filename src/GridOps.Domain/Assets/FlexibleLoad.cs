using System.Text.Json.Serialization;
using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

/// <summary>
/// A load that takes a setpoint, on top of the site's demand. With a need it is shiftable, like a pump or a fleet of vehicles.
/// Without one it is interruptible: it runs at full power unless that costs more than its value.
/// </summary>
public sealed record FlexibleLoad : Asset
{
    public required double MaxPowerMw { get; init; }

    /// <summary>What each MWh that an interruptible load goes without costs.</summary>
    public double InterruptionCostPerMwh { get; init; }

    public DailyNeed? Need { get; init; }

    internal override string KindName => "flexible";

    internal override int Sign => -1;

    internal override PowerRange OnlineRange => new(0, MaxPowerMw);

    internal override bool IsDispatched => true;

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        Need is null ? [Quantity.PowerMw, Quantity.PowerSetpointMw] : [Quantity.PowerMw, Quantity.EnergyDueMwh, Quantity.PowerSetpointMw];
}

/// <summary>Energy to be taken each day between two local times. Where <paramref name="By"/> is not later, it is on the next day.</summary>
public sealed record DailyNeed(double EnergyMwh, TimeOnly From, TimeOnly By)
{
    /// <summary>The days on which a window opens; empty for all.</summary>
    [JsonInclude]
    internal IReadOnlyList<DayOfWeek> Days { get; init; } = [];

    /// <summary>The windows that overlap a span, in order.</summary>
    public IEnumerable<Period> WindowsIn(Period span, TimeZoneInfo zone)
    {
        for (var date = zone.DateOf(span.Start).AddDays(-1); date <= zone.DateOf(span.End); date = date.AddDays(1))
        {
            var (start, end) = (
                zone.FirstInstantOf(date.ToDateTime(From)),
                zone.FirstInstantOf(date.AddDays(By > From ? 0 : 1).ToDateTime(By))
            );
            if (start < span.End && span.Start < end && (Days.Count == 0 || Days.Contains(date.DayOfWeek)))
            {
                yield return new Period(start, end - start);
            }
        }
    }
}
