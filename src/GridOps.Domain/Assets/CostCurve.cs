namespace GridOps.Domain.Assets;

/// <summary>The convex running cost of a unit that is online.</summary>
public abstract record CostCurve
{
    public abstract double PerHourAt(double powerMw);
}

public sealed record QuadraticCost(double FixedPerHour, double LinearPerMwh, double QuadraticPerMw2h) : CostCurve
{
    public override double PerHourAt(double powerMw) => FixedPerHour + (powerMw * (LinearPerMwh + (powerMw * QuadraticPerMw2h)));
}

/// <summary>Straight lines through points of rising power. The first and last lines extend beyond their points.</summary>
public sealed record PiecewiseCost(IReadOnlyList<CostPoint> Points) : CostCurve
{
    public override double PerHourAt(double powerMw)
    {
        if (Points.Count == 1)
        {
            return Points[0].CostPerHour;
        }

        var next = 1;
        while (next < Points.Count - 1 && Points[next].PowerMw < powerMw)
        {
            next++;
        }

        var (left, right) = (Points[next - 1], Points[next]);
        return double.Lerp(left.CostPerHour, right.CostPerHour, (powerMw - left.PowerMw) / (right.PowerMw - left.PowerMw));
    }

    /// <summary>The highest convex curve that is nowhere above its points.</summary>
    internal PiecewiseCost LowerHull()
    {
        var kept = new List<CostPoint>();
        foreach (var point in Points)
        {
            while (kept is [.., var before, var last] && last.CostPerHour > new PiecewiseCost([before, point]).PerHourAt(last.PowerMw))
            {
                kept.RemoveAt(kept.Count - 1);
            }

            kept.Add(point);
        }

        return new PiecewiseCost(kept);
    }
}

public readonly record struct CostPoint(double PowerMw, double CostPerHour);
