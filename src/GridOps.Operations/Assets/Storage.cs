using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Operations.Belief;
using GridOps.Operations.Commands;
using GridOps.Operations.Recording;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedStore(StorageUnit store) : OperatedAsset(store)
{
    public override IReadingCheck NewCheck() => new ChargeCheck(store);

    public override void Account(Stint stint) => stint.Bill(BillItem.Wear, stint.Hours * store.WearCostPerMwh * Math.Max(0, stint.PowerMw));

    /// <summary>
    /// A store whose charge is unknown is not counted on. Nor is one far outside 0 to 1, which is a scale fault and no charge.
    /// </summary>
    public override PlantState Estimate(StateEstimator readings, PlantState state)
    {
        var now = readings.Value(store, Quantity.Soc) is { } soc and >= -0.1 and <= 1.1
            ? new StorageState(Math.Clamp(soc, 0, 1), readings.IsAvailable(store, isRunning: false))
            : new StorageState(store.EndSoc, Available: false);
        if (store.HasLiveLimits)
        {
            now = now with { ChargeLimitMw = LimitMw(Quantity.MaxChargeMw), DischargeLimitMw = LimitMw(Quantity.MaxDischargeMw) };
        }

        return state with { Storage = state.Storage.With(store, now) };

        // Some batteries give one of their limits as a negative power. Without a good value, the site file's rating counts.
        double? LimitMw(Quantity quantity) => readings.Value(store, quantity) is { } mw ? Math.Abs(mw) : null;
    }

    public override double SpareMw(StateEstimator readings, PlantState state) =>
        state.Storage[store.Name] is { Available: true, Soc: > 0.01 }
            ? Math.Min(store.MaxDischargeMw, state.Storage[store.Name].DischargeLimitMw ?? store.MaxDischargeMw)
                - (readings.Value(store, Quantity.PowerMw) ?? 0)
            : 0;

    public override bool CanBeDeratedTo(double powerMw) => powerMw <= store.RatedMw;

    public override (Quantity Setpoint, double Value)[] PinsOf(AssetOutage outage, PlantState state) =>
        outage.MaxPowerMw > 0 ? [] : base.PinsOf(outage, state);

    public override BookingKind? BookingOf(AssetOutage outage) => outage.MaxPowerMw > 0 ? BookingKind.Derating : null;

    public override string? FaultOf(BookingKind kind, double value, Display display) =>
        kind != BookingKind.Charge ? base.FaultOf(kind, value, display)
        : value >= store.MinSoc && value <= store.MaxSoc ? null
        : Invariant($"must be a state of charge from {store.MinSoc} to {store.MaxSoc}, which is {store.MinSoc:0%} to {store.MaxSoc:0%}");

    public override bool CanFeed(PlantState state) => state.Storage[store.Name] is { Available: true } now && now.Soc > store.MinSoc;
}

/// <summary>
/// Holds a store's state of charge against the energy that has gone in and out. That count stands in for one that is rejected.
/// </summary>
internal sealed class ChargeCheck(StorageUnit store) : IReadingCheck
{
    /// <summary>A reading may differ from the count by this much between two looks, as one in whole per cent does.</summary>
    private const double Step = 0.05;

    /// <summary>A battery's management may correct itself by this much, and that needs no alarm.</summary>
    private const double Correction = 0.1;

    /// <summary>A reading that has not moved while this share of the capacity went in or out has frozen.</summary>
    private const double Unseen = 0.06;

    /// <summary>A jump that stands is believed in the end. One upwards could empty the store unseen, so it takes longer.</summary>
    private static readonly TimeSpan ToBelieveLess = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan ToBelieveMore = TimeSpan.FromHours(6);
    private static readonly TimeSpan ToBelieveCorrection = TimeSpan.FromSeconds(30);

    private readonly Streak _estimated = new();
    private double? _soc;
    private double? _reading;

    /// <summary>The count's change since the reading last moved.</summary>
    private double _unseen;

    /// <summary>By how much the count may be off, since it was last set by a reading.</summary>
    private double _slack;

    public void Weigh(Evidence evidence)
    {
        var reading = evidence.Accepted(store, Quantity.Soc);
        var counted = evidence.IsAnythingHeard ? Count(evidence) : null;
        _unseen = reading is not null && reading == _reading ? _unseen + (counted - _soc ?? 0) : 0;
        _reading = reading;

        var jump = reading - counted ?? 0;
        var hasFrozen = Math.Abs(_unseen) > Unseen;
        var isOff = reading is null || hasFrozen || Math.Abs(jump) > Step + _slack;
        var estimatedFor = _estimated.For(isOff, evidence.Now);
        var patience =
            Math.Abs(jump) <= Correction ? ToBelieveCorrection
            : jump < 0 ? ToBelieveLess
            : ToBelieveMore;
        if (counted is null || estimatedFor is null || (reading is not null && !hasFrozen && estimatedFor >= patience))
        {
            _soc = reading;
            _slack = 0;
            return;
        }

        _soc = counted;
        if (hasFrozen)
        {
            evidence.Reject(
                store,
                Quantity.Soc,
                counted,
                Invariant($"stands at {reading:0.###} while energy goes in or out"),
                TimeSpan.Zero
            );
        }
        else if (reading is not null)
        {
            var why =
                Invariant($"jumped to {reading:0.###}, and the energy that went in and out gives {counted:0.###}. Reset {store.Name} ")
                    + "if the reading is right";
            evidence.Reject(store, Quantity.Soc, counted, why, Math.Abs(jump) > Correction ? TimeSpan.Zero : Evidence.Bridging);
        }
        else
        {
            evidence.Estimate(store, Quantity.Soc, counted);
        }

        if (estimatedFor >= Evidence.Bridging)
        {
            evidence.InDoubt.Add(store.Name);
        }
    }

    /// <summary>Null where there is no charge to count from.</summary>
    private double? Count(Evidence evidence)
    {
        var hours = evidence.SinceLastLook.TotalHours;
        var powerMw = evidence.Believed(store, Quantity.PowerMw);
        var drawnMwh = hours * (powerMw > 0 ? powerMw / store.DischargeEfficiency : powerMw * store.ChargeEfficiency) ?? 0;

        // The true capacity may be well off the file's, and over a long gap the store may have done anything.
        var isWatched = powerMw is not null && evidence.SinceLastLook <= 3 * evidence.Site.Cadences.RealTime;
        _slack += (isWatched ? Math.Abs(drawnMwh) / 2 : 2 * hours * store.RatedMw) / store.CapacityMwh;
        return _soc is { } soc ? Math.Clamp(soc - (drawnMwh / store.CapacityMwh), Math.Min(0, soc), Math.Max(1, soc)) : null;
    }
}
