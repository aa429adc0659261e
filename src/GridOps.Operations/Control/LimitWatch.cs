using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Belief;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>Finds where units and stores stop short of their ratings, as with a derating or a battery that will not charge.</summary>
internal sealed class LimitWatch(Site site, LimitBook book)
{
    /// <summary>No quick verdict rests on less than this share of a rating, which a meter's noise may reach.</summary>
    private const double Noise = 0.03;

    /// <summary>For each follower that stops short: since when, and where it was then.</summary>
    private readonly Dictionary<(string Asset, LimitSide Side), (TimeSpan Since, double Mw)> _short = [];

    /// <summary>When each follower was last on its setpoint, and where.</summary>
    private readonly Dictionary<string, (TimeSpan At, double Mw)> _obeyed = [];
    private readonly Streak _othersMakeUp = new();
    private readonly Streak _frequencyIsLow = new();
    private volatile HashSet<string> _behind = [];

    /// <summary>The followers that give less than they were last told to.</summary>
    public IReadOnlySet<string> Behind => _behind;

    /// <summary>For the real-time lane alone.</summary>
    public void Observe(Observation observed, Following following)
    {
        var powers = following.Responses.FindAll(each =>
            each is { Asset.HoldsReserve: true, Signal.Quantity: Quantity.PowerSetpointMw }
        );
        var followers = powers.FindAll(each => each.Asset != following.Leader);
        foreach (var former in _obeyed.Keys.Except(followers.Select(each => each.Asset.Name)).ToList())
        {
            _obeyed.Remove(former);
        }

        book.Age(observed.Beliefs.Time);
        book.Lift(limit => powers.Exists(each => each.Asset.Name == limit.Asset && HasPassed(each, limit, observed.Beliefs)));
        WatchFollowers(followers, following, observed.Beliefs.Time);
        WatchLeader(powers.Find(each => each.Asset == following.Leader), followers, observed);
    }

    private static double ClearlyMw(Response response) => Math.Max(response.Tolerance, Noise * response.Asset.RatedMw);

    private static double TowardsMw(Response response, LimitSide side) => side == LimitSide.Supply ? response.Actual : -response.Actual;

    /// <summary>Only its own meter can show that. Near its rating there is no room to pass a limit by much.</summary>
    private static bool HasPassed(Response response, ShownLimit limit, Beliefs beliefs)
    {
        var (min, max) = response.Asset.RangeOf(Quantity.PowerSetpointMw);
        var roomMw = (limit.Side == LimitSide.Supply ? max : -min) - limit.Mw;
        return !beliefs.Verdicts.ContainsKey(response.Signal.Feedback())
            && TowardsMw(response, limit.Side) > limit.Mw + Math.Min(2 * ClearlyMw(response), roomMw / 2);
    }

    private void WatchFollowers(List<Response> followers, Following following, TimeSpan now)
    {
        var stopped = followers.FindAll(each => each.ShortSide is not null && !following.IsPushed(each) && !IsRampingUnseen(each, now));
        _behind = [.. stopped.Where(each => each.ShortSide == LimitSide.Supply).Select(each => each.Asset.Name)];
        foreach (var key in _short.Keys.Where(key => !stopped.Exists(each => (each.Asset.Name, each.ShortSide) == key)).ToList())
        {
            _short.Remove(key);
        }

        foreach (var response in stopped)
        {
            var side = response.ShortSide.GetValueOrDefault();
            var limit = new ShownLimit(response.Asset.Name, side, Math.Max(0, TowardsMw(response, side)));
            var shortFor = ShortFor(limit, ClearlyMw(response), now);
            var isPlain = side == LimitSide.Supply && shortFor >= Evidence.Lasting && response.Told - response.Actual > ClearlyMw(response);
            if (shortFor >= site.Safeguards.FollowTimeout || (isPlain && following.IsPushedUp && shortFor >= 4 * Evidence.Lasting))
            {
                book.Impose(
                    limit,
                    ClearlyMw(response),
                    Invariant($"was told {response.Told:0.###} and stays at {response.Actual:0.###}"),
                    now
                );
            }
            else if (isPlain)
            {
                book.Suspect(limit, now);
            }
        }
    }

    /// <summary>
    /// A unit that was pushed off its setpoint stands still until its own ramp has caught up with where it was pushed to.
    /// </summary>
    private bool IsRampingUnseen(Response response, TimeSpan now) =>
        response.Asset.Machine is { } unit
        && _obeyed.TryGetValue(unit.Name, out var obeyed)
        && obeyed.Mw + (unit.RampUpMwPerMin * (now - obeyed.At).TotalMinutes) < response.Actual + ClearlyMw(response);

    /// <summary>A source that is still getting nearer has not stopped.</summary>
    private TimeSpan ShortFor(ShownLimit limit, double progressMw, TimeSpan now)
    {
        var key = (limit.Asset, limit.Side);
        if (!_short.TryGetValue(key, out var began) || limit.Mw > began.Mw + progressMw)
        {
            began = (now, limit.Mw);
            _short[key] = began;
        }

        return now - began.Since;
    }

    /// <summary>
    /// The leader gives whatever is left, so its limit shows elsewhere: in other sources that rise untold, or in the frequency.
    /// </summary>
    private void WatchLeader(Response? leader, List<Response> followers, Observation observed)
    {
        var now = observed.Beliefs.Time;

        // A store that takes less than it is told to is far likelier to be full or cold than to be pushed.
        var above = followers.FindAll(each => each.Actual > each.Told + ClearlyMw(each) && each.ShortSide is null);
        var hasRisen = above.Exists(each =>
            _obeyed.TryGetValue(each.Asset.Name, out var obeyed) && each.Actual > obeyed.Mw + ClearlyMw(each)
        );
        foreach (var follower in followers.Where(each => Math.Abs(each.Actual - each.Told) <= ClearlyMw(each) / 2))
        {
            _obeyed[follower.Asset.Name] = (now, follower.Actual);
        }

        var hasRoom = leader is not null && leader.Actual < CeilingMw(leader.Asset, observed) - (2 * ClearlyMw(leader));
        var madeUpFor = _othersMakeUp.For(hasRoom && above.Count > 0 && leader?.Actual < leader?.Told - ClearlyMw(above[0]), now);
        var lowFor = _frequencyIsLow.For(hasRoom && Frequency.Of(observed) == FrequencyState.Low, now);
        if (leader is null)
        {
            return;
        }

        var limit = new ShownLimit(leader.Asset.Name, LimitSide.Supply, Math.Max(0, leader.Actual));
        var shown = $"gives no more than {site.Display.Power(limit.Mw)}";
        if (hasRoom && hasRisen && (madeUpFor >= Evidence.Lasting || lowFor is not null))
        {
            book.Impose(limit, ClearlyMw(leader), $"{shown}, and other sources make up for it", now);
        }
        else if (lowFor >= Evidence.Lasting)
        {
            ImposeUnconfirmed(limit, leader, $"{shown}, though the frequency is low", mayFall: leader.IsBelow, now);
        }
        else if (observed.Beliefs.Balance.LeaderShortAtMw is { } readMw)
        {
            ImposeUnconfirmed(
                limit with
                {
                    Mw = readMw,
                },
                leader,
                $"reads {site.Display.Power(readMw)}, and the loads ask for more",
                mayFall: false,
                now
            );
        }
        else if (madeUpFor >= Evidence.Lasting && !IsAtMinimum(leader))
        {
            book.Suspect(limit, now);
        }
    }

    /// <summary>A leader rests there while others are still coming down.</summary>
    private static bool IsAtMinimum(Response leader) =>
        leader.Asset.Machine is { } unit && Math.Abs(leader.Actual - unit.MinPowerMw) <= Noise * unit.MaxPowerMw;

    private static double CeilingMw(Asset leader, Observation observed) =>
        leader.Machine?.CeilingMwIn(Period.At(observed.State.Time)) ?? leader.OnlineRange.HighMw;

    /// <summary>It is set a little below the output, so that each dispatch asks more of the others until the demand is met.</summary>
    private void ImposeUnconfirmed(ShownLimit limit, Response leader, string alarm, bool mayFall, TimeSpan now)
    {
        var lowered = limit with { Mw = Math.Max(0, limit.Mw - ClearlyMw(leader)), IsUnconfirmed = true };
        book.Impose(lowered, mayFall ? 2 * ClearlyMw(leader) : double.PositiveInfinity, alarm, now);
    }
}
