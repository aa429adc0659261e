using System.Text.Json.Serialization;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Domain.Assets;

public sealed record ThermalUnit : Asset
{
    public double MinPowerMw { get; init; }

    public required double MaxPowerMw { get; init; }

    public double MinReactiveMvar { get; init; }

    public double MaxReactiveMvar { get; init; }

    public required CostCurve Cost { get; init; }

    /// <summary>On top of the cost. Real-time dispatch goes by it, and plans leave it out.</summary>
    public ValvePoints? Valves { get; init; }

    /// <summary>Outputs that it may pass through, and not stay at. Their edges are allowed.</summary>
    public IReadOnlyList<PowerRange> ProhibitedZones { get; init; } = [];

    public double RampUpMwPerMin { get; init; } = double.PositiveInfinity;

    public double RampDownMwPerMin { get; init; } = double.PositiveInfinity;

    /// <summary>The most in the period of a start. Null for the minimum and one period's ramp.</summary>
    public double? StartupLimitMw { get; init; }

    /// <summary>The most in the period before a stop. Null for the minimum and one period's ramp.</summary>
    public double? ShutdownLimitMw { get; init; }

    /// <summary>The same for output and reserve together, where reserve shares the ramp. Null for no limit of its own.</summary>
    public double? ShutdownCeilingMw { get; init; }

    /// <summary>The most reserve, up or down, that it can deliver in time.</summary>
    public double MaxReserveMw { get; init; } = double.PositiveInfinity;

    /// <summary>On whenever its outages, minimum down time and start delay allow.</summary>
    public bool MustRun { get; init; }

    public IReadOnlyList<Outage> Outages { get; init; } = [];

    public TimeSpan MinUpTime { get; init; }

    public TimeSpan MinDownTime { get; init; }

    /// <summary>From hot to cold, with costs that do not fall. The first also covers any shorter stop.</summary>
    public IReadOnlyList<StartCost> StartCosts { get; init; } = [];

    public double StopCost { get; init; }

    /// <summary>From the start command to the closed breaker.</summary>
    public TimeSpan StartDelay { get; init; }

    /// <summary>How long before a start its crew must know of it. A plan that announces such a start binds later plans.</summary>
    public TimeSpan StartNotice { get; init; }

    public bool GridForming { get; init; } = true;

    /// <summary>The curve as it was given, where that is not convex and <see cref="Cost"/> is a fit to it. Bills go by this.</summary>
    [JsonInclude]
    internal PiecewiseCost? TrueCost { get; init; }

    /// <summary>Null where its cost is given in money alone. What it burns is in <see cref="Cost"/> already.</summary>
    [JsonInclude]
    internal FuelUse? Burns { get; init; }

    /// <summary>How long it idles before it takes load. That is in its start delay and its start costs already.</summary>
    [JsonInclude]
    internal TimeSpan WarmUp { get; init; }

    /// <summary>How long it idles after its breaker opens. That is in its minimum down time and its stop cost already.</summary>
    [JsonInclude]
    internal TimeSpan CoolDown { get; init; }

    /// <summary>Plans keep to it, unless demand or reserve would go uncovered.</summary>
    [JsonInclude]
    internal int? MaxStartsPerDay { get; init; }

    /// <summary>What its hour meter showed when GridOps first saw it.</summary>
    [JsonInclude]
    internal TimeSpan EarlierRunTime { get; init; }

    internal CostCurve BilledCost => TrueCost ?? Cost;

    internal double IdleCostPerHour => Math.Max(0, BilledCost.PerHourAt(0));

    /// <summary>The lowest limit that holds in any part of a period. Below its minimum output, the unit is out.</summary>
    public double MaxPowerMwIn(Period period) =>
        Outages.Count == 0
            ? MaxPowerMw
            : Outages
                .Where(outage => outage.From < period.End && period.Start < outage.To)
                .Select(outage => outage.MaxPowerMw)
                .Append(MaxPowerMw)
                .Min();

    public bool IsOutIn(Period period) => MaxPowerMwIn(period) is var maxMw && (maxMw < MinPowerMw || (maxMw == 0 && MaxPowerMw > 0));

    public double StartCostAfter(TimeSpan timeOff) =>
        StartCosts.Count == 0 ? 0 : StartCosts.LastOrDefault(start => start.After <= timeOff, StartCosts[0]).Cost;

    internal override string KindName => "unit";

    internal override ThermalUnit Machine => this;

    internal override IEnumerable<Quantity> Quantities(Network network) =>
        [Quantity.Running, Quantity.Available, Quantity.PowerMw, Quantity.RunCommand, Quantity.PowerSetpointMw];

    /// <summary>The outage of a unit pins its power limit, which is 0 unless it is only derated.</summary>
    internal override Asset Under(PlantState state)
    {
        var limit = new Signal(Name, Quantity.PowerLimitMw);
        var outages = state.Pins.Where(pin => pin.Signal == limit).Select(pin => new Outage(pin.From, pin.Until, pin.Value));

        // A limit that it has shown stays above 0, which would be an outage.
        var leastMw = Math.Max(MinPowerMw, 1e-3 * MaxPowerMw);
        var deratings = state
            .BindingLimitsMw(this, LimitSide.Supply)
            .Select(mw => new Outage(DateTimeOffset.MinValue, DateTimeOffset.MaxValue, Math.Max(mw, leastMw)));
        return this with { PinnedMvar = state.PinnedMvarOf(this), Outages = [.. Outages, .. outages, .. deratings] };
    }

    /// <summary>A derating holds. A unit that is due out but cannot stop yet is needed, so it keeps its whole range.</summary>
    internal double CeilingMwIn(Period period) => IsOutIn(period) ? MaxPowerMw : MaxPowerMwIn(period);
}

/// <summary>What a start costs once the unit has been off for at least <paramref name="After"/>.</summary>
public readonly record struct StartCost(TimeSpan After, double Cost);

/// <summary>
/// A time in which a unit is out or, with a limit at or above its minimum, derated. It overrides the unit's minimum up time and
/// its ramp down.
/// </summary>
public sealed record Outage(DateTimeOffset From, DateTimeOffset To, double MaxPowerMw = 0);
