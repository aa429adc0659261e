using GridOps.Domain.Networks;
using GridOps.Planning.PowerFlow;
using GridOps.Solvers.Bats;

namespace GridOps.Planning.VoltVar;

/// <summary>Volt/VAR for a search by populations. On a radial network each one is solved by the batch sweep.</summary>
/// <param name="model">The circuit and its controls.</param>
/// <param name="objective">Of the loss in MW and the largest stability index. It is at most about 1.</param>
internal sealed class VoltVarPopulation(VoltVarModel model, Func<double, double, double> objective)
{
    /// <summary>Puts every setting that breaks a limit behind all that keep them.</summary>
    private const double Infeasible = 10;

    private readonly double[] _excesses = new double[model.LimitCount];
    private readonly bool _isBatched = model.Circuit.Tree is not null && model.Circuit.Branches.All(branch => branch.ShiftDeg == 0);
    private BatchSweep? _batch;

    public SearchProblem Problem =>
        new([.. model.Controls.Select(each => each.Range.Min)], [.. model.Controls.Select(each => each.Range.Max)], Evaluate)
        {
            Repair = (position, _) =>
            {
                for (var index = 0; index < position.Length; index++)
                {
                    position[index] = model.Controls[index].Range.IsWhole ? Math.Round(position[index]) : position[index];
                }
            },
        };

    private void Evaluate(ReadOnlySpan<double[]> positions, Span<double> values)
    {
        if (_isBatched)
        {
            _batch = _batch?.Count >= positions.Length ? _batch : new BatchSweep(model.Circuit, positions.Length);
            for (var index = 0; index < positions.Length; index++)
            {
                model.Set(positions[index]);
                _batch.Capture(index);
            }

            _batch.Solve(isThreaded: false, positions.Length);
        }

        for (var index = 0; index < positions.Length; index++)
        {
            values[index] = Load(positions[index], index) is var lossMw && double.IsNaN(lossMw) ? double.PositiveInfinity : ValueOf(lossMw);
        }
    }

    /// <summary>Leaves the circuit solved at a position, and returns its loss; NaN where it has no solution.</summary>
    private double Load(double[] position, int scenario)
    {
        if (_batch is null)
        {
            return model.Apply(position) ? model.Circuit.LossMw : double.NaN;
        }

        model.Set(position);
        if (!double.IsNaN(_batch.LossMw(scenario)))
        {
            _batch.CopyVoltages(scenario);
        }

        return _batch.LossMw(scenario);
    }

    private double ValueOf(double lossMw)
    {
        var (excessPu, index) = (0.0, 0.0);
        model.Excesses(_excesses);
        foreach (var excess in _excesses)
        {
            excessPu += excess > VoltVarResult.Tolerance * VoltVarModel.LoadingPerVoltage / 2 ? excess : 0;
        }

        for (var branch = 0; branch < model.Circuit.Branches.Length && excessPu == 0; branch++)
        {
            index = Math.Max(index, model.Circuit.StateOf(branch).StabilityIndex);
        }

        return excessPu > 0 ? Infeasible + excessPu : objective(lossMw, index);
    }
}
