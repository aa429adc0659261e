using GridOps.Domain.Plans;
using GridOps.Domain.Time;

namespace GridOps.Planning.Assets.Thermal;

/// <summary>What a unit may do in each period. Powers here are above its minimum output, and no limit exceeds its range.</summary>
internal sealed class UnitLimits
{
    public UnitLimits(UnitOffer offer, IReadOnlyList<Period> periods)
    {
        var unit = offer.Unit;
        var initial = offer.Initial;
        var count = periods.Count;
        Offer = offer;
        FullRangeMw = unit.MaxPowerMw - unit.MinPowerMw;

        // A measured output outside the limits ramps from the nearest limit, which is how a plan recovers from it.
        InitialMw = initial.Running ? Math.Clamp(initial.PowerMw - unit.MinPowerMw, 0, FullRangeMw) : 0;
        IsOut = [.. periods.Select(period => !initial.Available || unit.IsOutIn(period))];
        RangeMw = [.. periods.Select((period, t) => IsOut[t] ? 0 : unit.MaxPowerMwIn(period) - unit.MinPowerMw)];
        UpMw = new double[count];
        DownMw = new double[count];
        StartMw = new double[count];
        StopMw = new double[count];
        StopCeilingMw = new double[count];
        foreach (var (t, period) in periods.Index())
        {
            var isPushedDown = IsOut[t] || RangeMw[t] < (t > 0 ? RangeMw[t - 1] : InitialMw);
            UpMw[t] = Math.Min(FullRangeMw, unit.RampUpMwPerMin * period.Duration.TotalMinutes);
            DownMw[t] = isPushedDown ? FullRangeMw : Math.Min(FullRangeMw, unit.RampDownMwPerMin * period.Duration.TotalMinutes);
            StartMw[t] = Math.Min(RangeMw[t], (unit.StartupLimitMw - unit.MinPowerMw) ?? UpMw[t]);
            StopMw[t] = isPushedDown ? FullRangeMw : Math.Min(FullRangeMw, (unit.ShutdownLimitMw - unit.MinPowerMw) ?? DownMw[t]);
            StopCeilingMw[t] = isPushedDown
                ? FullRangeMw
                : Math.Min(FullRangeMw, (unit.ShutdownCeilingMw - unit.MinPowerMw) ?? FullRangeMw);
        }

        MayStart = [.. periods.Select((period, t) => !IsOut[t] && (period.Start >= offer.EarliestStart || IsPromised(periods, t)))];
        Forced = new bool?[count];
        Eager = new bool[count];
        Follow(periods);
    }

    public UnitOffer Offer { get; }

    public double FullRangeMw { get; }

    public double InitialMw { get; }

    public bool[] IsOut { get; }

    public double[] RangeMw { get; }

    /// <summary>From the period before.</summary>
    public double[] UpMw { get; }

    public double[] DownMw { get; }

    /// <summary>The most in this period, if it starts in it.</summary>
    public double[] StartMw { get; }

    /// <summary>The most in the period before, if it is off from this one on.</summary>
    public double[] StopMw { get; }

    /// <summary>The same for output and reserve together, where reserve shares the ramp.</summary>
    public double[] StopCeilingMw { get; }

    public bool[] MayStart { get; }

    /// <summary>The status where there is no choice.</summary>
    public bool?[] Forced { get; }

    /// <summary>The status if it runs whenever it can.</summary>
    public bool[] Eager { get; }

    /// <summary>Whether its output in one period has no bearing on that in the next.</summary>
    public bool IsMemoryless =>
        new[] { UpMw, DownMw, StartMw, StopMw, StopCeilingMw, RangeMw }.All(limits => limits.All(mw => mw >= FullRangeMw));

    /// <summary>How high a running unit could go in a period, for its reserve.</summary>
    public double CeilingMw(UnitSchedule schedule, int t, bool sharesRamp)
    {
        if (!sharesRamp)
        {
            return RangeMw[t];
        }

        var wasOn = t > 0 ? schedule.On[t - 1] : Offer.Initial.Running;
        var reachMw = !wasOn ? StartMw[t] : UpMw[t] + (t > 0 ? schedule.PowerMw[t - 1] - Offer.Unit.MinPowerMw : InitialMw);
        var stopsNext = t + 1 < RangeMw.Length && !schedule.On[t + 1];
        return Math.Min(Math.Min(RangeMw[t], reachMw), stopsNext ? StopCeilingMw[t + 1] : FullRangeMw);
    }

    private bool IsPromised(IReadOnlyList<Period> periods, int t) =>
        Offer.PromisedStarts.Any(promised => promised <= periods[t].Start && (t == 0 || promised > periods[t - 1].Start));

    /// <summary>Follows the unit as if it ran whenever it could: where even then it is off, it must be.</summary>
    private void Follow(IReadOnlyList<Period> periods)
    {
        var unit = Offer.Unit;
        var isOn = Offer.Initial.Running;
        var since = periods[0].Start - Offer.Initial.TimeInState;
        var isFirstState = true;
        foreach (var (t, period) in periods.Index())
        {
            var isHeld = period.Start - since < (isOn ? unit.MinUpTime : unit.MinDownTime);
            var canRun = Eager[t] = !IsOut[t] && (isOn || (MayStart[t] && !isHeld));
            var mustRun = unit.MustRun || IsPromised(periods, t) || (isOn && isHeld && isFirstState);
            Forced[t] =
                canRun ? (mustRun ? true : null)
                : IsOut[t] || isFirstState || unit.MustRun ? false
                : null;
            since = canRun == isOn ? since : period.Start;
            isFirstState = isFirstState && canRun == isOn;
            isOn = canRun;
        }
    }
}
