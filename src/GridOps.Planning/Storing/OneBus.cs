using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Assets;

namespace GridOps.Planning.Storing;

/// <summary>The demand and the available PV and wind of one step.</summary>
internal readonly record struct Weather(double DemandMw, double AvailableMw);

/// <summary>A step with its prices, which are the same whatever the weather.</summary>
/// <param name="Period">When it is.</param>
/// <param name="BuyPerMwh">The grid's; 0 on an island.</param>
/// <param name="SellPerMwh">Likewise.</param>
/// <param name="OtherDemandMw">Of flexible loads, less what rivers give.</param>
internal sealed record Step(Period Period, double BuyPerMwh, double SellPerMwh, double OtherDemandMw);

/// <summary>The site as one bus with one store, and with gensets that give any output at their mean cost.</summary>
internal sealed class OneBus
{
    private readonly GridConnection? _grid;
    private readonly CostSegment[] _sources;
    private readonly double _dearestPerMwh;
    private readonly double _chargeMw;
    private readonly double _dischargeMw;
    private readonly double _chargeEfficiency;
    private readonly double _dischargeEfficiency;
    private readonly double _wearPerMwh;
    private readonly bool _takesOnlySurplus;

    /// <param name="site">The fed part.</param>
    /// <param name="stores">Those that are in use. They count as one.</param>
    /// <param name="dearestPerMwh">Of the grid's prices.</param>
    public OneBus(Site site, IReadOnlyList<StorageUnit> stores, double dearestPerMwh)
    {
        _grid = site.Grid;
        _sources = [.. site.Dispatched.Select(asset => PlanningKind.For(asset).UsualSupply).Where(source => source.WidthMw > 0)];
        _dearestPerMwh = _sources.Select(source => source.PricePerMwh).Append(dearestPerMwh).Append(1).Max();
        CapacityMwh = Math.Max(1e-9, stores.Sum(store => UsableMwh(store)));
        _chargeMw = stores.Sum(store => store.MaxChargeMw);
        _dischargeMw = stores.Sum(store => store.MaxDischargeMw);
        _chargeEfficiency = MeanOf(store => store.ChargeEfficiency);
        _dischargeEfficiency = MeanOf(store => store.DischargeEfficiency);
        _wearPerMwh = MeanOf(store => store.WearCostPerMwh);
        _takesOnlySurplus = _grid is not null && stores.All(store => store.TakesOnlySurplus);

        double MeanOf(Func<StorageUnit, double> figure) =>
            stores.Count == 0 ? 1 : stores.Sum(store => figure(store) * UsableMwh(store)) / CapacityMwh;
    }

    public double CapacityMwh { get; }

    public double ChargeMw => _chargeMw;

    /// <summary>Of a stored MWh that takes the place of power at a price.</summary>
    public double WorthAt(double pricePerMwh) => Math.Max(0, pricePerMwh - _wearPerMwh) * _dischargeEfficiency;

    /// <summary>The energy below this is not for trading.</summary>
    public double FloorMwh(StorageUnit store) => store.CapacityMwh * Math.Max(store.MinSoc, _grid is null ? 0 : store.BackupSoc);

    public double UsableMwh(StorageUnit store) => (store.MaxSoc * store.CapacityMwh) - FloorMwh(store);

    /// <param name="step">Its prices.</param>
    /// <param name="weather">Its demand, PV and wind.</param>
    /// <param name="caps">The imports above which it costs more, and by how much.</param>
    public StepCost CostOf(Step step, Weather weather, ReadOnlySpan<(double AboveMw, double ExtraPerMwh)> caps)
    {
        var hours = step.Period.Hours;
        var demandMw = weather.DemandMw + Math.Max(0, step.OtherDemandMw);
        var freeMw = weather.AvailableMw + Math.Max(0, -step.OtherDemandMw);
        var chargeMw = _takesOnlySurplus ? Math.Clamp(freeMw - weather.DemandMw, 0, _chargeMw) : _chargeMw;
        var exportMw = _grid?.MaxExportMw ?? 0;
        var sellPerMwh = Math.Min(step.SellPerMwh, step.BuyPerMwh);

        // Supply is counted from the most export upwards, so that selling less is its first block.
        Span<CostSegment> blocks = stackalloc CostSegment[_sources.Length + caps.Length + 4];
        blocks[0] = new CostSegment(exportMw, sellPerMwh);
        blocks[1] = new CostSegment(freeMw, 0);
        blocks[2] = new CostSegment(double.PositiveInfinity, (3 * _dearestPerMwh) + ImportBlocks(step, caps, blocks[3..]));
        _sources.CopyTo(blocks[(caps.Length + 4)..]);
        blocks.Sort((one, other) => one.PricePerMwh.CompareTo(other.PricePerMwh));

        var idleMw = Math.Max(0, demandMw - (_grid?.MinImportMw ?? 0)) + exportMw;
        Span<Slice> slices = stackalloc Slice[2 * blocks.Length];
        var (count, fromMw, cost) = (0, 0.0, -exportMw * sellPerMwh);
        foreach (var (widthMw, perMwh) in blocks)
        {
            var toMw = fromMw + widthMw;
            var givenMw = Math.Min(toMw, idleMw) - Math.Max(fromMw, idleMw - _dischargeMw);
            var takenMw = Math.Min(toMw, idleMw + chargeMw) - Math.Max(fromMw, idleMw);
            if (givenMw > 0)
            {
                slices[count++] = new Slice(hours * givenMw / _dischargeEfficiency, (perMwh - _wearPerMwh) * _dischargeEfficiency);
            }

            if (takenMw > 0)
            {
                slices[count++] = new Slice(hours * takenMw * _chargeEfficiency, perMwh / _chargeEfficiency);
            }

            cost += perMwh * Math.Clamp(idleMw + chargeMw - fromMw, 0, widthMw);
            fromMw = toMw;
        }

        slices = slices[..count];
        slices.Sort((one, other) => other.PerMwh.CompareTo(one.PerMwh));
        return new StepCost(hours * cost, hours * chargeMw * _chargeEfficiency, slices.ToArray());
    }

    /// <summary>Fills one block more than there are caps, which are in rising order. Returns all their extra prices together.</summary>
    private double ImportBlocks(Step step, ReadOnlySpan<(double AboveMw, double ExtraPerMwh)> caps, Span<CostSegment> blocks)
    {
        var mostMw = _grid?.MaxImportMw ?? 0;
        var (fromMw, extraPerMwh) = (_grid?.MinImportMw ?? 0, 0.0);
        for (var index = 0; index <= caps.Length; index++)
        {
            var toMw = index < caps.Length ? Math.Clamp(caps[index].AboveMw, fromMw, Math.Max(fromMw, mostMw)) : Math.Max(fromMw, mostMw);
            blocks[index] = new CostSegment(toMw - fromMw, step.BuyPerMwh + extraPerMwh);
            extraPerMwh += index < caps.Length ? caps[index].ExtraPerMwh : 0;
            fromMw = toMw;
        }

        return extraPerMwh;
    }
}
