namespace GridOps.Solvers.Pareto;

/// <summary>Objectives, all minimised, and by how much the constraints are broken. 0 is feasible.</summary>
public sealed record Outcome(double[] Objectives, double Violation = 0)
{
    /// <summary>The lesser violation wins. Among feasible ones, it is no worse in any objective and better in one.</summary>
    public bool Dominates(Outcome other) =>
        Violation > 0 || other.Violation > 0 ? Violation < other.Violation : IsNoWorseThan(other) && !other.IsNoWorseThan(this);

    internal bool IsNoWorseThan(Outcome other)
    {
        for (var index = 0; index < Objectives.Length; index++)
        {
            if (Objectives[index] > other.Objectives[index])
            {
                return false;
            }
        }

        return true;
    }
}

public sealed record Member<T>(T Genes, Outcome Outcome);
