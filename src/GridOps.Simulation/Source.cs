using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation;

/// <summary>A simulated source of active power: where its own control puts it, and how far the frequency can push it from there.</summary>
internal abstract class Source(Asset asset)
{
    /// <summary>A tripped source is available again after this.</summary>
    public static readonly TimeSpan RepairTime = TimeSpan.FromHours(2);

    private DateTimeOffset _repairedAt;

    public Asset Asset { get; } = asset;

    public virtual bool IsOnline => IsAvailable;

    /// <summary>A source on its way out hands over the lead.</summary>
    public virtual bool IsLeaving => false;

    public double TargetMw { get; protected set; }

    public double MinMw { get; protected set; }

    public double MaxMw { get; protected set; }

    public double PowerMw { get; set; }

    public double ReactiveMvar { get; set; }

    /// <summary>The faults that hold in the step under way.</summary>
    public Conditions Conditions { get; set; }

    /// <summary>The most that it could give if it were online; 0 where it cannot be.</summary>
    public virtual double CapabilityMw => IsAvailable ? MaxMw : 0;

    protected bool IsAvailable { get; private set; } = true;

    public virtual void Trip(DateTimeOffset now) => (IsAvailable, _repairedAt) = (false, now + RepairTime);

    /// <summary>Its protection keeps it off while its section is dead.</summary>
    public void CutOff(DateTimeOffset now)
    {
        var repairedAt = _repairedAt;
        Trip(now);
        _repairedAt = repairedAt > now ? repairedAt : now.AddTicks(1);
    }

    /// <summary>Sets the target and the range for a step that ends at <paramref name="now"/>.</summary>
    public virtual void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step) => IsAvailable |= now >= _repairedAt;

    /// <summary>Takes the consequences of the step's output, and enters them in the account.</summary>
    public abstract Account Settle(Account account, DateTimeOffset now, TimeSpan step);

    public virtual double Measure(Quantity quantity) =>
        quantity switch
        {
            Quantity.Available => IsAvailable ? 1 : 0,
            Quantity.ReactiveMvar => ReactiveMvar,
            _ => PowerMw,
        };
}

internal sealed class SimulatedUnit(ThermalUnit unit, bool running) : Source(unit)
{
    private bool _isRunning = running;
    private bool _isToldToRun = running;
    private DateTimeOffset? _onlineAt;
    private DateTimeOffset? _stoppedAt;
    private double? _startCost;
    private double _stopCost;

    public override bool IsOnline => _isRunning;

    public override bool IsLeaving => !_isToldToRun;

    public override double CapabilityMw => IsAvailable && (_isRunning || !FailsToStart) ? DeratedMw : 0;

    private bool FailsToStart => Conditions.Of(FaultKind.FailedStart, unit.Name) is not null;

    private double DeratedMw => Math.Max(unit.MinPowerMw, Conditions.SupplyShare(unit) * unit.MaxPowerMw);

    public override void Trip(DateTimeOffset now)
    {
        base.Trip(now);
        (_stoppedAt, _isRunning, _onlineAt) = (_isRunning ? now : _stoppedAt, false, null);
    }

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        _isToldToRun = command(Quantity.RunCommand) != 0 && IsAvailable;

        // A command that this step sees was given at its beginning.
        _onlineAt = _isToldToRun && !_isRunning && !FailsToStart ? _onlineAt ?? now - step + unit.StartDelay : null;
        if (_onlineAt <= now)
        {
            (_isRunning, _onlineAt, _startCost) = (true, null, unit.StartCostAfter((now - _stoppedAt) ?? TimeSpan.MaxValue));
        }

        var fromMw = Math.Clamp(TargetMw, unit.MinPowerMw, unit.MaxPowerMw);
        var wantedMw = _isToldToRun ? Math.Clamp(command(Quantity.PowerSetpointMw), unit.MinPowerMw, unit.MaxPowerMw) : unit.MinPowerMw;
        var minutes = Math.Max(step.TotalMinutes, double.Epsilon);
        TargetMw = Math.Clamp(wantedMw, fromMw - (unit.RampDownMwPerMin * minutes), fromMw + (unit.RampUpMwPerMin * minutes));

        // It unloads to its minimum before its breaker opens.
        if (_isRunning && !_isToldToRun && TargetMw <= unit.MinPowerMw)
        {
            (_isRunning, _stoppedAt, _stopCost) = (false, now - step, unit.StopCost);
        }

        // A derating is physical. An outage is only a plan, which takes effect when someone stops the unit.
        var maxMw = new Period(now - step, step) is var period && unit.IsOutIn(period) ? unit.MaxPowerMw : unit.MaxPowerMwIn(period);
        maxMw = Math.Min(maxMw, DeratedMw);
        (TargetMw, MinMw, MaxMw) = _isRunning ? (Math.Min(TargetMw, maxMw), unit.MinPowerMw, maxMw) : (0, 0, 0);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        var perHour = unit.Cost.PerHourAt(PowerMw) + (unit.Valves?.PerHourAt(PowerMw - unit.MinPowerMw) ?? 0);
        var cost = (_isRunning ? step.TotalHours * perHour : 0) + (_startCost ?? 0) + _stopCost;
        account = account with { Cost = account.Cost + cost, Starts = account.Starts + (_startCost is null ? 0 : 1) };
        (_startCost, _stopCost) = (null, 0);
        return account;
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.Running ? (_isRunning ? 1 : 0) : base.Measure(quantity);
}

/// <summary>The window of the site file is the plan's; the device itself runs from empty to full.</summary>
internal sealed class SimulatedStore(StorageUnit store) : Source(store)
{
    private double _soc = store.EndSoc;

    private double CapacityMwh => store.CapacityMwh * (Conditions.Of(FaultKind.BatteryError, store.Name)?.Size ?? 1);

    /// <summary>A battery that has lost a quarter of its capacity has lost 5% each way too.</summary>
    private double Wear => 1 - (0.2 * Math.Max(0, 1 - (CapacityMwh / store.CapacityMwh)));

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        var hours = Math.Max(step.TotalHours, 1e-9);
        var takesCharge = IsOnline && Conditions.Of(FaultKind.NoCharge, store.Name) is null;
        MinMw = takesCharge ? -Math.Min(store.MaxChargeMw, (1 - _soc) * CapacityMwh / (Wear * store.ChargeEfficiency) / hours) : 0;
        MaxMw = IsOnline
            ? Math.Min(Conditions.SupplyShare(store) * store.MaxDischargeMw, _soc * CapacityMwh * Wear * store.DischargeEfficiency / hours)
            : 0;
        TargetMw = Math.Clamp(command(Quantity.PowerSetpointMw), MinMw, MaxMw);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        var drawnMw = PowerMw > 0 ? PowerMw / (Wear * store.DischargeEfficiency) : PowerMw * Wear * store.ChargeEfficiency;
        _soc = Math.Clamp(_soc - (drawnMw * step.TotalHours / CapacityMwh), 0, 1);
        return account with { Cost = account.Cost + (step.TotalHours * store.WearCostPerMwh * Math.Max(0, PowerMw)) };
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.Soc ? _soc : base.Measure(quantity);
}

/// <summary>Any plant gives way to a rising frequency, as grid codes require, whether or not it takes a limit.</summary>
internal sealed class SimulatedRenewable(RenewablePlant plant, Func<DateTimeOffset, double> availablePu) : Source(plant)
{
    private double _availableMw;

    public override double CapabilityMw => _availableMw;

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        _availableMw = IsOnline ? plant.RatedPowerMw * Math.Clamp(availablePu(now) * Conditions.WeatherFactor(plant), 0, 1) : 0;
        MaxMw = TargetMw = plant.Curtailable ? Math.Clamp(command(Quantity.PowerLimitMw), 0, _availableMw) : _availableMw;
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step) =>
        account with
        {
            CurtailedMwh = account.CurtailedMwh + (step.TotalHours * (_availableMw - PowerMw)),
        };

    public override double Measure(Quantity quantity) => quantity == Quantity.AvailableMw ? _availableMw : base.Measure(quantity);
}

internal sealed class SimulatedGrid(GridConnection grid, TimeZoneInfo zone) : Source(grid)
{
    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        (MinMw, MaxMw) = (-grid.MaxExportMw, grid.MaxImportMw);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        var price = (PowerMw > 0 ? grid.BuyPrice : grid.SellPrice).PerMwhAt(now - (step / 2), zone);
        return account with { Cost = account.Cost + (step.TotalHours * price * PowerMw) };
    }
}

/// <summary>Its power is negative here, as an injection. It drops off before other demand is shed.</summary>
internal sealed class SimulatedFlexibleLoad(FlexibleLoad load, TimeZoneInfo zone) : Source(load)
{
    private Period? _window;
    private double _dueMwh;
    private double _missedMwh;

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        var window = load.Need?.WindowsIn(new Period(now - step, TimeSpan.FromTicks(1)), zone).Cast<Period?>().FirstOrDefault();
        if (window != _window)
        {
            // One that was open when the simulation began needs only its share.
            var shareLeft = step == TimeSpan.Zero && window is { } open ? (open.End - now) / open.Duration : 1;
            (_window, _missedMwh, _dueMwh) = (window, _dueMwh, window is null ? 0 : shareLeft * (load.Need?.EnergyMwh ?? 0));
        }

        var mostMw = load.Need is null ? load.MaxPowerMw : Math.Min(load.MaxPowerMw, _dueMwh / Math.Max(step.TotalHours, 1e-9));
        MinMw = TargetMw = -Math.Clamp(command(Quantity.PowerSetpointMw), 0, mostMw);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        account = account with
        {
            Cost = account.Cost + (step.TotalHours * load.InterruptionCostPerMwh * (load.MaxPowerMw + PowerMw)),
            ServedMwh = account.ServedMwh - (step.TotalHours * PowerMw),
            UnservedMwh = account.UnservedMwh + (_missedMwh > 1e-6 ? _missedMwh : 0),
        };
        (_dueMwh, _missedMwh) = (Math.Max(0, _dueMwh + (step.TotalHours * PowerMw)), 0);
        return account;
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.EnergyDueMwh ? _dueMwh : 0 - PowerMw;
}
