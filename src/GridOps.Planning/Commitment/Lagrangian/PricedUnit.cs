using GridOps.Domain.Plans;
using GridOps.Planning.Assets.Thermal;

namespace GridOps.Planning.Commitment.Lagrangian;

/// <summary>What is paid for a MW of output, and for a MW of reserve, held for each period.</summary>
internal sealed record Prices(double[] Energy, double[] Reserve);

/// <summary>A unit's answer to some prices. Output is above its minimum; <see cref="On"/> is 1 or 0, so that answers can be averaged.</summary>
internal sealed class UnitAnswer(int periods)
{
    public double[] On { get; } = new double[periods];

    public double[] OutputMw { get; } = new double[periods];

    public double[] ReserveMw { get; } = new double[periods];

    /// <summary>Its cost less its earnings.</summary>
    public double Loss { get; set; }
}

/// <summary>A unit as its subproblem needs it: in periods of one length, with limits that do not change.</summary>
internal sealed class PricedUnit
{
    public PricedUnit(UnitLimits limits, CostSegments curve, CommitmentProblem problem)
    {
        var (unit, initial, period, cornerMw) = (limits.Offer.Unit, limits.Offer.Initial, problem.Periods[0], 0.0);
        (MinMw, RangeMw, InitialMw, IsInitiallyOn) = (unit.MinPowerMw, limits.FullRangeMw, limits.InitialMw, initial.Running);
        (UpMw, DownMw, StartMw, StopMw) = (limits.UpMw[0], limits.DownMw[0], limits.StartMw[0], limits.StopMw[0]);
        (ReachMw, StartCeilingMw, StopCeilingMw) = problem.Reserve.SharesRamp
            ? (UpMw, StartMw, limits.StopCeilingMw[0])
            : (RangeMw, RangeMw, RangeMw);
        (CostAtMinimum, StopCost, MustRun) = (period.Hours * curve.CostAtMinimumPerHour, unit.StopCost, unit.MustRun);
        SegmentEndsMw = [.. curve.Segments.Select(segment => cornerMw += segment.WidthMw)];
        SegmentCosts = [.. curve.Segments.Select(segment => period.Hours * segment.PricePerMwh)];
        (MinUp, MinDown) = (Math.Max(1, Count(unit.MinUpTime)), Math.Max(1, Count(unit.MinDownTime)));
        Held = Math.Min(problem.Periods.Count, Count((initial.Running ? unit.MinUpTime : unit.MinDownTime) - initial.TimeInState));
        ColdAfter = Math.Clamp(
            Count(unit.StartCosts.Count > 1 ? unit.StartCosts[^1].After : TimeSpan.Zero),
            MinDown,
            Math.Max(MinDown, problem.Periods.Count)
        );
        StartCosts =
        [
            .. Enumerable
                .Range(0, Math.Min(ColdAfter, problem.Periods.Count) + 1)
                .Select(off => unit.StartCostAfter(off * period.Duration)),
        ];
        FirstStartCosts = [.. problem.Periods.Select((_, t) => unit.StartCostAfter(initial.TimeInState + (t * period.Duration)))];

        int Count(TimeSpan time) => (int)Math.Clamp(Math.Ceiling(time / period.Duration), 0, 1_000_000);
    }

    public double MinMw { get; }

    public double RangeMw { get; }

    public double InitialMw { get; }

    public bool IsInitiallyOn { get; }

    public bool MustRun { get; }

    public double UpMw { get; }

    public double DownMw { get; }

    public double StartMw { get; }

    public double StopMw { get; }

    /// <summary>How far above its last output, output and reserve together can reach.</summary>
    public double ReachMw { get; }

    public double StartCeilingMw { get; }

    public double StopCeilingMw { get; }

    public double CostAtMinimum { get; }

    public double[] SegmentEndsMw { get; }

    public double[] SegmentCosts { get; }

    public double StopCost { get; }

    /// <summary>In periods, as are the other times.</summary>
    public int MinUp { get; }

    public int MinDown { get; }

    /// <summary>For how long it must stay as it begins.</summary>
    public int Held { get; }

    public int ColdAfter { get; }

    /// <summary>By the periods off, up to <see cref="ColdAfter"/>.</summary>
    public double[] StartCosts { get; }

    /// <summary>By the period, for a unit that has been off since before the horizon.</summary>
    public double[] FirstStartCosts { get; }

    /// <summary>The least that one period of running can lose at these prices, were there no ramps.</summary>
    public double LeastLoss(double energyPrice, double reservePrice)
    {
        var (loss, fromMw) = (CostAtMinimum - (energyPrice * MinMw) - (reservePrice * RangeMw), 0.0);
        for (var segment = 0; segment < SegmentCosts.Length; fromMw = SegmentEndsMw[segment++])
        {
            loss += Math.Min(0, SegmentCosts[segment] - energyPrice + reservePrice) * (SegmentEndsMw[segment] - fromMw);
        }

        return loss;
    }
}
