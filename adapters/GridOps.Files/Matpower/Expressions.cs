using System.Globalization;

namespace GridOps.Files.Matpower;

/// <summary>Evaluates the expressions that case files use: arithmetic, comparisons, matrices, indexing and a few functions.</summary>
internal sealed class Expressions(Tokens tokens, Dictionary<string, object> variables)
{
    public const int MaxNesting = 32;

    /// <summary>Of all the results of a file together, which bounds both its time and its memory.</summary>
    private const long MaxCells = 50_000_000;

    /// <summary>From the loosest binding to the tightest.</summary>
    private static readonly Dictionary<string, Func<double, double, double>>[] Levels =
    [
        new() { ["|"] = (a, b) => Truth(a != 0 || b != 0), ["||"] = (a, b) => Truth(a != 0 || b != 0) },
        new() { ["&"] = (a, b) => Truth(a != 0 && b != 0), ["&&"] = (a, b) => Truth(a != 0 && b != 0) },
        new()
        {
            ["=="] = (a, b) => Truth(a == b),
            ["~="] = (a, b) => Truth(a != b),
            ["<"] = (a, b) => Truth(a < b),
            [">"] = (a, b) => Truth(a > b),
            ["<="] = (a, b) => Truth(a <= b),
            [">="] = (a, b) => Truth(a >= b),
        },
        new() { ["+"] = (a, b) => a + b, ["-"] = (a, b) => a - b },
        new()
        {
            ["*"] = (a, b) => a * b,
            ["/"] = (a, b) => a / b,
            [".*"] = (a, b) => a * b,
            ["./"] = (a, b) => a / b,
        },
    ];

    private static readonly Dictionary<string, Func<double, double>> Functions = new()
    {
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["sin"] = Math.Sin,
        ["cos"] = Math.Cos,
        ["tan"] = Math.Tan,
        ["asin"] = Math.Asin,
        ["acos"] = Math.Acos,
        ["atan"] = Math.Atan,
        ["isinf"] = x => Truth(double.IsInfinity(x)),
        ["isnan"] = x => Truth(double.IsNaN(x)),
    };

    private static readonly Dictionary<string, double> Constants = new()
    {
        ["pi"] = Math.PI,
        ["Inf"] = double.PositiveInfinity,
        ["inf"] = double.PositiveInfinity,
        ["NaN"] = double.NaN,
        ["nan"] = double.NaN,
        ["true"] = 1,
        ["false"] = 0,
    };

    private int _nesting;
    private long _cells;

    /// <summary>A <see cref="Matrix"/>, a string, or an empty object for a cell array, whose names nothing here needs.</summary>
    public object Value() =>
        tokens.Current.Kind == TokenKind.Text ? tokens.Take().Text
        : tokens.TryTake("{") ? SkipCells()
        : Number();

    public Matrix Number(bool isInMatrix = false) => Binary(0, isInMatrix);

    /// <summary>A name, with the fields after it, such as <c>mpc.bus</c>.</summary>
    public string Path()
    {
        var path = tokens.TakeName();
        while (tokens.TryTake("."))
        {
            path += $".{tokens.TakeName()}";
        }

        return path;
    }

    /// <summary>After the opening bracket: the rows and the columns, counted from 0.</summary>
    public (int[] Rows, int[] Columns) Subscripts(Matrix matrix)
    {
        var rows = Subscript(matrix.Rows);
        tokens.Expect(",");
        var columns = Subscript(matrix.Columns);
        tokens.Expect(")");
        Spend((long)rows.Length * columns.Length);
        return (rows, columns);
    }

    public void Spend(long cells) =>
        _cells += _cells + cells <= MaxCells ? cells : throw tokens.Fault(Invariant($"the file computes more than {MaxCells} numbers"));

    private static double Truth(bool holds) => holds ? 1 : 0;

    private Matrix Binary(int level, bool isInMatrix)
    {
        if (level == Levels.Length)
        {
            return Unary(isInMatrix);
        }

        var left = Binary(level + 1, isInMatrix);
        while (
            tokens.Current is { Kind: TokenKind.Symbol } sign
            && Levels[level].TryGetValue(sign.Text, out var operation)
            && !(isInMatrix && sign is { Text: "+" or "-", FollowsSpace: true } && !tokens.Following.FollowsSpace)
        )
        {
            tokens.Take();
            var right = Binary(level + 1, isInMatrix);
            left = Apply(left, sign.Text, right, operation) with { IsLogical = level < 3 };
        }

        return left;
    }

    private Matrix Apply(Matrix left, string sign, Matrix right, Func<double, double, double> operation)
    {
        Spend(Math.Max(left.Cells.Length, right.Cells.Length));
        var isAlgebra = sign switch
        {
            "*" => !left.IsScalar && !right.IsScalar,
            "/" => !right.IsScalar,
            "^" => !left.IsScalar || !right.IsScalar,
            _ => false,
        };
        return isAlgebra
            ? throw tokens.Fault($"'{sign}' between matrices is not supported")
            : left.Combine(right, operation) ?? throw tokens.Fault($"the two sides of '{sign}' differ in size");
    }

    /// <summary>A power binds tighter than a sign, so -2^2 is -4.</summary>
    private Matrix Unary(bool isInMatrix, bool takesPowers = true)
    {
        var result =
            ++_nesting > MaxNesting ? throw tokens.Fault(Invariant($"an expression is nested deeper than {MaxNesting} levels"))
            : tokens.TryTake("-") ? Unary(isInMatrix, takesPowers).Map(cell => -cell)
            : tokens.TryTake("+") ? Unary(isInMatrix, takesPowers)
            : tokens.TryTake("~") ? Unary(isInMatrix, takesPowers).Map(cell => Truth(cell == 0)) with { IsLogical = true }
            : Primary(isInMatrix);
        while (takesPowers && (tokens.Is("^") || tokens.Is(".^")))
        {
            result = Apply(result, tokens.Take().Text, Unary(isInMatrix, takesPowers: false), Math.Pow);
        }

        _nesting--;
        return result;
    }

    private Matrix Primary(bool isInMatrix)
    {
        if (tokens.Current.Kind == TokenKind.Number)
        {
            return Matrix.Of(double.Parse(tokens.Take().Text.Replace('d', 'e').Replace('D', 'e'), CultureInfo.InvariantCulture));
        }

        if (tokens.Current.Kind != TokenKind.Name)
        {
            return tokens.TryTake("[") ? Literal()
                : tokens.TryTake("(") ? Closed()
                : throw tokens.Fault($"expected a number, and found {Spelling.Quote(tokens.Current.Text)}");
        }

        var name = Path();
        var hasBracket = !(isInMatrix && tokens.Current.FollowsSpace) && tokens.TryTake("(");
        if (variables.GetValueOrDefault(name) is Matrix matrix)
        {
            Spend(hasBracket ? 0 : matrix.Cells.Length);
            return hasBracket && Subscripts(matrix) is var (rows, columns)
                ? new Matrix(rows.Length, columns.Length, [.. rows.SelectMany(row => columns.Select(column => matrix[row, column]))])
                : matrix;
        }

        return !hasBracket && Constants.TryGetValue(name, out var constant) ? Matrix.Of(constant)
            : hasBracket && Functions.TryGetValue(name, out var function)
                ? Closed().Map(function) with
                {
                    IsLogical = name.StartsWith("is", StringComparison.Ordinal),
                }
            : hasBracket && name == "find" ? Find(Closed())
            : throw tokens.Fault($"{Spelling.Quote(name)} is neither a number that was set above nor a supported function");
    }

    private Matrix Closed()
    {
        var inner = Number();
        tokens.Expect(")");
        return inner;
    }

    private Matrix Find(Matrix flags) =>
        flags.Rows > 1 && flags.Columns > 1
            ? throw tokens.Fault("find is supported on one row or column only")
            : Matrix.Column([.. flags.Cells.Index().Where(cell => cell.Item != 0).Select(cell => cell.Index + 1.0)]);

    private int[] Subscript(int size)
    {
        if (tokens.TryTake(":"))
        {
            return [.. Enumerable.Range(0, size)];
        }

        var places = Bound();
        if (tokens.TryTake(":"))
        {
            var (first, last) = (Checked(places.Cells.FirstOrDefault()), Checked(Bound().Cells.FirstOrDefault()));
            return [.. Enumerable.Range(first, Math.Max(0, last - first + 1))];
        }

        return Array.ConvertAll((places.IsLogical ? Find(places) : places).Cells, Checked);

        Matrix Bound() => tokens.TryTake("end") ? Matrix.Of(size) : Number();

        int Checked(double place) =>
            double.IsInteger(place) && place >= 1 && place <= size
                ? (int)place - 1
                : throw tokens.Fault(Invariant($"the index {place} is not between 1 and {size}"));
    }

    private Matrix Literal()
    {
        var (cells, lines, width, rowStart) = (new List<double>(), new List<int>(), 0, 0);
        while (true)
        {
            if (tokens.Current.Kind != TokenKind.LineEnd && !tokens.Is(";") && !tokens.Is("]"))
            {
                lines.AddRange(cells.Count == rowStart ? [tokens.Current.Line] : []);
                var cell = Number(isInMatrix: true);
                cells.AddRange(cell.Rows == 1 ? cell.Cells : throw tokens.Fault("a cell of a matrix must be a number or a row"));
                if (!tokens.TryTake(",") && !tokens.Current.FollowsSpace && !tokens.Is(";") && !tokens.Is("]"))
                {
                    throw tokens.Fault($"expected a space between two cells, and found {Spelling.Quote(tokens.Current.Text)}");
                }

                continue;
            }

            var length = cells.Count - rowStart;
            width =
                width == 0 || length == 0 || length == width
                    ? Math.Max(width, length)
                    : throw new ScriptException(lines[^1], Invariant($"this row has {length} cells, and the rows above have {width}"));
            rowStart = cells.Count;
            if (tokens.Take().Text == "]")
            {
                return new Matrix(lines.Count, width, [.. cells]) { Lines = [.. lines] };
            }
        }
    }

    private object SkipCells()
    {
        while (!tokens.TryTake("}"))
        {
            var token = tokens.Take();
            if (token.Kind is TokenKind.End or TokenKind.Name || token is { Kind: TokenKind.Symbol, Text: not (";" or "," or "-") })
            {
                throw new ScriptException(token.Line, $"a cell array may hold only text and numbers, not {Spelling.Quote(token.Text)}");
            }
        }

        return new object();
    }
}
