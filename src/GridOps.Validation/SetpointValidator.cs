using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Validation;

/// <summary>Checks setpoints against the plant's limits and measured state. It knows nothing of how they were chosen.</summary>
public sealed class SetpointValidator
{
    /// <summary>Supply may differ from demand, losses and the declared imbalance by this share of the peak load.</summary>
    private const double BalanceTolerance = 5e-4;

    private readonly Findings _findings = new();
    private readonly Dictionary<Signal, double> _values = [];
    private readonly Site _site;
    private readonly PlantState _state;

    private SetpointValidator(Site site, PlantState state) => (_site, _state) = (site, state);

    public static IReadOnlyList<Violation> Check(Site site, PlantState state, DispatchDecision decision)
    {
        // Only an override may wait. Any other pin that is declared to is checked as if it were not.
        state = state.Without([.. decision.WaitingOverrides.Where(pin => pin.Cause == PinCause.Override)]);
        var validator = new SetpointValidator(site, state.Shedding(decision.Shed));
        validator.Check(decision);
        PinRules.Check(validator._findings, site, state, decision);
        return validator._findings.Violations;
    }

    private void Check(DispatchDecision decision)
    {
        var known = _site.Signals.Where(signal => signal.Quantity.IsSetpoint()).ToHashSet();
        foreach (var (signal, value) in decision.Setpoints)
        {
            _findings.Require(
                known.Contains(signal) && _values.TryAdd(signal, value),
                signal.ToString(),
                null,
                "it is unknown or set twice"
            );
            _findings.Require(double.IsFinite(value), signal.ToString(), null, "it is not a number");
        }

        var outputsMw = new Dictionary<string, double>();
        foreach (var unit in _site.Units)
        {
            if (CheckUnit(unit) is { } powerMw)
            {
                outputsMw[unit.Name] = powerMw;
            }
        }

        _site.Storage.ToList().ForEach(store => outputsMw[store.Name] = CheckStorage(store));
        _site.Renewables.ToList().ForEach(plant => outputsMw[plant.Name] = CheckRenewable(plant));
        foreach (var load in _site.FlexibleLoads)
        {
            outputsMw[load.Name] = -Value(load, Quantity.PowerSetpointMw) ?? double.NaN;
            _findings.Within(-outputsMw[load.Name], 0, load.MaxPowerMw, load.Name, null, "the setpoint in MW");
        }

        foreach (var device in _site.SteppedDevices.Where(device => Value(device, Quantity.PositionSetpoint) is not null))
        {
            var position = Value(device, Quantity.PositionSetpoint).GetValueOrDefault();
            _findings.Require(double.IsInteger(position), device.Name, null, "the position is not a whole number");
            _findings.Within(position, device.MinPosition, device.MaxPosition, device.Name, null, "the position");
            var operationsLeft = Math.Max(
                0,
                (device.MaxOperationsPerDay - _state.OperationsToday.GetValueOrDefault(device.Name)) ?? int.MaxValue
            );
            _findings.Within(
                Math.Abs(position - _state.Positions[device.Name]),
                0,
                operationsLeft,
                device.Name,
                null,
                "the number of steps"
            );
        }

        var isFormed =
            _site.Grid is not null
            || _site.Units.Any(unit => unit.GridForming && outputsMw.ContainsKey(unit.Name))
            || _site.Storage.Any(store => store.GridForming && _state.Storage[store.Name].Available);
        var wasFormed = _site.Units.Any(unit => unit.GridForming && _state.Units[unit.Name].Running);
        _findings.Require(isFormed || !wasFormed, "system", null, "the last grid-forming source is told to stop");

        new ReserveRules(_site, _state, outputsMw).Check(_findings, decision);
        if (decision.Expected is { } flow)
        {
            CheckFlow(flow, outputsMw, decision.ImbalanceMw);
        }
    }

    private double? Value(Asset asset, Quantity quantity) =>
        _values.TryGetValue(new Signal(asset.Name, quantity), out var value) ? value : null;

    /// <summary>Returns the output of a unit that stays online.</summary>
    private double? CheckUnit(ThermalUnit unit)
    {
        var (state, run) = (_state.Units[unit.Name], Value(unit, Quantity.RunCommand));
        _findings.Require(run is 0 or 1, unit.Name, null, "the run command is neither 0 nor 1");
        if (Value(unit, Quantity.ReactiveSetpointMvar) is { } mvar)
        {
            _findings.Within(mvar, unit.MinReactiveMvar, unit.MaxReactiveMvar, unit.Name, null, "the reactive setpoint in Mvar");
        }

        if (run is not 1)
        {
            var mayStop =
                !state.Running
                || !state.Available
                || state.TimeInState >= unit.MinUpTime
                || UnitRules.LimitMw(unit, new Period(_state.Time, Period.QuarterHour)) is null;
            _findings.Require(mayStop, unit.Name, null, "it is told to stop before its minimum up time is over");
            var isOrdered =
                _state.PinOf(unit, Quantity.RunCommand) is not null
                || UnitRules.LimitMw(unit, new Period(_state.Time, Period.QuarterHour)) is null;
            var isStopOnDoubt = state is { Running: true, IsInDoubt: true, StoppingFor: null } && !isOrdered;
            _findings.Require(!isStopOnDoubt, unit.Name, null, "it is told to stop while its readings are in doubt");
            return null;
        }

        var powerMw = Value(unit, Quantity.PowerSetpointMw) ?? double.NaN;
        _findings.Within(powerMw, unit.MinPowerMw, unit.MaxPowerMw, unit.Name, null, "the setpoint in MW");
        if (!state.Running)
        {
            var isRested = state.OnlineAt is not null || state.TimeInState + unit.StartDelay >= unit.MinDownTime;
            _findings.Require(state.Available, unit.Name, null, "it is told to start while unavailable");
            _findings.Require(isRested, unit.Name, null, "it is told to start before its minimum down time is over");
            return null;
        }

        var minutes = _site.Cadences.RealTime.TotalMinutes;
        var stepMw = powerMw - Math.Clamp(state.PowerMw, unit.MinPowerMw, unit.MaxPowerMw);
        _findings.Within(stepMw, -unit.RampDownMwPerMin * minutes, unit.RampUpMwPerMin * minutes, unit.Name, null, "the ramp in MW");
        var isPassing = Math.Abs(stepMw) >= ((stepMw > 0 ? unit.RampUpMwPerMin : unit.RampDownMwPerMin) * minutes) - Findings.Tolerance;
        _findings.Require(
            isPassing
                || _state.PinOf(unit, Quantity.PowerSetpointMw) is { IsMeasured: true }
                || !DispatchValidator.IsProhibited(unit, powerMw),
            unit.Name,
            null,
            "it is told to stay in a prohibited zone"
        );
        if (UnitRules.LimitMw(unit, new Period(_state.Time, _site.Cadences.RealTime)) is { } limitMw)
        {
            var reachableMw = Math.Max(limitMw, powerMw - stepMw - (unit.RampDownMwPerMin * minutes));
            _findings.Within(powerMw, 0, reachableMw, unit.Name, null, "the setpoint under its derating, in MW,");
        }

        return powerMw;
    }

    private double CheckStorage(StorageUnit store)
    {
        var (soc, available) = _state.Storage[store.Name];
        var powerMw = Value(store, Quantity.PowerSetpointMw) ?? double.NaN;
        _findings.Within(
            powerMw,
            available ? -store.MaxChargeMw : 0,
            available ? store.MaxDischargeMw : 0,
            store.Name,
            null,
            "the setpoint in MW"
        );
        var drawnMwh =
            _site.Cadences.RealTime.TotalHours * (powerMw > 0 ? powerMw / store.DischargeEfficiency : powerMw * store.ChargeEfficiency);
        _findings.Within(
            soc - (drawnMwh / store.CapacityMwh),
            Math.Min(soc, store.MinSoc),
            Math.Max(soc, store.MaxSoc),
            store.Name,
            null,
            "the next state of charge"
        );
        CheckConverter(store, powerMw, store.ConverterMva);
        return powerMw;
    }

    private double CheckRenewable(RenewablePlant plant)
    {
        var availableMw = _state.AvailableMw[plant.Name];
        var limitMw = plant.Curtailable ? Value(plant, Quantity.PowerLimitMw) ?? double.NaN : availableMw;
        _findings.Within(limitMw, 0, plant.RatedPowerMw, plant.Name, null, "the limit in MW");
        CheckConverter(plant, limitMw, plant.ConverterMva);
        return Math.Min(limitMw, availableMw);
    }

    private void CheckConverter(Asset source, double powerMw, double? ratingMva)
    {
        if (Value(source, Quantity.ReactiveSetpointMvar) is { } mvar)
        {
            _findings.Within(double.Hypot(powerMw, mvar), 0, ratingMva ?? 0, source.Name, null, "the apparent power in MVA");
        }
    }

    /// <summary>The power flow must be true, be that of these setpoints, and leave the leader where it was told to be.</summary>
    private void CheckFlow(AcSolution flow, Dictionary<string, double> outputsMw, double imbalanceMw)
    {
        AcRules.Check(_findings, _site, flow, null);
        foreach (var asset in _site.Assets.Where(asset => asset.Name != flow.Point.Leader))
        {
            var injection = flow.Point.Injections.GetValueOrDefault(asset.Name);
            if (asset is SteppedDevice)
            {
                _findings.Equal(
                    flow.Point.Positions[asset.Name],
                    Value(asset, Quantity.PositionSetpoint) ?? double.NaN,
                    asset.Name,
                    null,
                    "its position in the power flow"
                );
            }
            else if (asset is not Load)
            {
                var mvar = flow.Point.Injections.ContainsKey(asset.Name) ? Value(asset, Quantity.ReactiveSetpointMvar) : null;
                _findings.Equal(
                    injection.Mw,
                    outputsMw.GetValueOrDefault(asset.Name),
                    asset.Name,
                    null,
                    "its power in the power flow, in MW,"
                );
                _findings.Equal(injection.Mvar, mvar ?? injection.Mvar, asset.Name, null, "its reactive power in the power flow, in Mvar,");
            }
        }

        var toleranceMw = BalanceTolerance * _site.ScaleMw;
        var servedMw = -_site.Loads.Sum(load => flow.Point.Injections.GetValueOrDefault(load.Name).Mw);
        _findings.Equal(
            servedMw,
            Math.Max(0, _state.DemandMw - Math.Max(0, imbalanceMw)),
            "network",
            null,
            "the demand served in MW",
            toleranceMw
        );

        var leaderMw = flow.Point.Injections[flow.Point.Leader].Mw - Math.Min(0, imbalanceMw) - Math.Max(0, imbalanceMw - _state.DemandMw);
        var toldMw = outputsMw.GetValueOrDefault(flow.Point.Leader, double.NaN);
        var (minMw, maxMw) = _site.Grid is { } grid ? (-grid.MaxExportMw, grid.MaxImportMw) : (toldMw, toldMw);
        _findings.Within(leaderMw, minMw - toleranceMw, maxMw + toleranceMw, flow.Point.Leader, null, "the power left to it, in MW,");
    }
}
