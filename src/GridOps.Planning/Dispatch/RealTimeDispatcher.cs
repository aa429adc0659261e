using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Assets;
using GridOps.Planning.PowerFlow;
using GridOps.Planning.VoltVar;

namespace GridOps.Planning.Dispatch;

/// <summary>
/// The setpoints for the next interval: active power by merit order around the plan, then Volt/VAR, with AC losses covered, (25).
/// </summary>
public sealed class RealTimeDispatcher
{
    private const double LeaderDeadband = 0.02;
    private const double LossToleranceMw = 1e-6;
    private const int MaxLossRounds = 20;

    private readonly Site _site;
    private readonly PlantState _state;
    private readonly Plan _plan;
    private readonly int _period;
    private readonly UnitSwitching _switching;
    private readonly List<LiveAsset> _online;
    private List<Bid> _bids;
    private bool _isStrained;

    /// <param name="site">Under the state's pins.</param>
    /// <param name="state">With the demand that is left after shedding, and without the overrides that wait.</param>
    /// <param name="plan">The plan in force.</param>
    /// <param name="switching">Which units run.</param>
    /// <param name="waiting">Those overrides.</param>
    private RealTimeDispatcher(Site site, PlantState state, Plan plan, UnitSwitching switching, List<Pin> waiting)
    {
        _site = site;
        _state = state;
        _plan = plan;
        _switching = switching;
        _period = plan.PeriodAt(state.Time) ?? 0;
        _online = LiveAsset
            .AllOf(site, state)
            .FindAll(each => each.Asset.Machine is { } unit ? switching.Online.Contains(unit) : each.IsOnline);
        var steered = new SteeredBids(site, state, switching, waiting);
        _bids = _online.ConvertAll(each => steered.Of(each.BidAround(plan, _period) with { GridForming = each.Asset.FormsGrid }));
        var online = switching
            .Online.Where(unit => state.PinnedMwOf(unit) is null && (unit.ProhibitedZones.Count > 0 || !steered.Steers(unit)))
            .Select(unit => (unit, unit.CeilingMwIn(new Period(state.Time, site.Cadences.RealTime))));
        _bids = RippledBids.Apply(_bids, online, state.DemandMw + plan.Problem.LossMw[_period]);
    }

    /// <summary>The site must be under the state's pins.</summary>
    public static DispatchDecision Decide(Site site, PlantState state, Plan plan)
    {
        var period = plan.PeriodAt(state.Time) ?? throw new ArgumentException("The plan does not cover this time.", nameof(plan));
        var lossMw = plan.Problem.LossMw[period];
        var shed = LoadShedding.Decide(site, state, lossMw);
        var waiting = LoadShedding.WaitingOverrides(site, state, lossMw);
        var switching = new UnitSwitching(site, state, plan);
        var decision = new RealTimeDispatcher(site, state.Without(waiting).Shedding(shed), plan, switching, waiting).Decide();
        var loads = site.Loads.Where(load => load.ShedPriority is not null).ToLookup(load => shed.Contains(load.Name));
        return decision with
        {
            Shed = shed,
            WaitingOverrides = waiting,
            Setpoints =
            [
                .. loads[true].Select(load => To(load, Quantity.ConnectCommand, 0)),
                .. decision.Setpoints,
                .. loads[false].Select(load => To(load, Quantity.ConnectCommand, 1)),
            ],
        };
    }

    private DispatchDecision Decide()
    {
        var lossMw = _plan.Problem.LossMw[_period];
        var outputsMw = Clear(lossMw);
        var settings = new OperatingPoint("", _state.ReactiveMvar.ToDictionary(q => q.Key, q => new Power(0, q.Value)), _state.Positions);
        var control = new VoltageControl(_site, _state, _plan.Network[_period]?.Positions ?? _state.Positions);
        var (flow, isStrained) = PointOf(outputsMw, lossMw, settings) is { } start ? control.Adjust(start, Limits(outputsMw)) : default;
        if (isStrained && flow is not null && control.Redispatch(flow.Point, _bids) is { } relieved)
        {
            // The moved outputs are pinned, and the leader alone follows the losses.
            var leader = relieved.Point.Leader;
            _bids = _bids.ConvertAll(bid => bid.Source == leader ? bid : bid.PinnedAt(relieved.Point.Injections[bid.Source].Mw));
            _isStrained = true;
            lossMw = relieved.LossMw;
            outputsMw = Clear(lossMw);
            flow = PointOf(outputsMw, lossMw, relieved.Point) is { } point ? Feeder.Solve(_site, point) : null;
        }

        for (var round = 0; round < MaxLossRounds && flow is not null && Math.Abs(flow.LossMw - lossMw) > LossToleranceMw; round++)
        {
            _bids = RippledBids.Near(_bids, outputsMw, 2 * Math.Abs(flow.LossMw - lossMw));
            lossMw = flow.LossMw;
            outputsMw = Clear(lossMw);
            flow = PointOf(outputsMw, lossMw, flow.Point) is { } point ? Feeder.Solve(_site, point) : null;
        }

        var renewableMw = _site.Renewables.Sum(plant => outputsMw[plant.Name]);
        var plannedMw = _plan.Parts.Where(part => part.Asset is not RenewablePlant).Sum(part => part.InjectionMw(_period));
        var reservesMw = _online.ToDictionary(each => each.Asset.Name, each => each.ReserveMw(outputsMw[each.Asset.Name]));
        var largestMw = _switching.Online.Select(unit => outputsMw[unit.Name] + reservesMw[unit.Name]).DefaultIfEmpty().Max();
        return new DispatchDecision
        {
            Setpoints = [.. Setpoints(outputsMw, flow)],
            Expected = flow,
            ImbalanceMw = _state.DemandMw + lossMw - outputsMw.Values.Sum(),
            ReserveMw = reservesMw.Values.Sum(),
            RequiredReserveMw = Math.Max(
                Room.RequiredReserveMw(_site.Reserve, _state.DemandMw, renewableMw, _state.AvailableMw.Values.Sum())
                    + _plan.Problem.ExtraReserveMw.ElementAtOrDefault(_period),
                _site.Reserve.CoversLargestUnit ? largestMw : 0
            ),
            DeviationMw = outputsMw.Values.Sum() - renewableMw - plannedMw,
            IsByValue = StoreBids.AreByValue(_plan, _period, _state),
            HeldUnits = [.. _switching.Held.Select(unit => unit.Name)],
            CalledUnits = [.. _switching.Called.Select(unit => unit.Name)],
        };
    }

    private Dictionary<string, double> Clear(double lossMw)
    {
        if (_site.Grid is not null)
        {
            return MeritOrder.Clear(_bids, _state.DemandMw + lossMw);
        }

        // A pinned source keeps no headroom.
        var ranges = _online
            .Zip(_bids, (each, bid) =>
                (each.Asset.FormsGrid, Range: each.PinnedMw is null ? each.Asset.OnlineRange : new(bid.MinMw, bid.MinMw))
            )
            .Where(each => each.FormsGrid)
            .ToList();
        var minMw = ranges.Sum(each => each.Range.LowMw) + _site.Reserve.HeadroomDownMw;
        var maxMw = ranges.Sum(each => each.Range.HighMw) - _site.Reserve.HeadroomUpMw;
        return MeritOrder.Clear(_bids, _state.DemandMw + lossMw, minMw, maxMw);
    }

    private Dictionary<string, double> Limits(Dictionary<string, double> outputsMw)
    {
        var roomMw = _state.UnknownAvailability.Count == 0 ? 0 : LeadersRoomMw(outputsMw) / _state.UnknownAvailability.Count;
        return _online.ToDictionary(each => each.Asset.Name, each => each.ToldMw(outputsMw[each.Asset.Name], _isStrained, roomMw));
    }

    /// <summary>How much more the leader could give way to, beyond its headroom. On a network the voltages may not allow that.</summary>
    private double LeadersRoomMw(Dictionary<string, double> outputsMw)
    {
        var leader = _site.LeadOrder.Select(source => _bids.Find(bid => bid.Source == source.Name)).FirstOrDefault(bid => bid is not null);
        return leader is null || _site.Network.Buses.Count > 1 ? 0 : outputsMw[leader.Source] - leader.MinMw - _site.Reserve.HeadroomDownMw;
    }

    /// <summary>Null where no source holds the voltage. Demand that cannot be served is taken off all loads alike.</summary>
    private OperatingPoint? PointOf(Dictionary<string, double> outputsMw, double lossMw, OperatingPoint settings)
    {
        var limitsMw = Limits(outputsMw);
        var injections = _site
            .Assets.Where(asset => outputsMw.ContainsKey(asset.Name))
            .ToDictionary(
                source => source.Name,
                source => new Power(
                    outputsMw[source.Name],
                    ReactiveRange
                        .Of(source, limitsMw[source.Name])
                        .Clamp(settings.Injections.GetValueOrDefault(source.Name).Mvar)
                )
            );
        var served = _state.DemandMw > 0 ? Math.Clamp((outputsMw.Values.Sum() - lossMw) / _state.DemandMw, 0, 1) : 1;
        foreach (var (load, demand) in _state.Demand)
        {
            injections[load] = new Power(-served * demand.Mw, -served * demand.Mvar);
        }

        var leader = _site.LeadOrder.FirstOrDefault(source => outputsMw.ContainsKey(source.Name));
        return leader is null ? null : new OperatingPoint(leader.Name, injections, settings.Positions);
    }

    private IEnumerable<Setpoint> Setpoints(Dictionary<string, double> outputsMw, AcSolution? flow)
    {
        var running = _switching.Online.Concat(_switching.Starting).ToList();
        var limitsMw = Limits(outputsMw);
        return
        [
            .. running.Select(unit => To(unit, Quantity.RunCommand, 1)),
            .. running.Select(unit => To(unit, Quantity.PowerSetpointMw, outputsMw.GetValueOrDefault(unit.Name, unit.MinPowerMw))),
            .. from asset in _site.Dispatched
            where asset is { Machine: null, PowerSetpoint: not null }
            orderby asset.PowerSetpoint == Quantity.PowerLimitMw
            select To(asset, asset.PowerSetpoint.GetValueOrDefault(), (asset.Sign * limitsMw.GetValueOrDefault(asset.Name)) + 0.0),
            .. flow is null ? [] : VoltageControls(flow.Point, limitsMw),
            .. _site.Machines.Except(running).Select(unit => To(unit, Quantity.RunCommand, 0)),
        ];
    }

    /// <summary>The leader gets its expected reactive power too, roughly, so that little jumps when another source takes the lead.</summary>
    private IEnumerable<Setpoint> VoltageControls(OperatingPoint point, Dictionary<string, double> mostMw) =>
        _site
            .Assets.Where(asset => asset.HasReactiveControl(_site.Network))
            .Select(source =>
                To(
                    source,
                    Quantity.ReactiveSetpointMvar,
                    ReactiveRange.Of(source, mostMw.GetValueOrDefault(source.Name)).Clamp(ReactiveOf(source, point))
                )
            )
            .Concat(_site.SteppedDevices.Select(device => To(device, Quantity.PositionSetpoint, point.Positions[device.Name])));

    private double ReactiveOf(Asset source, OperatingPoint point)
    {
        var mvar = point.Injections.GetValueOrDefault(source.Name).Mvar;
        var standingMvar = _state.ReactiveMvar.GetValueOrDefault(source.Name);
        return source.Name == point.Leader && Math.Abs(mvar - standingMvar) < LeaderDeadband * _site.ScaleMw ? standingMvar : mvar;
    }

    private static Setpoint To(Asset asset, Quantity quantity, double value) => new(new Signal(asset.Name, quantity), value);
}
