namespace GridOps.Domain.Resources;

public enum ResponseKind
{
    /// <summary>Moves energy from dear hours to cheap ones, and uses as much in the day.</summary>
    Transferable,

    /// <summary>Cuts back in hours that are dearer than the day's mean.</summary>
    Interruptible,

    /// <summary>Runs its whole curve some hours later.</summary>
    Shiftable,
}

/// <summary>One of the three flexible loads of Duan et al. (2018), with its demand by hour of the day.</summary>
public sealed record ResponsiveLoad(ResponseKind Kind, IReadOnlyList<double> DemandMw)
{
    /// <summary>The share of its demand that it gives up where the price is twice the day's mean.</summary>
    public double Elasticity { get; init; }

    /// <summary>Negative for earlier.</summary>
    public int ShiftHours { get; init; }

    /// <summary>The whole response is scaled down until it changes by no more than this from hour to hour.</summary>
    public double MaxChangeMwPerHour { get; init; } = double.PositiveInfinity;

    /// <summary>By how much its demand falls in each hour.</summary>
    public double[] ReliefMw(IReadOnlyList<double> prices)
    {
        var (count, mean) = (DemandMw.Count, prices.Average());
        double[] cuts = [.. prices.Select(price => mean > 0 ? Math.Clamp(Elasticity * (price - mean) / mean, -1, 1) : 0)];
        var meanCut = DemandMw.Sum() > 0 ? DemandMw.Zip(cuts, (mw, cut) => mw * cut).Sum() / DemandMw.Sum() : 0;
        double[] reliefMw =
        [
            .. DemandMw.Select(
                (mw, hour) =>
                    Kind switch
                    {
                        ResponseKind.Interruptible => mw * Math.Max(0, cuts[hour]),
                        ResponseKind.Transferable => mw * (cuts[hour] - meanCut) / Math.Max(1, cuts.Max() - meanCut),
                        _ => mw - DemandMw[(((hour - ShiftHours) % count) + count) % count],
                    }
            ),
        ];
        var steepestMw = reliefMw.Select((mw, hour) => Math.Abs(mw - reliefMw[(hour + 1) % count])).Max();
        return steepestMw > MaxChangeMwPerHour ? Array.ConvertAll(reliefMw, mw => mw * MaxChangeMwPerHour / steepestMw) : reliefMw;
    }
}
