using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Assets;
using GridOps.Operations.Inputs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Recording;

/// <summary>
/// Makes the snapshot that follows a dispatch: readings, setpoints, the plan, and the accounts. For the real-time lane alone.
/// </summary>
internal sealed class PlantSampler(Site site, PriceBook prices)
{
    /// <summary>Faster dispatches are not all recorded.</summary>
    private static readonly TimeSpan Closest = TimeSpan.FromSeconds(1);

    private readonly Dictionary<Signal, string> _names = [];
    private readonly Dictionary<string, DateTimeOffset> _stoppedAt = [];
    private readonly Dictionary<Signal, double> _before = [];
    private DateTimeOffset? _takenAt;

    public bool IsDue(DateTimeOffset now) => !((now - _takenAt)?.Duration() < Closest);

    /// <param name="now">After the dispatch.</param>
    /// <param name="readings">As they are believed.</param>
    /// <param name="setpoints">Those that stand at the devices, or are advised.</param>
    /// <param name="observed">Null where the dispatch had no complete state.</param>
    /// <param name="plan">The one in force.</param>
    public Snapshot Take(
        DateTimeOffset now,
        IReadOnlyDictionary<Signal, Reading> readings,
        IReadOnlyDictionary<Signal, double> setpoints,
        Observation? observed,
        Plan? plan
    )
    {
        var lasting = now - _takenAt is { } gap && gap > TimeSpan.Zero && gap <= site.SetpointLifetime ? gap : TimeSpan.Zero;
        var period = new Period(now - lasting, lasting);
        var values = readings.ToDictionary(
            each => NameOf(each.Key),
            each => new TrendValue(each.Value.Sample.Value, each.Value.Sample.Quality)
        );
        foreach (var (signal, value) in setpoints)
        {
            values[NameOf(signal)] = new TrendValue(value);
        }

        foreach (var (name, value) in Figures(period, observed, plan))
        {
            values[name] = new TrendValue(value);
        }

        var usable = readings.Where(each => each.Value.IsUsable).ToDictionary(each => each.Key, each => each.Value.Sample.Value);
        foreach (var asset in lasting > TimeSpan.Zero ? site.Dispatched : [])
        {
            Account(asset, period, usable, values);
        }

        foreach (var (signal, value) in usable)
        {
            _before[signal] = value;
        }

        _takenAt = now;
        return new Snapshot(now, lasting, values);
    }

    private string NameOf(Signal signal)
    {
        if (!_names.TryGetValue(signal, out var name))
        {
            name = signal.ToString();
            _names[signal] = name;
        }

        return name;
    }

    private List<(string Name, double Value)> Figures(Period period, Observation? observed, Plan? plan)
    {
        var middle = period.Start + (period.Duration / 2);
        List<(string, double)> figures = [];
        if (observed is not null)
        {
            var balance = PlantBalance.Of(observed);
            figures.Add((TrendNames.Demand, balance.DemandMw));
            figures.Add((TrendNames.Shed, balance.ShedMw));
            figures.Add((TrendNames.Unserved, balance.UnservedMw));
            figures.Add((TrendNames.Loss, balance.LossMw));
            figures.Add((TrendNames.Reserve, balance.ReserveMw));
            figures.AddRange(observed.State.AvailableMw.Select(each => (TrendNames.Of(each.Key, LedgerItem.AvailableMwh), each.Value)));
        }

        if (plan?.PeriodAt(period.End) is { } t)
        {
            figures.AddRange(TrendNames.Planned(plan, t, period.End));
            if (plan.Problem.Exchange is { DeviationPricePerMwh: > 0 } offer && offer.DeclaredMw[plan.PeriodAt(middle) ?? t] is { } mw)
            {
                figures.Add((TrendNames.Of(offer.Name, LedgerItem.DeclaredMwh), mw));
            }
        }

        if (site.Grid is { } own && prices.For(own, site.TimeZone, period.End).Grid is var grid)
        {
            figures.Add((TrendNames.BuyPrice, grid.BuyPrice.PerMwhAt(middle, site.TimeZone)));
            figures.Add((TrendNames.SellPrice, grid.Selling.PerMwhAt(middle, site.TimeZone)));
        }

        return figures;
    }

    private void Account(Asset asset, Period period, Dictionary<Signal, double> usable, Dictionary<string, TrendValue> values)
    {
        var running = new Signal(asset.Name, Quantity.Running);
        var change = ChangeOf(running);
        var stint = new Stint(asset.Name, period, values)
        {
            PowerMw = usable.GetValueOrDefault(new Signal(asset.Name, Quantity.PowerMw)),
            IsRunning = usable.GetValueOrDefault(running) != 0,
            StartedAfter = change > 0 ? period.End - _stoppedAt.GetValueOrDefault(asset.Name) : null,
            HasStopped = change < 0,
            BuyPerMwh = values.GetValueOrDefault(TrendNames.BuyPrice).Value,
            SellPerMwh = values.GetValueOrDefault(TrendNames.SellPrice).Value,
        };
        if (stint.HasStopped)
        {
            _stoppedAt[asset.Name] = period.End;
        }

        stint.Enter(LedgerItem.GivenMwh, stint.Hours * Math.Max(0, asset.Sign * stint.PowerMw));
        stint.Enter(LedgerItem.TakenMwh, stint.Hours * Math.Max(0, -asset.Sign * stint.PowerMw));
        if (asset.Window is { } window)
        {
            stint.Enter(LedgerItem.StoredMwh, window.CapacityMwh * ChangeOf(new Signal(asset.Name, Quantity.Soc)));
        }

        OperatedAsset.For(asset).Account(stint);

        double ChangeOf(Signal signal) => usable.TryGetValue(signal, out var value) ? value - _before.GetValueOrDefault(signal, value) : 0;
    }
}
