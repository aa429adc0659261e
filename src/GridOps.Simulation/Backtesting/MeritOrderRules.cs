using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning;
using GridOps.Simulation.Assets;

namespace GridOps.Simulation.Backtesting;

/// <summary>
/// The active power of a conventional plant controller, which has no forecast. It runs the cheapest units that hold the site's
/// reserve for the present load. Storage takes any surplus, keeps enough for reserve, and otherwise goes by its rule.
/// </summary>
internal sealed class MeritOrderRules(Site site, StoreRule storeRule)
{
    /// <summary>A unit stops once it has been unwanted this long, so that a passing gust does not cost a start.</summary>
    private static readonly TimeSpan StopDelay = TimeSpan.FromMinutes(15);

    private readonly Dictionary<string, (bool IsRunning, DateTimeOffset Since, DateTimeOffset WantedAt)> _seen = [];
    private readonly HashSet<string> _told = [];

    public IEnumerable<Setpoint> Decide(Meters read, DateTimeOffset now)
    {
        var availableMw = site.Renewables.Sum(plant => read(plant, plant.Curtailable ? Quantity.AvailableMw : Quantity.PowerMw));
        var rules = site.Dispatched.ToDictionary(asset => asset, SimulatedAsset.For);
        var demandMw = rules.Sum(each => (each.Key.Sign * read(each.Key, Quantity.PowerMw)) + each.Value.RivalsDemandMw(read));
        var machines = rules.Values.Select(rule => rule.RivalsMachine(site, read, now)).OfType<ThermalUnit>().ToList();
        var grid = site.Grid is { } tie && read(tie, Quantity.Closed) != 0 ? tie : null;
        var isBacked =
            grid?.MaxImportMw >= demandMw - availableMw + Room.RequiredReserveMw(site.Reserve, demandMw, availableMw, availableMw);
        var stores = site
            .Storage.Where(store => read(store, Quantity.Available) != 0)
            .Select(store => new FollowingStore(store, read(store, Quantity.Soc), site, isBacked))
            .ToList();
        var runningMw = site
            .Units.Where(unit => _told.Contains(unit.Name) && read(unit, Quantity.Running) != 0)
            .Sum(unit => unit.MaxPowerMw);
        var moment = new Moment(now, demandMw - availableMw, stores, runningMw);
        var need = new PresentLoad(site, demandMw, availableMw, stores, grid?.BuyPrice.PerMwhAt(now, site.TimeZone) ?? 0)
        {
            FirmMw = grid == site.Grid ? storeRule.MostMw(moment) : moment.FirmMw,
            Grid = grid,
            ExportMw = grid?.Selling.PerMwhAt(now, site.TimeZone) >= 0 ? grid.MaxExportMw : 0,
        };

        // No unit is started for what a rule would like the stores to take or to keep.
        var least = need with
        {
            FirmMw = storeRule.KeepsUnitsOn ? Math.Min(moment.FirmMw, Math.Max(0, moment.NetMw - runningMw)) : moment.FirmMw,
        };
        var online = Commit([.. machines.OrderBy(unit => unit.Cost.PerHourAt(unit.MaxPowerMw) / unit.MaxPowerMw)], least, read, now);
        var (outputsMw, storageMw, surplusMw, _) = need.Share(online);
        var scaleMw = stores.Sum(store => store.LimitMw(storageMw));
        var intakeMw = rules.Values.Sum(rule => rule.RivalsSurplusMw(site, read));
        var intakeShare = intakeMw > 0 ? Math.Min(1, surplusMw / intakeMw) : 0;
        var curtailedMw = Math.Max(0, surplusMw - intakeMw);
        return
        [
            .. machines.Select(unit => To(unit, Quantity.RunCommand, _told.Contains(unit.Name) ? 1 : 0)),
            .. machines.Select(unit => To(unit, Quantity.PowerSetpointMw, outputsMw.GetValueOrDefault(unit, unit.MinPowerMw))),
            .. stores.Select(store =>
                To(store.Unit, Quantity.PowerSetpointMw, scaleMw > 0 ? storageMw * store.LimitMw(storageMw) / scaleMw : 0)
            ),
            .. from each in rules
            where each.Key.Sign < 0
            select To(
                each.Key,
                Quantity.PowerSetpointMw,
                each.Value.RivalsDemandMw(read) + (intakeShare * each.Value.RivalsSurplusMw(site, read))
            ),
            .. site
                .Renewables.Where(plant => plant.Curtailable)
                .Select(plant =>
                    To(
                        plant,
                        Quantity.PowerLimitMw,
                        curtailedMw > 0
                            ? read(plant, Quantity.AvailableMw) * Math.Max(0, 1 - (curtailedMw / availableMw))
                            : plant.RatedPowerMw
                    )
                ),
        ];
    }

    private static Setpoint To(Asset asset, Quantity quantity, double value) => new(new Signal(asset.Name, quantity), value);

    /// <summary>Returns the units that are running and are to stay so.</summary>
    private List<ThermalUnit> Commit(List<ThermalUnit> order, PresentLoad need, Meters read, DateTimeOffset now)
    {
        foreach (var unit in order)
        {
            var (isRunning, before) = (read(unit, Quantity.Running) != 0, _seen.GetValueOrDefault(unit.Name));
            if (isRunning && !_seen.ContainsKey(unit.Name))
            {
                _told.Add(unit.Name);
            }

            _seen[unit.Name] = (
                isRunning,
                isRunning == before.IsRunning || !_seen.ContainsKey(unit.Name) ? before.Since : now,
                before.WantedAt
            );
        }

        var usable = order.FindAll(unit =>
            read(unit, Quantity.Available) != 0
            && !unit.IsOutIn(new(now, StopDelay))
            && (_told.Contains(unit.Name) || now + unit.StartDelay - _seen[unit.Name].Since >= unit.MinDownTime)
        );
        var held = usable.FindAll(unit =>
            unit.MustRun || (_told.Contains(unit.Name) && (!_seen[unit.Name].IsRunning || now - _seen[unit.Name].Since < unit.MinUpTime))
        );

        // The cheapest so many with any one more, or what runs now with any one more or less. A start is spread over the minimum up time.
        var present = usable.FindAll(unit => _told.Contains(unit.Name));
        var choices = Enumerable
            .Range(0, usable.Count + 1)
            .Select(count => usable[..count])
            .Append(present)
            .Concat(present.Select(unit => present.FindAll(other => other != unit)))
            .SelectMany(units => usable.Select(unit => units.Union([unit])).Prepend(units))
            .Select(units => units.Union(held).ToList());
        var wanted = choices.MinBy(units =>
            (
                Math.Round(need.ShortMw(units), 6),
                need.Share(units).CostPerHour
                    + units
                        .Except(present)
                        .Sum(unit => unit.StartCostAfter(now - _seen[unit.Name].Since) / Math.Max(1, unit.MinUpTime.TotalHours))
            )
        ) ?? [];
        wanted.ForEach(unit => _seen[unit.Name] = _seen[unit.Name] with { WantedAt = now });
        _told.UnionWith(wanted.Select(unit => unit.Name));
        if (wanted.TrueForAll(unit => _seen[unit.Name].IsRunning))
        {
            _told.ExceptWith(order.Where(unit => now - _seen[unit.Name].WantedAt >= StopDelay).Select(unit => unit.Name));
        }

        return order.FindAll(unit => _told.Contains(unit.Name) && _seen[unit.Name].IsRunning);
    }
}
