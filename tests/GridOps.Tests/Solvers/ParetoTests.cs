using CsCheck;
using GridOps.Solvers.Pareto;

namespace GridOps.Tests.Solvers;

public sealed class ParetoTests
{
    [Fact]
    public void Priority_selection_gives_the_weights_and_the_scheme_of_Duan_et_al()
    {
        // Their Table 2. The third objective is maximised.
        double[][] schemes =
        [
            [2.5, 8.7, -3.3, 1.8],
            [2.5, 7.3, -3.3, 1.8],
            [2.3, 6.4, -3.2, 1.7],
            [2.3, 6.3, -3.2, 1.8],
            [2.2, 6.8, -3.2, 1.8],
            [2.2, 5.8, -3.1, 1.7],
            [2, 4.1, -2.2, 1.5],
            [1.9, 3.4, -2, 1.1],
            [1.9, 3.5, -2.1, 1.1],
            [2.1, 4.2, -2.2, 1.1],
            [2.3, 6.7, -3.2, 1.9],
        ];
        var memberships = Compromise.Memberships(schemes);

        var weights = Compromise.VarianceWeights(memberships);

        var ranked = memberships
            .Select((grades, index) => (Math.Round(Compromise.WeightedScore(grades, weights), 4), index + 1))
            .OrderDescending();
        Assert.Equal([0.2148, 0.1848, 0.3199, 0.2805], weights.Select(weight => Math.Round(weight, 4)));
        Assert.Equal([(0.7013, 9), (0.6801, 8)], ranked.Take(2));
    }

    [Fact]
    public void Ahp_entropy_and_the_vague_score_give_what_their_formulas_do_by_hand()
    {
        var (weights, ratio) = Compromise.Ahp([
            [1, 2, 4],
            [0.5, 1, 2],
            [0.25, 0.5, 1],
        ]);
        var entropy = Compromise.EntropyWeights(
            Compromise.Memberships([
                [0, 0, 7],
                [1, 0, 7],
                [1, 1, 7],
            ])
        );

        Assert.Equal([4 / 7.0, 2 / 7.0, 1 / 7.0, 0], [.. weights, ratio], Near);
        Assert.Equal(
            4.0 / 3 / 2 / 0.58,
            Compromise
                .Ahp([
                    [1, 3, 1 / 3.0],
                    [1 / 3.0, 1, 3],
                    [3, 1 / 3.0, 1],
                ])
                .ConsistencyRatio,
            1e-12
        );
        Assert.Equal(Compromise.Normalised([1, 1 - Math.Log(2, 3), 0]), entropy, Near);
        Assert.Equal((0.625 - 0.125) / 1.25, Compromise.VagueScore([1, 0.5], [0.5, 0.5]), 1e-12);

        static bool Near(double first, double second) => Math.Abs(first - second) < 1e-12;
    }

    [Fact]
    public void The_archive_the_ranking_and_the_hypervolume_agree_with_counting() =>
        Seeded.ForAll(Gen.Int[0, 5].Array[3].Array[1, 40], 100, drawn =>
        {
            var points = drawn
                .DistinctBy(point => string.Join(' ', point))
                .Select(point => Array.ConvertAll(point, value => (double)value))
                .ToList();
            var front = points.Where(point => points.Count(other => Covers(other, point)) == 1).ToHashSet();
            var search = new ParetoSearch<double[]>(batch => [.. batch.Select(point => new Outcome(point))], 1, Stop);
            var cells = Enumerable.Range(0, 216).Count(cell => points.Exists(point => Covers(point, [cell / 36, cell / 6 % 6, cell % 6])));

            var members = search.Evaluate(points);

            Assert.Equal(front, search.Archive.Select(member => member.Genes).ToHashSet());
            Assert.Equal(front, Ranking.Best(members, front.Count).Select(member => member.Genes).ToHashSet());
            Assert.Equal(points.Count, Ranking.Best(members, 99).Count);
            Assert.Equal(cells, Hypervolume.Of(points, 6));

            static bool Covers(double[] first, double[] second) => first.Zip(second).All(pair => pair.First <= pair.Second);
        });
}
