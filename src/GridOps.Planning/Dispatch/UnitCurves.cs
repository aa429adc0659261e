using GridOps.Domain.Assets;
using GridOps.Solvers.Separable;

namespace GridOps.Planning.Dispatch;

/// <summary>A unit's true cost at the outputs where it may stay.</summary>
internal static class UnitCurves
{
    public static Curve Of(ThermalUnit unit)
    {
        double[] edges =
        [
            .. unit
                .ProhibitedZones.SelectMany(zone => new[] { zone.LowMw, zone.HighMw })
                .Concat(Bends(unit))
                .Concat(unit.Cost is PiecewiseCost piecewise ? piecewise.Points.Select(point => point.PowerMw) : [])
                .Where(mw => unit.MinPowerMw < mw && mw < unit.MaxPowerMw)
                .Union([unit.MinPowerMw, unit.MaxPowerMw])
                .Order(),
        ];
        var ranges = edges
            .Zip(edges.Skip(1), (low, high) => new PowerRange(low, high))
            .Where(range => IsAllowed((range.LowMw + range.HighMw) / 2))
            .ToList();

        // Between two zones that touch, or a zone and a limit, a single output is left.
        var points = edges.Where(mw => IsAllowed(mw) && !ranges.Exists(range => range.LowMw == mw || range.HighMw == mw));
        return new Curve([
            .. ranges
                .Concat(points.Select(mw => new PowerRange(mw, mw)))
                .OrderBy(range => range.LowMw)
                .Select(range => PieceOf(unit, range)),
        ]);

        bool IsAllowed(double mw) => !unit.ProhibitedZones.Any(zone => zone.LowMw < mw && mw < zone.HighMw);
    }

    /// <summary>Of a bid with rising prices.</summary>
    public static Curve Of(Bid bid)
    {
        var pieces = new List<Piece>();
        var mw = bid.MinMw;
        var cost = 0.0;
        foreach (var (widthMw, price) in bid.Blocks.Where(block => block.WidthMw > 0).OrderBy(block => block.PricePerMwh))
        {
            pieces.Add(new Piece(mw, mw + widthMw, cost - (price * mw), price));
            mw = mw + widthMw;
            cost = cost + (price * widthMw);
        }

        return new Curve(pieces.Count > 0 ? pieces : [new Piece(mw, mw, 0, 0)]);
    }

    /// <summary>The valve points, and between them the outputs where the ripple begins and ceases to outweigh the parabola.</summary>
    private static IEnumerable<double> Bends(ThermalUnit unit)
    {
        if (unit.Valves is not { } valves)
        {
            return [];
        }

        var share =
            2
            * ((unit.Cost as QuadraticCost)?.QuadraticPerMw2h ?? 0)
            / (valves.AmplitudePerHour * valves.RadiansPerMw * valves.RadiansPerMw);
        var turnMw = Math.Asin(share) / valves.RadiansPerMw;
        double[] offsetsMw = turnMw > 1e-6 ? [0, turnMw, valves.SpacingMw - turnMw] : [0];
        return Enumerable
            .Range(0, 1 + (int)((unit.MaxPowerMw - unit.MinPowerMw) / valves.SpacingMw))
            .SelectMany(valve => offsetsMw.Select(offsetMw => unit.MinPowerMw + (valve * valves.SpacingMw) + offsetMw));
    }

    private static Piece PieceOf(ThermalUnit unit, PowerRange range)
    {
        var (low, high) = range;
        var slope = high > low ? (unit.Cost.PerHourAt(high) - unit.Cost.PerHourAt(low)) / (high - low) : 0;
        var (constant, linear, quadratic) = unit.Cost as QuadraticCost ?? new(unit.Cost.PerHourAt(low) - (slope * low), slope, 0);
        var (amplitude, frequency) = unit.Valves ?? new(0, 0);
        var sign = Math.Sign(Math.Sin(frequency * (((low + high) / 2) - unit.MinPowerMw)));
        return new Piece(low, high, constant, linear, quadratic, sign * amplitude, frequency, unit.MinPowerMw);
    }
}
