using GridOps.Domain.Assets;
using GridOps.Domain.Sites;

namespace GridOps.Simulation.Backtesting;

/// <summary>The present load, and what some units would make of it.</summary>
internal sealed record PresentLoad(Site Site, double DemandMw, double AvailableMw, List<FollowingStore> Stores, double GridPricePerMwh)
{
    private const int Slices = 20;

    /// <summary>The most that the stores are to give. Below 0, they are to charge.</summary>
    public required double FirmMw { get; init; }

    /// <summary>Null while there is none, or it is lost.</summary>
    public required GridConnection? Grid { get; init; }

    public required double ExportMw { get; init; }

    public (Dictionary<ThermalUnit, double> OutputsMw, double StorageMw, double CurtailedMw, double CostPerHour) Share(
        List<ThermalUnit> units
    )
    {
        var outputsMw = units.ToDictionary(unit => unit, unit => unit.MinPowerMw);
        var importMw = Math.Min(Grid?.MinImportMw ?? 0, DemandMw);
        var leftMw = DemandMw - AvailableMw - outputsMw.Values.Sum() - importMw;
        var storageMw = Math.Max(-Stores.Sum(store => store.ChargeMw), Math.Min(leftMw, FirmMw));
        leftMw -= storageMw;
        var blocks = units.SelectMany(unit =>
            Enumerable
                .Range(0, Slices)
                .Select(slice =>
                {
                    var (widthMw, fromMw) = (
                        (unit.MaxPowerMw - unit.MinPowerMw) / Slices,
                        double.Lerp(unit.MinPowerMw, unit.MaxPowerMw, (double)slice / Slices)
                    );
                    return (
                        Unit: (ThermalUnit?)unit,
                        WidthMw: widthMw,
                        Price: (unit.Cost.PerHourAt(fromMw + widthMw) - unit.Cost.PerHourAt(fromMw)) / widthMw
                    );
                })
        );
        foreach (
            var (unit, widthMw, _) in blocks.Append((null, Grid?.MaxImportMw ?? 0, GridPricePerMwh)).OrderBy(block => block.Item3)
        )
        {
            var takenMw = Math.Clamp(leftMw, 0, widthMw);
            leftMw -= takenMw;
            if (unit is null)
            {
                importMw += takenMw;
            }
            else
            {
                outputsMw[unit] += takenMw;
            }
        }

        var cost = outputsMw.Sum(each => each.Key.Cost.PerHourAt(each.Value)) + (importMw * GridPricePerMwh);
        return (outputsMw, storageMw, Math.Max(0, -leftMw - ExportMw), cost);
    }

    /// <summary>The demand, reserve or headroom that they would leave uncovered. With nothing to form the grid, that is all of it.</summary>
    public double ShortMw(List<ThermalUnit> units)
    {
        var ((outputsMw, storageMw, curtailedMw, _), rule) = (Share(units), Site.Reserve);
        var roomMw =
            units.Sum(unit => unit.MaxPowerMw) + (Grid?.MaxImportMw ?? 0) - (DemandMw - AvailableMw + curtailedMw - storageMw);
        var storageRoomMw = Math.Min(Stores.Sum(store => store.Unit.MaxDischargeMw) - storageMw, Stores.Sum(store => store.EnergyLimitMw));
        var reserveMw = Math.Max(
            rule.FixedMw + (rule.LoadShare * DemandMw) + Math.Max(0, (rule.RenewableShare * AvailableMw) - curtailedMw),
            Math.Max(rule.HeadroomUpMw, rule.CoversLargestUnit ? outputsMw.Keys.Select(unit => unit.MaxPowerMw).DefaultIfEmpty().Max() : 0)
        );
        var isFormed = Grid is not null || units.Exists(unit => unit.GridForming) || Stores.Exists(store => store.Unit.GridForming);
        return isFormed ? Math.Max(0, Math.Max(-roomMw, reserveMw - roomMw - storageRoomMw)) : DemandMw + reserveMw;
    }
}
