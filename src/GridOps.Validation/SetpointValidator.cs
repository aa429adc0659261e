using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Validation.Assets;

namespace GridOps.Validation;

/// <summary>Checks setpoints against the plant's limits and measured state. It knows nothing of how they were chosen.</summary>
public sealed class SetpointValidator
{
    /// <summary>Supply may differ from demand, losses and the declared imbalance by this share of the peak load.</summary>
    private const double BalanceTolerance = 5e-4;

    /// <summary>The grid takes what the losses leave, which is known to this share of the peak load.</summary>
    private const double ReserveTolerance = 1e-3;

    private readonly Findings _findings = new();
    private readonly Dictionary<Signal, double> _values = [];
    private readonly Site _site;
    private readonly PlantState _state;
    private readonly SetpointCheck _check;

    private SetpointValidator(Site site, PlantState state)
    {
        _site = site;
        _state = state;
        _check = new SetpointCheck(_findings, site, state, _values);
    }

    public static IReadOnlyList<Violation> Check(Site site, PlantState state, DispatchDecision decision)
    {
        // Only an override may wait. Any other pin that is declared to is checked as if it were not.
        state = state.Without([.. decision.WaitingOverrides.Where(pin => pin.Cause == PinCause.Override)]);
        var validator = new SetpointValidator(site, state.Shedding(decision.Shed));
        validator.Check(decision);
        validator.CheckPins(decision);
        validator.CheckShedOrder(decision);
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
        foreach (var asset in _site.Assets.Where(asset => asset.IsDispatched || asset.Setpoints(_site.Network).Any()))
        {
            if (AssetRules.For(asset).CheckSetpoints(_check) is { } injectionMw)
            {
                outputsMw[asset.Name] = injectionMw;
            }
        }

        var isFormed = _site.LeadOrder.Any(source =>
            source.Machine is null ? _state.IsOnline(source) != false : outputsMw.ContainsKey(source.Name)
        );
        var wasFormed = _site.Machines.Any(unit => unit.GridForming && _state.Units[unit.Name].Running);
        _findings.Require(isFormed || !wasFormed, "system", null, "the last grid-forming source is told to stop");
        CheckReserve(decision, outputsMw);
        if (decision.Expected is { } flow)
        {
            CheckFlow(flow, outputsMw, decision.ImbalanceMw);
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
                    _check.Value(asset, Quantity.PositionSetpoint) ?? double.NaN,
                    asset.Name,
                    null,
                    "its position in the power flow"
                );
            }
            else if (asset is not Load)
            {
                var mvar = flow.Point.Injections.ContainsKey(asset.Name) ? _check.Value(asset, Quantity.ReactiveSetpointMvar) : null;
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

    /// <summary>A dispatch declares the reserve that its setpoints leave, and no less of a need than the site's rule has.</summary>
    private void CheckReserve(DispatchDecision decision, Dictionary<string, double> outputsMw)
    {
        var rule = _site.Reserve;
        var toleranceMw = ReserveTolerance * _site.ScaleMw;
        var reservesMw = _site
            .Dispatched.Where(asset => outputsMw.ContainsKey(asset.Name))
            .ToDictionary(asset => asset, asset => AssetRules.For(asset).ReserveMw(_check, outputsMw[asset.Name]));
        if (_site.Grid is null || decision.Expected is not null)
        {
            var importMw = _state.DemandMw + (decision.Expected?.LossMw ?? 0) - decision.ImbalanceMw - outputsMw.Values.Sum();
            var gridMw = _site.Grid is { } grid ? AssetRules.For(grid).ReserveMw(_check, importMw) : 0;
            _findings.Equal(
                decision.ReserveMw,
                reservesMw.Values.Sum() + gridMw,
                "system",
                null,
                "the declared reserve in MW",
                toleranceMw
            );
        }

        var survivingMw = (1 - rule.RenewableShare) * _site.Renewables.Sum(plant => _state.AvailableMw[plant.Name]);
        var atRiskMw = Math.Max(0, _site.Renewables.Sum(plant => outputsMw[plant.Name]) - survivingMw);
        var neededMw = reservesMw
            .Where(each => rule.CoversLargestUnit && each.Key.Machine is not null)
            .Select(each => outputsMw[each.Key.Name] + each.Value)
            .Append(rule.FixedMw + (rule.LoadShare * _state.DemandMw) + atRiskMw)
            .Max();
        _findings.Within(
            decision.RequiredReserveMw,
            neededMw - toleranceMw,
            double.MaxValue,
            "system",
            null,
            "the declared need of reserve in MW"
        );
    }

    private void CheckPins(DispatchDecision decision)
    {
        var assets = _site.Assets.Where(asset => asset.Setpoints(_site.Network).Any()).ToDictionary(asset => asset.Name);
        foreach (var (signal, value) in decision.Setpoints.Where(each => assets.ContainsKey(each.Signal.Asset)))
        {
            var asset = assets[signal.Asset];
            if (_state.PinOf(asset, signal.Quantity) is { } pin)
            {
                _findings.Require(
                    AssetRules.For(asset).Respects(_check, pin, value),
                    $"{signal}",
                    null,
                    $"it goes against its pin ({pin.Cause})"
                );
            }

            var isAsDeclared = signal.Quantity != Quantity.ConnectCommand || value == (decision.Shed.Contains(asset.Name) ? 0 : 1);
            _findings.Require(isAsDeclared, asset.Name, null, "its command is not what the balance assumes");
        }
    }

    private void CheckShedOrder(DispatchDecision decision)
    {
        var free = _site.Loads.Where(load => load.ShedPriority is not null && _state.PinOf(load, Quantity.ConnectCommand) is null).ToList();
        var isInOrder =
            from shed in free.Where(load => decision.Shed.Contains(load.Name))
            from kept in free.Where(load => !decision.Shed.Contains(load.Name))
            select shed.ShedPriority <= kept.ShedPriority || (_state.Shed.Contains(shed.Name) && !_state.Shed.Contains(kept.Name));
        _findings.Require(!isInOrder.Contains(false), "system", null, "a load is shed or restored out of its order");
    }
}
