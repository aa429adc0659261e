using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.PowerFlow;
using GridOps.Planning.VoltVar;

namespace GridOps.Planning.Dispatch;

/// <summary>The setpoints for the next interval: active power by merit order around the plan, then Volt/VAR, with AC losses covered.</summary>
public sealed class RealTimeDispatcher
{
    /// <summary>
    /// An uncurtailed plant's limit lies this share of its rating above its available power. It can follow a rising wind,
    /// and a gust cannot lift the voltage by more than the margin allows for.
    /// </summary>
    private const double RiseAllowance = 0.05;

    private const double LeaderDeadband = 0.02;
    private const double LossToleranceMw = 1e-6;
    private const int MaxLossRounds = 20;

    private readonly Site _site;
    private readonly PlantState _state;
    private readonly Plan _plan;
    private readonly int _period;
    private readonly UnitSwitching _switching;
    private readonly List<StorageUnit> _stores;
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
        _stores = [.. site.Storage.Where(store => state.Storage[store.Name].Available)];

        var bids = new Bids(site, state, plan, _period);
        _bids = [.. _switching.Online.Select(bids.Of), .. site.Renewables.Select(bids.Of), .. _stores.Select(bids.Of)];
        _bids.AddRange(site.FlexibleLoads.Select(bids.Of));
        if (site.Grid is not null && plan.Problem.Exchange is not null)
        {
            _bids.Add(bids.Of(site.Grid, plan.Problem.Exchange));
        }

        var steered = new SteeredBids(site, state, switching, waiting);
        _bids = _bids.ConvertAll(steered.Of);
        var online = _switching
            .Online.Where(unit => IsFree(unit) && (unit.ProhibitedZones.Count > 0 || !steered.Steers(unit)))
            .Select(unit => (unit, Bids.CeilingMw(unit, site, state)));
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

    private bool IsFree(Asset source) => _state.PinOf(source, Quantity.PowerSetpointMw) is null;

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
            (_isStrained, lossMw) = (true, relieved.LossMw);
            outputsMw = Clear(lossMw);
            flow = PointOf(outputsMw, lossMw, relieved.Point) is { } point ? Feeder.Solve(_site, point) : null;
        }

        for (var round = 0; round < MaxLossRounds && flow is not null && Math.Abs(flow.LossMw - lossMw) > LossToleranceMw; round++)
        {
            (_bids, lossMw) = (RippledBids.Near(_bids, outputsMw, 2 * Math.Abs(flow.LossMw - lossMw)), flow.LossMw);
            outputsMw = Clear(lossMw);
            flow = PointOf(outputsMw, lossMw, flow.Point) is { } point ? Feeder.Solve(_site, point) : null;
        }

        var renewableMw = _site.Renewables.Sum(plant => outputsMw[plant.Name]);
        var plannedMw =
            _plan.Schedule.Units.Sum(unit => unit.PowerMw[_period])
            + _plan.Schedule.Storage.Sum(store => store.PowerMw[_period])
            + _plan.Schedule.ExchangeMw[_period]
            - _plan.Schedule.FlexibleLoads.Sum(load => load.PowerMw[_period]);
        var largestMw = _switching.Online.Select(unit => outputsMw[unit.Name] + RoomOf(unit, outputsMw).UpMw).DefaultIfEmpty().Max();
        return new DispatchDecision
        {
            Setpoints = [.. Setpoints(outputsMw, flow)],
            Expected = flow,
            ImbalanceMw = _state.DemandMw + lossMw - outputsMw.Values.Sum(),
            ReserveMw = ReserveMw(outputsMw),
            RequiredReserveMw = Math.Max(
                Room.RequiredReserveMw(_site.Reserve, _state.DemandMw, renewableMw, _state.AvailableMw.Values.Sum())
                    + _plan.Problem.ExtraReserveMw.ElementAtOrDefault(_period),
                _site.Reserve.CoversLargestUnit ? largestMw : 0
            ),
            DeviationMw = outputsMw.Values.Sum() - renewableMw - plannedMw,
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

        var (units, stores) = (
            _switching.Online.FindAll(unit => unit.GridForming && IsFree(unit)),
            _stores.FindAll(store => store.GridForming && IsFree(store))
        );
        var pinned = _switching.Online.Concat<Asset>(_stores).Where(source => !IsFree(source)).Select(source => source.Name).ToHashSet();
        var pinnedMw = _bids.Where(bid => bid.GridForming && pinned.Contains(bid.Source)).Sum(bid => bid.MinMw);
        var minMw = units.Sum(unit => unit.MinPowerMw) - stores.Sum(store => store.MaxChargeMw) + _site.Reserve.HeadroomDownMw;
        var maxMw = units.Sum(unit => unit.MaxPowerMw) + stores.Sum(store => store.MaxDischargeMw) - _site.Reserve.HeadroomUpMw;
        return MeritOrder.Clear(_bids, _state.DemandMw + lossMw, pinnedMw + minMw, pinnedMw + maxMw);
    }

    private Dictionary<string, double> Limits(Dictionary<string, double> outputsMw) =>
        _site.Renewables.ToDictionary(
            plant => plant.Name,
            plant =>
                Bids.PinnedLimitMw(plant, _state)
                ?? (
                    _isStrained || outputsMw[plant.Name] < _state.AvailableMw[plant.Name] - 1e-9
                        ? outputsMw[plant.Name]
                        : Math.Min(plant.RatedPowerMw, outputsMw[plant.Name] + (RiseAllowance * plant.RatedPowerMw))
                )
        );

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
                        .Of(source, limitsMw.GetValueOrDefault(source.Name, outputsMw[source.Name]))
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

    private Room RoomOf(ThermalUnit unit, Dictionary<string, double> outputsMw) =>
        Room.Of(unit, outputsMw[unit.Name], Bids.CeilingMw(unit, _site, _state)).Unless(!IsFree(unit));

    private double ReserveMw(Dictionary<string, double> outputsMw) =>
        _switching.Online.Sum(unit => RoomOf(unit, outputsMw).UpMw)
        + _stores
            .Where(store => IsFree(store) && !_state.Storage[store.Name].IsInDoubt)
            .Sum(store => Room.Of(store, outputsMw[store.Name], _state.Storage[store.Name].Soc * store.CapacityMwh, _site.Reserve).UpMw)
        + (_site.Grid is { } grid ? grid.MaxImportMw - outputsMw[grid.Name] : 0);

    private IEnumerable<Setpoint> Setpoints(Dictionary<string, double> outputsMw, AcSolution? flow)
    {
        var running = _switching.Online.Concat(_switching.Starting).ToList();
        var limitsMw = Limits(outputsMw);
        return
        [
            .. running.Select(unit => To(unit, Quantity.RunCommand, 1)),
            .. running.Select(unit => To(unit, Quantity.PowerSetpointMw, outputsMw.GetValueOrDefault(unit.Name, unit.MinPowerMw))),
            .. _site.Storage.Select(store => To(store, Quantity.PowerSetpointMw, outputsMw.GetValueOrDefault(store.Name))),
            .. _site.FlexibleLoads.Select(load => To(load, Quantity.PowerSetpointMw, 0 - outputsMw[load.Name])),
            .. _site.Renewables.Where(plant => plant.Curtailable).Select(plant => To(plant, Quantity.PowerLimitMw, limitsMw[plant.Name])),
            .. flow is null ? [] : VoltageControls(flow.Point, limitsMw.UnionBy(outputsMw, each => each.Key).ToDictionary()),
            .. _site.Units.Except(running).Select(unit => To(unit, Quantity.RunCommand, 0)),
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
        var (mvar, standingMvar) = (
            point.Injections.GetValueOrDefault(source.Name).Mvar,
            _state.ReactiveMvar.GetValueOrDefault(source.Name)
        );
        return source.Name == point.Leader && Math.Abs(mvar - standingMvar) < LeaderDeadband * _site.ScaleMw ? standingMvar : mvar;
    }

    private static Setpoint To(Asset asset, Quantity quantity, double value) => new(new Signal(asset.Name, quantity), value);
}
