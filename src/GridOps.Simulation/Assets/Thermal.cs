using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation.Assets;

internal class SimulatedUnit(ThermalUnit unit) : SimulatedAsset(unit)
{
    public override Source Physics(Surroundings surroundings) => new UnitSource(unit, unit, surroundings.Running.Contains(unit.Name));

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
    private double _stopCost;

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
            _stopCost = unit.StopCost;
        }

        // A derating is physical. An outage is only a plan, which takes effect when someone stops the unit.
        MinMw = _isRunning ? unit.MinPowerMw : 0;
        MaxMw = _isRunning ? Math.Min(unit.CeilingMwIn(new Period(now - step, step)), DeratedMw) : 0;
        TargetMw = Math.Min(TargetMw, MaxMw);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        var perHour = unit.Cost.PerHourAt(PowerMw) + (unit.Valves?.PerHourAt(PowerMw - unit.MinPowerMw) ?? 0);
        var cost = (_isRunning ? step.TotalHours * perHour : 0) + (_startCost ?? 0) + _stopCost;
        account = account with { Cost = account.Cost + cost, Starts = account.Starts + (_startCost is null ? 0 : 1) };
        _startCost = null;
        _stopCost = 0;
        return account;
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.Running ? (_isRunning ? 1 : 0) : base.Measure(quantity);
}
