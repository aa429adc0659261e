using CsCheck;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Tests.Solvers;

public sealed class HighsTests
{
    [Fact]
    public void A_knapsack_has_the_value_that_enumeration_finds() =>
        Seeded.ForAll(Gen.Select(Gen.Int[1, 30], Gen.Int[1, 30]).Array[8], 30, items =>
        {
            var model = new LinearModel();
            var isTaken = Array.ConvertAll(items, _ => model.AddBinary());
            model.Require(Sum(items.Zip(isTaken, (item, taken) => item.Item1 * taken)) <= 50);
            model.AddCost(Sum(items.Zip(isTaken, (item, taken) => -item.Item2 * taken)));

            var (solution, bound) = Highs.Solve(model, new MilpOptions());

            var best = Enumerable
                .Range(0, 1 << items.Length)
                .Select(set => items.Where((_, bit) => (set >> bit) % 2 == 1).ToList())
                .Where(taken => taken.Sum(item => item.Item1) <= 50)
                .Max(taken => taken.Sum(item => item.Item2));
            Assert.Equal(-best, solution!.Objective, 1e-6);
            Assert.Equal(-best, bound, 1e-5);
        });

    [Fact]
    public void The_dual_of_a_balance_is_the_price_of_the_marginal_source()
    {
        var model = new LinearModel();
        var (cheap, dear) = (model.AddVariable(0, 2), model.AddVariable(0, 5));
        model.AddCost((10 * cheap) + (30 * dear));
        var balance = model.RequireWithDual((cheap + dear).EqualTo(3));

        Assert.Equal(30, Highs.Solve(model, new MilpOptions(), Stop).Solution!.Dual(balance), 1e-9);
    }

    [Fact]
    public void An_infeasible_model_has_no_solution()
    {
        var model = new LinearModel();
        model.Require(model.AddBinary() >= 2);

        Assert.Equal(new MilpResult(null, double.PositiveInfinity), Highs.Solve(model, new MilpOptions(), Stop));
    }
}
