using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;

namespace GridOps.Simulation.Backtesting;

/// <summary>What a plant met in a quarter-hour, and what each of its stores held at the end.</summary>
internal sealed record Quarter(
    Period Period,
    double LoadMwh,
    double LossMwh,
    IReadOnlyDictionary<string, double> OfferedMwh,
    IReadOnlyDictionary<string, double> StoredMwh
);

/// <summary>Reads a plant's account every quarter-hour, with the change in its stored energy valued.</summary>
internal sealed class Recorder
{
    private readonly Plant _plant;
    private readonly Period _span;
    private readonly Func<Asset, double> _worthPerMwh;
    private readonly List<Asset> _stores;
    private readonly List<BacktestSample> _samples = [];
    private readonly Quarter _first;

    /// <summary>The running totals at the last sample.</summary>
    private Quarter _totals;

    public Recorder(Site site, Plant plant, Period span, Func<Asset, double> worthPerMwh)
    {
        _plant = plant;
        _span = span;
        _worthPerMwh = worthPerMwh;
        _stores = [.. site.Assets.Where(asset => asset.Window is not null)];
        _first = TotalsAt(span.Start);
        _totals = _first;
    }

    public List<Quarter> Quarters { get; } = [];

    /// <summary>The plant must stop there, so that all strategies are read at the same instants.</summary>
    public DateTimeOffset NextDue => _totals.Period.End + Period.QuarterHour is var due && due < _span.End ? due : _span.End;

    public double UnservedMwh => _plant.Account.UnservedMwh;

    /// <summary>From the start of the run.</summary>
    public IEnumerable<double> StoredMwhOf(Asset store) => Quarters.Prepend(_first).Select(quarter => quarter.StoredMwh[store.Name]);

    /// <summary>False where none was due.</summary>
    public bool Sample(DateTimeOffset now)
    {
        if (now < NextDue)
        {
            return false;
        }

        var before = _totals;
        _totals = TotalsAt(now);
        Quarters.Add(
            new Quarter(
                new Period(before.Period.End, now - before.Period.End),
                _totals.LoadMwh - before.LoadMwh,
                _totals.LossMwh - before.LossMwh,
                _totals.OfferedMwh.ToDictionary(each => each.Key, each => each.Value - before.OfferedMwh[each.Key]),
                _totals.StoredMwh
            )
        );
        var spent = _stores.Sum(store => _worthPerMwh(store) * (_first.StoredMwh[store.Name] - _totals.StoredMwh[store.Name]));
        var units = _plant.Sources.Where(source => source is { Asset: ThermalUnit, IsOnline: true }).ToList();
        _samples.Add(
            new BacktestSample(
                now,
                _plant.Account.Cost + spent,
                units.Sum(unit => unit.PowerMw),
                _totals.StoredMwh.Values.Sum(),
                units.Count
            )
            {
                DemandCost = _plant.Sources.Sum(source => source.Bill.GetValueOrDefault(BillItem.Demand)),
            }
        );
        return true;
    }

    /// <summary>After the last sample.</summary>
    public StrategyResult Result(string name)
    {
        var account = _plant.Account;
        return new StrategyResult(name)
        {
            Cost = _samples[^1].Cost,
            StoredEnergyChangeMwh = _samples[^1].StoredMwh - _first.StoredMwh.Values.Sum(),
            Starts = account.Starts,
            CurtailedMwh = account.CurtailedMwh,
            LossMwh = account.LossMwh,
            UnservedMwh = account.UnservedMwh,
            VoltageViolations = account.VoltageViolations,
            TapOperations = account.TapOperations,
            Samples = _samples,
            Bill = Enum.GetValues<BillItem>()
                .ToDictionary(item => item, item => _plant.Sources.Sum(each => each.Bill.GetValueOrDefault(item))),
            Assets = [.. _plant.Sources.Select(source => source.Totals)],
            UnitsOffHours = _plant.UnitsOffHours,
        };
    }

    private Quarter TotalsAt(DateTimeOffset now) =>
        new(
            new Period(_span.Start, now - _span.Start),
            _plant.LoadMwh,
            _plant.Account.LossMwh,
            _plant.Sources.Where(source => source.Asset is RenewablePlant).ToDictionary(each => each.Asset.Name, each => each.OfferedMwh),
            _plant
                .Sources.Where(source => source.Asset.Window is not null)
                .ToDictionary(
                    each => each.Asset.Name,
                    each => each.Asset.Window.GetValueOrDefault().CapacityMwh * each.Measure(Quantity.Soc)
                )
        );
}
