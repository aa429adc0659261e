using GridOps.Solvers.Separable;

namespace GridOps.Planning.Dispatch;

/// <summary>
/// Makes a bat's position a dispatch, without looking at any cost. Where a cost is concave, at most one unit of an optimum lies
/// between two valve points or limits, so each goes to the nearest. Units then step from one such rest to the next while that
/// brings the supply nearer the demand, and one takes what is left.
/// </summary>
internal sealed class ValvePointRepair(Curve[] curves, Balance balance)
{
    /// <summary>By unit, the outputs at which it may rest. Empty for one whose cost is convex, and may be anywhere.</summary>
    private readonly double[][] _rests = Array.ConvertAll(curves, RestsOf);

    public void Apply(double[] powersMw, Random random)
    {
        var free = random.Next(powersMw.Length);
        var strays = 0;
        for (var unit = 0; unit < powersMw.Length; unit++)
        {
            var restMw = _rests[unit].Length > 0 ? Nearest(_rests[unit], powersMw[unit]) : curves[unit].Nearest(powersMw[unit]);
            free = restMw != powersMw[unit] && random.Next(++strays) == 0 ? unit : free;
            powersMw[unit] = restMw;
        }

        var excessMw = balance.Excess(powersMw);
        for (var tries = random.Next(2) * powersMw.Length; tries > 0; tries--)
        {
            var unit = random.Next(powersMw.Length);
            var restMw = _rests[unit].Length > 0 ? Nearest(_rests[unit], powersMw[unit] - excessMw) : powersMw[unit];
            excessMw = excessMw + restMw - powersMw[unit];
            powersMw[unit] = restMw;
        }

        for (var tries = 0; tries < 20 * powersMw.Length; tries++, free = random.Next(powersMw.Length))
        {
            var closingMw = balance.Closing(powersMw, free);
            powersMw[free] = curves[free].Nearest(double.IsNaN(closingMw) ? curves[free].High : closingMw);
            if (powersMw[free] == closingMw)
            {
                return;
            }
        }
    }

    private static double[] RestsOf(Curve curve) =>
        curve.Pieces.All(piece => piece.IsConvex)
            ? []
            :
            [
                .. curve
                    .Pieces.SelectMany(piece => new[] { piece.Low, piece.High })
                    .Distinct()
                    .Where(mw =>
                        curve.Onwards(mw, -1) is not { } below
                        || curve.Onwards(mw, 1) is not { } above
                        || above.Slope(mw) > below.Slope(mw) + 1e-6
                    ),
            ];

    private static double Nearest(double[] rests, double mw)
    {
        var index = 0;
        while (index < rests.Length - 1 && mw - rests[index] > rests[index + 1] - mw)
        {
            index++;
        }

        return rests[index];
    }
}
