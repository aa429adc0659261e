using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using GridOps.Solvers.Milp;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedHydro(HydroPlant plant) : SimulatedUnit(plant.Machine)
{
    /// <summary>The rival spends water above its rule level over this long.</summary>
    private const double RuleHours = 4;

    /// <summary>Where a simulation begins, and what the rival keeps to.</summary>
    public static double RuleLevelMwh(HydroPlant plant) => plant.EndMwh ?? plant.ReservoirMwh / 2;

    public static double LevelMwh(HydroPlant plant, Meters read) =>
        plant.Window is null ? 0 : read(plant, Quantity.Soc) * plant.ReservoirMwh;

    public override Source Physics(Surroundings surroundings) => new HydroSource(plant, surroundings.Running.Contains(plant.Name));

    /// <summary>With its pumps. It may spill whatever it likes.</summary>
    public override void AddTo(BoundModel bound)
    {
        var outputMw = bound.AddMachine(plant.Machine);
        var pumps = bound.Site.Others.OfType<HydroPump>().Where(pump => pump.Plant == plant.Name).ToList();
        var filledMw = new List<LinearExpression>();
        foreach (var (t, period) in bound.Periods.Index())
        {
            var mw = BoundModel.MinutesOf(period).Max(plant.InflowMwAt) - outputMw[t] - bound.Model.AddVariable();
            foreach (var pump in pumps)
            {
                var pumpedMw = bound.Model.AddVariable(0, pump.MaxPowerMw);
                bound.Inject(t, -1 * pumpedMw);
                mw += pump.Efficiency * pumpedMw;
            }

            filledMw.Add(mw);
        }

        bound.AddStore(plant, filledMw);
    }

    /// <summary>
    /// By a rule curve. The inflow and the water above the rule level are free, and the rest is a last resort. Where water has a value,
    /// only what would overflow is free, and the rest down to any end level goes at that value.
    /// </summary>
    public override ThermalUnit RivalsMachine(Site site, Meters read, DateTimeOffset now)
    {
        var unit = plant.Machine;
        var levelMwh = LevelMwh(plant, read);
        var mostMw = Math.Min(unit.MaxPowerMw, plant.InflowMwAt(now) + (levelMwh / site.Reserve.StorageDuration.TotalHours));
        if (mostMw <= unit.MinPowerMw)
        {
            return unit with { Outages = [new Outage(DateTimeOffset.MinValue, DateTimeOffset.MaxValue)] };
        }

        var freeMw = Math.Max(plant.MinFlowMw, FlowAbove(plant.WaterValuePerMwh is null ? RuleLevelMwh(plant) : 0.95 * plant.ReservoirMwh));
        var valuedMw = plant.WaterValuePerMwh is null ? freeMw : Math.Max(freeMw, FlowAbove(plant.EndMwh ?? 0));
        var lastResortPerMwh = new Penalties(site.ShortfallPrices).StoredEnergy;
        var cornersMw = new[] { unit.MinPowerMw, freeMw, valuedMw, mostMw }
            .Select(mw => Math.Clamp(mw, unit.MinPowerMw, mostMw))
            .Distinct();
        return unit with { MaxPowerMw = mostMw, Cost = new PiecewiseCost([.. cornersMw.Select(mw => new CostPoint(mw, CostPerHour(mw)))]) };

        double FlowAbove(double keptMwh) => plant.InflowMwAt(now) + ((levelMwh - keptMwh) / RuleHours);

        double CostPerHour(double mw) =>
            unit.Cost.PerHourAt(mw)
            + ((plant.WaterValuePerMwh ?? 0) * Math.Max(0, mw - freeMw))
            + (lastResortPerMwh * Math.Max(0, mw - valuedMw));
    }

    public override double WorthPerMwh(double usualPerMwh, double cheapestPerMwh) => plant.WaterValuePerMwh ?? cheapestPerMwh;
}

internal sealed class SimulatedHydroPump(HydroPump pump) : SimulatedAsset(pump)
{
    public override Source Physics(Surroundings surroundings) =>
        new HydroPumpSource(pump, () => (HydroSource)surroundings.SourceNamed(pump.Plant));

    /// <summary>Its plant adds it.</summary>
    public override void AddTo(BoundModel bound) { }

    public override bool CanSuffer(FaultKind kind) => false;

    public override double RivalsSurplusMw(Site site, Meters read)
    {
        var plant = pump.PlantIn(site);
        var isBlocked = pump.IsReversible && (read(plant, Quantity.Running) != 0 || read(plant, Quantity.Available) == 0);
        return isBlocked || SimulatedHydro.LevelMwh(plant, read) >= 0.999 * plant.ReservoirMwh ? 0 : pump.MaxPowerMw;
    }
}

/// <summary>
/// Its turbine passes no more water than there is, even if that is below its minimum. Its bypass keeps up the least flow.
/// </summary>
internal sealed class HydroSource(HydroPlant plant, bool running) : UnitSource(plant, plant.Machine, running)
{
    private double _waterMw;

    public double LevelMwh { get; private set; } = SimulatedHydro.RuleLevelMwh(plant);

    public double RoomMwh => plant.ReservoirMwh - LevelMwh;

    public override double CapabilityMw => Math.Min(base.CapabilityMw, _waterMw);

    public override void StartWith(double soc) => LevelMwh = soc * plant.ReservoirMwh;

    public void Fill(double energyMwh) => LevelMwh = Math.Clamp(LevelMwh + energyMwh, 0, plant.ReservoirMwh);

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        _waterMw = plant.InflowMwAt(now - (step / 2)) + (LevelMwh / Math.Max(step.TotalHours, 1e-9));
        MaxMw = Math.Min(MaxMw, _waterMw);
        MinMw = Math.Min(MinMw, MaxMw);
        TargetMw = Math.Min(TargetMw, MaxMw);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        Fill(step.TotalHours * (plant.InflowMwAt(now - (step / 2)) - Math.Max(PowerMw, plant.MinFlowMw)));
        return base.Settle(account, now, step);
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.Soc ? LevelMwh / plant.ReservoirMwh : base.Measure(quantity);
}

/// <summary>
/// Its power is negative here, as an injection. Its own interlocks stop it at a full reservoir, and while its machine
/// generates or has tripped.
/// </summary>
internal sealed class HydroPumpSource(HydroPump pump, Func<HydroSource> plant) : Source(pump)
{
    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        var roomMw = plant().RoomMwh / pump.Efficiency / Math.Max(step.TotalHours, 1e-9);
        var mostMw =
            pump.IsReversible && (plant().IsOnline || plant().Measure(Quantity.Available) == 0) ? 0 : Math.Min(pump.MaxPowerMw, roomMw);
        TargetMw = -Math.Clamp(command(Quantity.PowerSetpointMw), 0, mostMw);
        MinMw = TargetMw;
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        plant().Fill(-step.TotalHours * pump.Efficiency * PowerMw);
        return account;
    }

    public override double Measure(Quantity quantity) => 0 - PowerMw;
}
