using GridOps.Solvers.Bats;

namespace GridOps.Tests.Solvers;

public sealed class BatTests
{
    public static TheoryData<string> Presets => [.. BatPreset.All.Select(preset => preset.Name)];

    [Theory]
    [MemberData(nameof(Presets))]
    public void Each_preset_spends_exactly_its_budget_inside_the_box_and_repeats_itself(string name)
    {
        var (preset, seen) = (BatPreset.All.Single(each => each.Name == name), new List<double>());
        var problem = new SearchProblem([-5, -5, 1], [5, 5, 1], (positions, values) =>
        {
            for (var index = 0; index < positions.Length; index++)
            {
                Assert.All(positions[index], x => Assert.InRange(x, -5, 5));
                seen.Add(values[index] = double.Hypot(positions[index][0] - 3, positions[index][1] + 2));
            }
        });

        var result = Swarm.Minimise(problem, new BatOptions(preset, 3001, 7), Stop);

        Assert.Equal((3001, 3001, seen.Min()), (seen.Count, result.Evaluations, result.Value));
        Assert.InRange(result.Value, 0, 0.03);
        Assert.All(result.Convergence, step => Assert.Equal(seen.Take(step.Evaluations).Min(), step.Value));
        Assert.Equal(result.Convergence, Swarm.Minimise(problem, new BatOptions(preset, 3001, 7), Stop).Convergence);
        Assert.NotEqual(result.Convergence, Swarm.Minimise(problem, new BatOptions(preset, 3001, 8), Stop).Convergence);
        Assert.Equal(3, Swarm.Minimise(problem, new BatOptions(preset, 3, 7), Stop).Evaluations);
    }

    [Fact]
    public void A_cancelled_search_gives_the_best_so_far()
    {
        using var cancellation = new CancellationTokenSource();
        var problem = new SearchProblem([0], [1], (positions, values) =>
            positions.ToArray().Select(position => position[0]).ToArray().CopyTo(values)
        );

        var result = Swarm.Minimise(
            problem,
            new BatOptions(BatPreset.Base, int.MaxValue, 1) { Progress = (_, _) => cancellation.Cancel() },
            cancellation.Token
        );

        Assert.Equal((2 * BatPreset.Base.Population, result.Value), (result.Evaluations, result.Position[0]));
    }

    [Theory]
    [InlineData("commit", "samples/kazarlis/10-units.yaml", "cost", 563_937.68, 0.001)]
    [InlineData("voltvar", "samples/ieee33/voltvar.yaml", "lossMw", 0.0586287, 0.001)]
    public async Task The_commands_come_near_the_optimum_with_bats(
        string command,
        string sample,
        string field,
        double optimum,
        double share
    )
    {
        var printed = await Command.RunAsync(command, Repository.PathOf(sample), "--method", "bat", "--seed", "3", "--json");

        Assert.Equal(0, printed.ExitCode);
        Assert.InRange(printed.Json.GetProperty(field).GetDouble(), optimum, optimum * (1 + share));
    }
}
