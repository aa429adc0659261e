using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Operations.Telemetry;

/// <summary>
/// What one look at the meters cannot tell of the demand: what shed or starved loads want, and how high it has just been.
/// </summary>
internal sealed class DemandBook(ToldSetpoints told, SetpointWatch setpoints)
{
    /// <summary>A stop must hold against the highest demand of this long, and a breaker has this long to obey.</summary>
    private static readonly TimeSpan Recent = TimeSpan.FromMinutes(1);

    /// <summary>For this long, a shed load is taken to want no less than it last took.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(15);

    /// <summary>A share of the demand, or of a rating, that a meter's noise does not reach.</summary>
    private const double Notable = 0.03;

    private readonly Queue<(TimeSpan Time, double Mw)> _netDemands = new();
    private readonly Dictionary<string, (TimeSpan At, Power Power)> _measured = [];
    private PlantState? _last;
    private bool _isStarved;

    /// <summary>Completes a state whose demand is that of the connected loads, as it is measured.</summary>
    public PlantState Complete(Observation observed)
    {
        foreach (var (load, power) in observed.State.Demand.Where(each => each.Value.Mw > 0))
        {
            _measured[load] = (observed.Beliefs.Time, power);
        }

        var state = observed.State with { Demand = WantedDemand(observed), Shed = Shed(observed) };
        _last = state with
        {
            // A meter shows what its load wants only while that is served in full.
            MeteredLoads = _isStarved || state.IsBlackout ? [] : [.. state.MeteredLoads.Except(state.Shed)],
            ShedAt = state.Shed.SequenceEqual(_last?.Shed ?? []) ? _last?.ShedAt : state.Time,
            DemandDoubtMw = observed.Beliefs.Balance.DoubtMw,
            IsFrequencyLow = Frequency.Of(observed) == FrequencyState.Low,
            RecentFallMw = RecentFallMw(state, observed.Beliefs.Time),
        };
        return _last;
    }

    public void Shift(TimeSpan step) => _last = _last is null ? null : _last with { ShedAt = _last.ShedAt + step };

    private static bool IsLeaderAtItsLimit(Observation observed)
    {
        var leader = observed.Site.Assets.FirstOrDefault(asset => asset.Name == observed.Flow?.Point.Leader);
        return leader is not null
            && observed.Beliefs.Values.GetValueOrDefault(new Signal(leader.Name, Quantity.PowerMw))
                > (1 - Notable) * leader.OnlineRange.HighMw;
    }

    private static Power Share(Load load, double share) => new(share * load.PeakMw, share * load.PeakMvar);

    /// <summary>A breaker that has just been told to move counts as if it had, or the next dispatch would tell it to move back.</summary>
    private List<string> Shed(Observation observed)
    {
        return [.. observed.Site.Loads.Where(load => load.ShedPriority is not null && IsShed(load)).Select(load => load.Name)];

        bool IsShed(Load load)
        {
            var command = new Signal(load.Name, Quantity.ConnectCommand);
            var isOpen = observed.State.Shed.Contains(load.Name);
            var opposite = new Setpoint(command, isOpen ? 1 : 0);
            var isLost = setpoints.EchoOf(command) == Echo.Lost && told.IsNew(opposite, TimeSpan.MaxValue);
            return isLost || told.IsNew(opposite, Recent) ? !isOpen : isOpen;
        }
    }

    private double RecentFallMw(PlantState state, TimeSpan now)
    {
        var netMw = state.DemandMw - state.AvailableMw.Values.Sum();

        // One look before the last minute is kept, since at a slow cadence there may be no other.
        while (_netDemands.Count > 1 && now - _netDemands.ElementAt(1).Time >= Recent)
        {
            _netDemands.Dequeue();
        }

        _netDemands.Enqueue((now, netMw));
        return _netDemands.Max(each => each.Mw) - netMw;
    }

    /// <summary>
    /// While the sources are exhausted, meters show what is served and not what is wanted, so the demand from before stands. In a blackout
    /// with no record that is half the peak. A shed load would take the same share of its peak as the others do.
    /// </summary>
    private IReadOnlyDictionary<string, Power> WantedDemand(Observation observed)
    {
        var (fed, state, _) = observed;
        var before = _last?.Demand ?? new Dictionary<string, Power>();
        var connectedPeakMw = fed.Loads.Where(load => !state.Shed.Contains(load.Name)).Sum(load => load.PeakMw);
        var hasRecord = fed.Loads.All(load => before.ContainsKey(load.Name));
        var beforeMw = hasRecord ? state.Demand.Keys.Sum(load => before[load].Mw) : 0;

        // Had the demand itself fallen by much, the leader would have come off its limit.
        var isAtLimit = IsLeaderAtItsLimit(observed);
        var isSagging = isAtLimit && !state.IsExhausted && Frequency.Of(observed) == FrequencyState.Low;
        var hasCollapsed = isAtLimit && (_isStarved || state.DemandMw < (1 - Notable) * beforeMw);
        _isStarved = hasRecord && (isSagging || (state.DemandMw < beforeMw && (state.IsExhausted || hasCollapsed)));
        if (_isStarved && isSagging)
        {
            // How much is missing cannot be measured, so each look asks a little more of the other sources.
            var growth = Math.Max(1, (1 + Notable) * state.DemandMw / Math.Max(beforeMw, 1e-9));
            return fed.Loads.ToDictionary(
                load => load.Name,
                load => new Power(growth * before[load.Name].Mw, growth * before[load.Name].Mvar)
            );
        }

        if (_isStarved || state.IsBlackout || (connectedPeakMw == 0 && state.Shed.Count > 0))
        {
            return fed.Loads.ToDictionary(load => load.Name, FromBefore);
        }

        return state.Shed.Count == 0
            ? state.Demand
            : fed.Loads.ToDictionary(
                load => load.Name,
                load => state.Demand.TryGetValue(load.Name, out var power) ? power : OfShed(load)
            );

        Power OfShed(Load load)
        {
            var share = Share(load, state.DemandMw / connectedPeakMw);
            return _measured.TryGetValue(load.Name, out var last) && observed.Beliefs.Time - last.At < Memory && last.Power.Mw > share.Mw
                ? last.Power
                : share;
        }

        Power FromBefore(Load load)
        {
            var power = before.GetValueOrDefault(load.Name);
            return power.Mw > 0 || state is { IsBlackout: false, IsExhausted: true } ? power : Share(load, 0.5);
        }
    }
}
