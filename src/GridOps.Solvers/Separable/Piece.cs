namespace GridOps.Solvers.Separable;

/// <summary>A stretch on which a function is a parabola plus a sine, and bends one way only. It may be a single point.</summary>
/// <param name="Low">Where it begins.</param>
/// <param name="High">Where it ends.</param>
/// <param name="Constant">Of the parabola.</param>
/// <param name="Linear">Of the parabola.</param>
/// <param name="Quadratic">Of the parabola.</param>
/// <param name="Amplitude">Of the sine, with its sign.</param>
/// <param name="Frequency">Of the sine, in radians for each unit.</param>
/// <param name="Origin">Where the sine is zero.</param>
public readonly record struct Piece(
    double Low,
    double High,
    double Constant,
    double Linear,
    double Quadratic = 0,
    double Amplitude = 0,
    double Frequency = 0,
    double Origin = 0
)
{
    public bool IsConvex => Curvature((Low + High) / 2) >= 0;

    public double Value(double x) => Constant + (x * (Linear + (x * Quadratic))) + (Amplitude * Math.Sin(Frequency * (x - Origin)));

    public double Slope(double x) => Linear + (2 * Quadratic * x) + (Amplitude * Frequency * Math.Cos(Frequency * (x - Origin)));

    public double Curvature(double x) => (2 * Quadratic) - (Amplitude * Frequency * Frequency * Math.Sin(Frequency * (x - Origin)));
}

/// <summary>A function of one variable, as pieces in rising order. It is not defined in the gaps between them.</summary>
public sealed record Curve(IReadOnlyList<Piece> Pieces)
{
    public double Low => Pieces[0].Low;

    public double High => Pieces[^1].High;

    /// <summary>It may be left with no pieces.</summary>
    public Curve Within(double low, double high) =>
        new([
            .. Pieces
                .Where(piece => piece.Low <= high && piece.High >= low)
                .Select(piece => piece with { Low = Math.Max(piece.Low, low), High = Math.Min(piece.High, high) }),
        ]);

    /// <summary>The nearest point at which it is defined.</summary>
    public double Nearest(double x) => Math.Clamp(x, PieceAt(x).Low, PieceAt(x).High);

    public double Value(double x) => PieceAt(x).Value(x);

    /// <summary>The piece that goes on from a point, upwards or downwards; null at the edge of a gap.</summary>
    public Piece? Onwards(double x, int direction) =>
        Pieces
            .Cast<Piece?>()
            .FirstOrDefault(piece => direction > 0 ? piece?.Low <= x && x < piece?.High : piece?.Low < x && x <= piece?.High);

    private Piece PieceAt(double x)
    {
        var index = 0;
        while (index < Pieces.Count - 1 && x - Pieces[index].High > Pieces[index + 1].Low - x)
        {
            index++;
        }

        return Pieces[index];
    }
}
