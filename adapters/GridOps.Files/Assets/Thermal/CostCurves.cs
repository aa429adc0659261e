using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets.Thermal;

/// <summary>The keys of a running cost. Plans need a convex curve, and a data sheet's rounded figures seldom make one.</summary>
internal static class CostCurves
{
    /// <summary>A point that is further than this above a convex curve is more often a slip than a rounding.</summary>
    private const double WorstFit = 0.05;
    private const string Convex = "must be convex: each further MW may not cost less than the one before";

    public static ThermalUnit AddTo(ThermalUnit unit, Section cost)
    {
        var quadratic = new QuadraticCost(
            cost.OptionalNumber("fixed_per_h", Bounds.Any) ?? 0,
            cost.OptionalNumber("linear_per_mwh", Bounds.Any) ?? 0,
            cost.OptionalNumber("quadratic_per_mw2h", Bounds.NotNegative) ?? 0
        );
        CostPoint[] points =
        [
            .. cost.List("points")
                .Select(point => new CostPoint(point.Number("mw", Bounds.NotNegative), point.Number("cost_per_h", Bounds.Any))),
        ];
        cost.Refuse(
            points.Length > 0 && quadratic != new QuadraticCost(0, 0, 0),
            "points",
            "cannot be combined with the terms of a quadratic cost"
        );
        return points.Length == 0 ? unit with { Cost = quadratic } : Fitted(unit, points, cost, "points");
    }

    /// <summary>The unit with a curve through some points or, where that is not quite convex, just below them.</summary>
    public static ThermalUnit Fitted(ThermalUnit unit, CostPoint[] points, Section section, string key)
    {
        var given = new PiecewiseCost(points);
        if (!RequireSpan(points, unit.MinPowerMw, unit.MaxPowerMw, section, key) || IsConvex(points))
        {
            return unit with { Cost = given };
        }

        var fit = given.LowerHull();
        var worst = points.MaxBy(ErrorAt);
        var error = Invariant($"{100 * ErrorAt(worst):0.0#}% below the point at {Display.For(unit.MaxPowerMw).Power(worst.PowerMw)}");
        section.Refuse(
            ErrorAt(worst) > WorstFit,
            key,
            Invariant($"{Convex}. The nearest that is lies {error}, and {WorstFit:0%} is allowed")
        );
        section.Warn(key, $"is not quite convex. Plans use a fit that is at worst {error}, and bills use the points as they are");
        return unit with { Cost = fit, TrueCost = given };

        double ErrorAt(CostPoint point) => (point.CostPerHour - fit.PerHourAt(point.PowerMw)) / Math.Max(1e-9, Math.Abs(point.CostPerHour));
    }

    /// <summary>For a format whose model is defined on its points, so that no fit will do.</summary>
    public static PiecewiseCost Exact(CostPoint[] points, double minMw, double maxMw, Section section, string key)
    {
        section.Refuse(RequireSpan(points, minMw, maxMw, section, key) && !IsConvex(points), key, Convex);
        return new PiecewiseCost(points);
    }

    /// <summary>Returns whether they are in order.</summary>
    private static bool RequireSpan(CostPoint[] points, double minMw, double maxMw, Section section, string key)
    {
        var isUnsorted = points.Zip(points.Skip(1), (point, next) => next.PowerMw <= point.PowerMw).Contains(true);
        section.Refuse(isUnsorted, key, "must be in rising order of mw");
        section.Refuse(
            !isUnsorted && (points.Length == 0 || points[0].PowerMw > minMw + 1e-6 || points[^1].PowerMw < maxMw - 1e-6),
            key,
            "must reach from the minimum output to the maximum"
        );
        return !isUnsorted;
    }

    private static bool IsConvex(CostPoint[] points)
    {
        var slopes = points.Zip(points.Skip(1), (point, next) => (next.CostPerHour - point.CostPerHour) / (next.PowerMw - point.PowerMw));
        return !slopes.Zip(slopes.Skip(1), (slope, next) => next < slope - (1e-7 * Math.Abs(slope))).Contains(true);
    }
}
