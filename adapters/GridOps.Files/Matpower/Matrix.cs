namespace GridOps.Files.Matpower;

/// <summary>A matrix of numbers, row by row. A single number is one of 1 by 1.</summary>
internal sealed record Matrix(int Rows, int Columns, double[] Cells)
{
    /// <summary>The line of each row, where it was written out.</summary>
    public int[] Lines { get; init; } = [];

    /// <summary>The result of a comparison, which as an index picks the places where it holds.</summary>
    public bool IsLogical { get; init; }

    public bool IsScalar => Cells.Length == 1;

    public double this[int row, int column] => Cells[(row * Columns) + column];

    public static Matrix Of(double number) => new(1, 1, [number]);

    public static Matrix Column(double[] numbers) => new(numbers.Length, 1, numbers);

    public Matrix Map(Func<double, double> function) => new(Rows, Columns, Array.ConvertAll(Cells, cell => function(cell)));

    /// <summary>Cell by cell; null where the sizes do not agree.</summary>
    public Matrix? Combine(Matrix other, Func<double, double, double> function) =>
        other.IsScalar ? Map(cell => function(cell, other.Cells[0]))
        : IsScalar ? other.Map(cell => function(Cells[0], cell))
        : (Rows, Columns) == (other.Rows, other.Columns) ? new Matrix(Rows, Columns, [.. Cells.Zip(other.Cells, function)])
        : null;
}
