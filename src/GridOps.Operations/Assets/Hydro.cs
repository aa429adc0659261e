using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Operations.Belief;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Assets;

internal sealed class OperatedHydro(HydroPlant plant) : OperatedUnit(plant.Machine)
{
    public override IReadingCheck? NewCheck() => plant.Window is null ? null : new LevelCheck(plant);

    /// <summary>A level that has never been read cannot be guessed: too low a guess would shed load, and too high a one run dry.</summary>
    public override PlantState Estimate(StateEstimator readings, PlantState state)
    {
        var share = plant.Window is null ? 0 : Math.Clamp(readings.Required(plant, Quantity.Soc), 0, 1);
        return state with { Others = state.Others.With(plant, new ReservoirState(share * plant.ReservoirMwh)) };
    }

    /// <summary>With an empty reservoir it gives what flows in, and no more.</summary>
    public override double SpareMw(StateEstimator readings, PlantState state)
    {
        var waterMw = plant.InflowMwAt(state.Time) + (((ReservoirState)state.Others[plant.Name]).LevelMwh / Evidence.Bridging.TotalHours);
        return Math.Clamp(waterMw - (readings.Value(plant, Quantity.PowerMw) ?? 0), 0, base.SpareMw(readings, state));
    }
}

internal sealed class OperatedHydroPump(HydroPump pump) : OperatedAsset(pump);

/// <summary>The level that was last believed, for a start at which its sensor is out.</summary>
internal sealed record ReservoirRecord(string Name, double LevelMwh);

/// <summary>
/// Holds a reservoir's level against the water that has gone in and out. That count stands in for a level that is missing or has jumped.
/// The inflow is only a forecast, so a level that drifts from the count is believed.
/// </summary>
internal sealed class LevelCheck(HydroPlant plant) : IReadingCheck
{
    /// <summary>Shares of the volume. A reading may move by the first between two looks, beyond what the flows explain.</summary>
    private const double Step = 0.05;

    private const double WorthStoring = 0.002;

    /// <summary>A jump that stands is believed in the end. One upwards could empty the reservoir unseen, so it takes longer.</summary>
    private static readonly TimeSpan ToBelieveLess = TimeSpan.FromMinutes(15);

    private static readonly TimeSpan ToBelieveMore = TimeSpan.FromHours(1);

    private readonly Streak _jumped = new();
    private double? _share;
    private double? _storedShare;

    /// <summary>False while the count has no reading behind it, or has lost touch with one, so that it cannot gainsay the next.</summary>
    private bool _isAnchored;

    public void Weigh(Evidence evidence)
    {
        var reading = evidence.Accepted(plant, Quantity.Soc);
        var counted = evidence.IsAnythingHeard ? Count(evidence) : _share;
        var jump = _isAnchored ? reading - counted ?? 0 : 0;
        var reach = Step + (2 * plant.RatedMw * evidence.SinceLastLook.TotalHours / plant.ReservoirMwh);
        var hasJumped = _jumped.For(Math.Abs(jump) > reach, evidence.Now) < (jump < 0 ? ToBelieveLess : ToBelieveMore);
        _isAnchored = reading is not null;
        _share = reading is null || hasJumped ? counted : reading;
        if (hasJumped)
        {
            var why = Invariant(
                $"jumped to {reading:0.###}, and the flows give {counted:0.###}. Reset {plant.Name} if the reading is right"
            );
            evidence.Reject(plant, Quantity.Soc, counted, why, Evidence.Lasting);
        }
        else if (reading is null && evidence.IsAnythingHeard)
        {
            evidence.Estimate(plant, Quantity.Soc, counted);
        }
    }

    public async Task RestoreAsync(IJournal journal)
    {
        var record = (await journal.ListCarriedAsync<ReservoirRecord>()).FirstOrDefault(each => each.Name == plant.Name);
        _storedShare = record?.LevelMwh / plant.ReservoirMwh;
        _share = _storedShare;
    }

    public async Task SaveAsync(IJournal journal)
    {
        if (_share is { } share && !(Math.Abs(share - _storedShare ?? 1) < WorthStoring))
        {
            await journal.SaveCarriedAsync(plant.Name, new ReservoirRecord(plant.Name, share * plant.ReservoirMwh));
            _storedShare = share;
        }
    }

    /// <summary>Null where there is no level to count from.</summary>
    private double? Count(Evidence evidence)
    {
        var now = evidence.Readings.Values.Max(reading => reading.ReceivedAt);
        var pumps = evidence.Site.Others.OfType<HydroPump>().Where(pump => pump.Plant == plant.Name);
        var inMw = plant.InflowMwAt(now) + pumps.Sum(pump => pump.Efficiency * (evidence.Believed(pump, Quantity.PowerMw) ?? 0));
        var outMw = Math.Max(plant.MinFlowMw, evidence.Believed(plant, Quantity.PowerMw) ?? 0);
        return _share is { } share
            ? Math.Clamp(share + (evidence.SinceLastLook.TotalHours * (inMw - outMw) / plant.ReservoirMwh), 0, 1)
            : null;
    }
}
