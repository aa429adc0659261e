using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;

namespace GridOps.Simulation.Backtesting;

/// <summary>Reads a plant's account every quarter-hour, with the change in its stored energy valued.</summary>
internal sealed class Recorder(Site site, Plant plant, DateTimeOffset start, Func<Asset, double> worthPerMwh)
{
    private readonly Dictionary<Asset, double> _firstMwh = StoredMwh(site, plant.Values());
    private readonly List<BacktestSample> _samples = [];

    /// <summary>False where none was due.</summary>
    public bool Sample(DateTimeOffset now)
    {
        var isDue = now >= start + ((_samples.Count + 1) * Period.QuarterHour);
        _samples.AddRange(isDue ? [SampleAt(now)] : []);
        return isDue;
    }

    public StrategyResult Result(string name)
    {
        var (account, last) = (plant.Account, SampleAt(start));
        return new StrategyResult(name)
        {
            Cost = last.Cost,
            StoredEnergyChangeMwh = last.StoredMwh - _firstMwh.Values.Sum(),
            Starts = account.Starts,
            CurtailedMwh = account.CurtailedMwh,
            LossMwh = account.LossMwh,
            UnservedMwh = account.UnservedMwh,
            VoltageViolations = account.VoltageViolations,
            TapOperations = account.TapOperations,
            Samples = _samples,
        };
    }

    private static Dictionary<Asset, double> StoredMwh(Site site, IReadOnlyDictionary<Signal, double> values) =>
        site
            .Assets.Where(asset => asset.Window is not null)
            .ToDictionary(
                asset => asset,
                asset => asset.Window.GetValueOrDefault().CapacityMwh * values[new Signal(asset.Name, Quantity.Soc)]
            );

    private BacktestSample SampleAt(DateTimeOffset now)
    {
        var values = plant.Values();
        var storedMwh = StoredMwh(site, values);
        return new BacktestSample(
            now,
            plant.Account.Cost + storedMwh.Sum(each => worthPerMwh(each.Key) * (_firstMwh[each.Key] - each.Value)),
            Total(Quantity.PowerMw),
            storedMwh.Values.Sum(),
            (int)Total(Quantity.Running)
        );

        double Total(Quantity quantity) => site.Units.Sum(unit => values[new Signal(unit.Name, quantity)]);
    }
}
