using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation.Assets;

internal class SimulatedUnit(ThermalUnit unit) : SimulatedAsset(unit)
{
    public override Source Physics(Surroundings surroundings) => new UnitSource(unit, unit, surroundings.Running.Contains(unit.Name));

    public override void AddTo(BoundModel bound) => bound.AddMachine(unit);

    public override bool CanSuffer(FaultKind kind) => kind is FaultKind.Trip or FaultKind.FailedStart or FaultKind.Derating;
}

/// <summary>A machine. Other kinds that have one build on this.</summary>
internal class UnitSource(Asset asset, ThermalUnit unit, bool running) : Source(asset)
{
    private bool _isRunning = running;
    private bool _isToldToRun = running;
    private DateTimeOffset? _onlineAt;
    private DateTimeOffset? _stoppedAt;
    private double? _startCost;
    private bool _hasStopped;
    private double _runHours;
    private double _fuelUsed;
    private int _starts;

    public override AssetTotals Totals =>
        base.Totals with
        {
            RunHours = _runHours,
            Starts = _starts,
            Fuel = unit.Burns?.Fuel,
            FuelUsed = _fuelUsed,
        };

    public override bool IsOnline => _isRunning;

    public override bool IsLeaving => !_isToldToRun;

    public override double CapabilityMw => IsAvailable && (_isRunning || !FailsToStart) ? DeratedMw : 0;

    private bool FailsToStart => Conditions.Of(FaultKind.FailedStart, unit.Name) is not null;

    private double DeratedMw => Math.Max(unit.MinPowerMw, Conditions.SupplyShare(unit) * unit.MaxPowerMw);

    public override void Trip(DateTimeOffset now)
    {
        base.Trip(now);
        _stoppedAt = _isRunning ? now : _stoppedAt;
        _isRunning = false;
        _onlineAt = null;
    }

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        _isToldToRun = command(Quantity.RunCommand) != 0 && IsAvailable;

        // A command that this step sees was given at its beginning.
        _onlineAt = _isToldToRun && !_isRunning && !FailsToStart ? _onlineAt ?? now - step + unit.StartDelay : null;
        if (_onlineAt <= now)
        {
            _isRunning = true;
            _onlineAt = null;
            _startCost = unit.StartCostAfter((now - _stoppedAt) ?? TimeSpan.MaxValue);
        }

        var fromMw = Math.Clamp(TargetMw, unit.MinPowerMw, unit.MaxPowerMw);
        var wantedMw = _isToldToRun ? Math.Clamp(command(Quantity.PowerSetpointMw), unit.MinPowerMw, unit.MaxPowerMw) : unit.MinPowerMw;
        var minutes = Math.Max(step.TotalMinutes, double.Epsilon);
        TargetMw = Math.Clamp(wantedMw, fromMw - (unit.RampDownMwPerMin * minutes), fromMw + (unit.RampUpMwPerMin * minutes));

        // It unloads to its minimum before its breaker opens.
        if (_isRunning && !_isToldToRun && TargetMw <= unit.MinPowerMw)
        {
            _isRunning = false;
            _stoppedAt = now - step;
            _hasStopped = true;
        }

        // A derating is physical. An outage is only a plan, which takes effect when someone stops the unit.
        MinMw = _isRunning ? unit.MinPowerMw : 0;
        MaxMw = _isRunning ? Math.Min(unit.CeilingMwIn(new Period(now - step, step)), DeratedMw) : 0;
        TargetMw = Math.Min(TargetMw, MaxMw);
    }

    /// <summary>Idling is in the prices of a start and a stop, and is billed as the fuel that it is.</summary>
    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        var starts = _startCost is null ? 0 : 1;
        var hours = _isRunning ? step.TotalHours : 0;
        var idleHours = (starts * unit.WarmUp.TotalHours) + (_hasStopped ? unit.CoolDown.TotalHours : 0);
        var idleCost = idleHours > 0 ? idleHours * unit.IdleCostPerHour : 0;
        var perHour = unit.BilledCost.PerHourAt(PowerMw) + (unit.Valves?.PerHourAt(PowerMw - unit.MinPowerMw) ?? 0);
        var burnt = unit.Burns is { } use ? (hours * use.PerHourAt(PowerMw)) + (idleHours * use.PerHourAt(0)) : 0;
        var carbon = burnt * (unit.Burns?.Fuel.CarbonPrice ?? 0);
        account = Charge(account, BillItem.Fuel, (hours * perHour) + idleCost - carbon);
        account = Charge(account, BillItem.Carbon, carbon);
        account = Charge(account, BillItem.Starts, (_startCost ?? 0) + (_hasStopped ? unit.StopCost : 0) - idleCost);
        _runHours += hours + idleHours;
        _fuelUsed += burnt;
        _starts += starts;
        _startCost = null;
        _hasStopped = false;
        return starts == 0 ? account : account with { Starts = account.Starts + starts };
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.Running ? (_isRunning ? 1 : 0) : base.Measure(quantity);
}
