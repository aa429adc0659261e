using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Operations.Belief;
using GridOps.Operations.Commands;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedRenewable(RenewablePlant plant) : OperatedAsset(plant)
{
    public override IReadingCheck NewCheck() => new WeatherCheck(plant);

    public override PlantState Estimate(StateEstimator readings, PlantState state)
    {
        var availableMw = readings.Value(plant, Quantity.AvailableMw) ?? readings.Value(plant, Quantity.PowerMw) ?? 0;
        var isKnown = readings.Value(plant, plant.Curtailable ? Quantity.AvailableMw : Quantity.PowerMw) is not null;
        return state with
        {
            AvailableMw = state.AvailableMw.With(plant, Math.Clamp(availableMw, 0, plant.RatedPowerMw)),
            UnknownAvailability = isKnown ? state.UnknownAvailability : [.. state.UnknownAvailability, plant.Name],
        };
    }

    public override (Quantity Setpoint, double Value)[] PinsOf(AssetOutage outage, PlantState state) =>
        [(Quantity.PowerLimitMw, 0), (Quantity.ReactiveSetpointMvar, 0)];
}

/// <summary>Holds what a PV or wind plant says it has available against what it gives. Its output stands in where they disagree.</summary>
internal sealed class WeatherCheck(RenewablePlant plant) : IReadingCheck
{
    /// <summary>As shares of the rating. The first is below the room that an uncurtailed plant's limit leaves it.</summary>
    private const double MayExceed = 0.03;
    private const double MayFallShort = 0.1;

    private readonly Streak _short = new();
    private readonly Streak _belowLimit = new();
    private bool _isRejected;

    public void Weigh(Evidence evidence)
    {
        if (
            (evidence.Accepted(plant, Quantity.AvailableMw), evidence.Believed(plant, Quantity.PowerMw))
            is not
            ({ } availableMw, { } powerMw)
        )
        {
            return;
        }

        // A plant gives way to a rising frequency, and gives nothing on a dead bus.
        var ledger = new PowerLedger(evidence);
        var isFree = evidence.Fed.Renewables.Contains(plant) && ledger.Leader is not null && !IsPushedDown(evidence, ledger.Leader);
        var limitMw = isFree ? evidence.Told(plant, Quantity.PowerLimitMw) : null;
        var isShort = limitMw is not null && powerMw < ledger.OrderedMw(plant) - (MayFallShort * plant.RatedPowerMw);

        // With plenty available, a plant holds its limit more closely than it follows the weather.
        var hasPlenty = availableMw > limitMw + (MayFallShort * plant.RatedPowerMw);
        var belowLimitFor = _belowLimit.For(hasPlenty && powerMw < limitMw - plant.IdleMw(evidence.Site), evidence.Now);
        var isAbove = powerMw > (1.03 * availableMw) + (MayExceed * plant.RatedPowerMw);
        var isApart = Math.Abs(powerMw - availableMw) > MayFallShort / 2 * plant.RatedPowerMw;
        _isRejected =
            _short.For(isShort, evidence.Now) >= Evidence.Lasting
            || belowLimitFor >= Evidence.Bridging
            || isAbove
            || (_isRejected && isApart && evidence.WasRejected(plant, Quantity.AvailableMw) && (isFree || powerMw > availableMw));
        if (_isRejected)
        {
            var why =
                $"reads {evidence.Site.Display.Power(availableMw)}, and the plant gives "
                    + $"{evidence.Site.Display.Power(powerMw)}. Its output is used";
            evidence.Reject(plant, Quantity.AvailableMw, Math.Max(0, powerMw), why, Evidence.Bridging);
        }
    }

    private static bool IsPushedDown(Evidence evidence, Asset leader)
    {
        var isFull = leader is StorageUnit && evidence.Believed(leader, Quantity.Soc) > 0.99;
        return isFull || evidence.Believed(leader, Quantity.PowerMw) < leader.OnlineRange.LowMw + leader.IdleMw(evidence.Site);
    }
}
