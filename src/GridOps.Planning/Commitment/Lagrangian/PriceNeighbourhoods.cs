using GridOps.Planning.Commitment.Model;

namespace GridOps.Planning.Commitment.Lagrangian;

/// <summary>What the prices leave undecided. Each neighbourhood holds whole answers of every unit, so no unit's own rules can fail in it.</summary>
internal static class PriceNeighbourhoods
{
    /// <param name="dual">The units.</param>
    /// <param name="volume">The best prices, and the average answers.</param>
    /// <param name="doubt">A status is open where the average is at least this far from the answer to the best prices.</param>
    /// <param name="statusSpread">It is also open where prices this share higher or lower would change it.</param>
    /// <param name="outputSpread">Output may move as far as prices this share higher or lower would move it.</param>
    public static Neighbourhood Around(DualFunction dual, VolumeAlgorithm volume, double doubt, double statusSpread, double outputSpread)
    {
        var best = AnswersTo(dual, volume.Prices, 0);
        var (forStatus, forOutput) = (Either(statusSpread), Either(outputSpread));
        return new Neighbourhood([
            .. dual.Units.Select(
                (_, unit) =>
                {
                    bool?[] status =
                    [
                        .. best[unit]
                            .On.Select(
                                (on, t) =>
                                    Math.Abs(volume.AverageOn[unit][t] - on) >= doubt || forStatus.Any(answers => answers[unit].On[t] != on)
                                        ? null
                                        : (bool?)(on == 1)
                            ),
                    ];
                    if (status.Contains(null))
                    {
                        return new UnitRestriction(status);
                    }

                    return new UnitRestriction(
                        status,
                        [
                            .. status.Select(
                                (_, t) =>
                                {
                                    var outputsMw = forOutput.Append(best).Select(answers => answers[unit].OutputMw[t]).ToList();
                                    var averageMw = volume.AverageOutputMw[unit][t];
                                    outputsMw.AddRange(
                                        Math.Abs(averageMw - best[unit].OutputMw[t]) > 0.01 * dual.Units[unit].RangeMw ? [averageMw] : []
                                    );
                                    return (Math.Max(0, outputsMw.Min()), Math.Max(0, outputsMw.Max()));
                                }
                            ),
                        ]
                    );
                }
            ),
        ]);

        List<(double[] On, double[] OutputMw)[]> Either(double share) =>
            [AnswersTo(dual, volume.Prices, share), AnswersTo(dual, volume.Prices, -share)];
    }

    private static (double[] On, double[] OutputMw)[] AnswersTo(DualFunction dual, Prices prices, double share)
    {
        var typical = prices.Energy.Average(Math.Abs);
        dual.Evaluate(
            new Prices(
                [.. prices.Energy.Select(price => price + (share * Math.Max(Math.Abs(price), typical)))],
                [.. prices.Reserve.Select(price => price * Math.Max(0, 1 + share))]
            ),
            new double[2 * prices.Energy.Length]
        );
        return [.. dual.Answers.Select(answer => (answer.On.ToArray(), answer.OutputMw.ToArray()))];
    }
}
