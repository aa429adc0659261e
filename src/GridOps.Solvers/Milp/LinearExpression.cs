namespace GridOps.Solvers.Milp;

/// <summary>An immutable weighted sum of variables plus a constant.</summary>
public class LinearExpression
{
    private protected LinearExpression(Term[] terms, double constant)
    {
        Terms = terms;
        Constant = constant;
    }

    public static LinearExpression Zero { get; } = new([], 0);

    internal Term[] Terms { get; }

    internal double Constant { get; }

    /// <summary>Null where it has a variable.</summary>
    public double? AsConstant => Terms.Length == 0 ? Constant : null;

    public static implicit operator LinearExpression(double constant) => new([], constant);

    public static LinearExpression operator +(LinearExpression left, LinearExpression right) =>
        new([.. left.Terms, .. right.Terms], left.Constant + right.Constant);

    public static LinearExpression operator -(LinearExpression left, LinearExpression right) => left + (-1 * right);

    public static LinearExpression operator *(double factor, LinearExpression expression) =>
        factor == 0
            ? Zero
            : new(Array.ConvertAll(expression.Terms, term => term with { Weight = factor * term.Weight }), factor * expression.Constant);

    public static Relation operator <=(LinearExpression left, LinearExpression right) => new(left - right, double.NegativeInfinity, 0);

    public static Relation operator >=(LinearExpression left, LinearExpression right) => new(left - right, 0, double.PositiveInfinity);

    public static LinearExpression Sum(IEnumerable<LinearExpression> parts)
    {
        var (terms, constant) = (new List<Term>(), 0.0);
        foreach (var part in parts)
        {
            terms.AddRange(part.Terms);
            constant += part.Constant;
        }

        return new LinearExpression([.. terms], constant);
    }

    public Relation EqualTo(LinearExpression other) => new(this - other, 0, 0);

    internal readonly record struct Term(int Column, double Weight);
}

public sealed class Variable : LinearExpression
{
    internal Variable(int column)
        : base([new Term(column, 1)], 0) => Column = column;

    internal int Column { get; }
}

/// <summary>An expression held between two bounds.</summary>
public readonly record struct Relation(LinearExpression Expression, double Lower, double Upper);

/// <summary>A relation that a model requires.</summary>
public readonly record struct Constraint(int Row);
