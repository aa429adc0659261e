using System.CommandLine;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Interop;
using GridOps.Operations;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Bats;
using GridOps.Planning.Commitment.Search;
using GridOps.Planning.Dispatch;
using GridOps.Planning.VoltVar;
using GridOps.Solvers.Bats;
using MathNet.Numerics.Statistics;

namespace GridOps.Benchmarks.Bats;

/// <summary>Every preset beside a plain PSO and the exact answer, on the papers' problems and on standard test functions.</summary>
internal static class BatBenchmark
{
    private const int FunctionEvaluations = 10_000;

    private static readonly (string Name, Func<SearchProblem, int, int, SearchResult> Run)[] Methods =
    [
        .. BatPreset.All.Select(
            (string, Func<SearchProblem, int, int, SearchResult>) (preset) =>
                (preset.Name, (problem, evaluations, seed) => Swarm.Minimise(problem, new BatOptions(preset, evaluations, seed), default))
        ),
        ("PSO", ParticleSwarm.Minimise),
    ];

    public static Command Create()
    {
        var folder = new Argument<string>("FOLDER") { Description = "valve13.csv and valve40.csv." };
        var seeds = new Option<int>("--seeds") { DefaultValueFactory = _ => 30 };
        var only = new Option<string[]>("--only")
        {
            Description = "Some of the methods. The test functions need all.",
            AllowMultipleArgumentsPerToken = true,
        };
        var command = new Command("bats", "Best, mean, worst, deviation and time of each preset.") { folder, seeds, only };
        command.SetAction(args =>
        {
            var methods = args.GetValue(only) is [_, ..] names ? Array.FindAll(Methods, method => names.Contains(method.Name)) : Methods;
            foreach (var (name, exact, search) in Problems(args.GetRequiredValue(folder)))
            {
                Console.WriteLine(
                    $"\n| {name} | Best | Mean | Worst | Deviation | Mean above exact | Time |\n|---|---|---|---|---|---|---|"
                );
                var optimum = exact();
                Row("exact", [optimum], optimum, Warm.Once(() => exact()));
                foreach (var method in methods)
                {
                    var runs = Seeds(args.GetValue(seeds), seed =>
                        search((problem, evaluations) => method.Run(problem, evaluations, seed))
                    );
                    Row(method.Name, [.. runs.Select(run => run.Value)], optimum, runs.Select(run => run.Seconds).Median());
                }
            }

            Array.ForEach(methods == Methods ? [50, 100] : [], (int dimensions) => Functions(dimensions, args.GetValue(seeds)));
        });
        return command;
    }

    /// <summary>Each seed has a core to itself.</summary>
    private static (double Value, double Seconds)[] Seeds(int count, Func<int, double> run) =>
        [
            .. Enumerable
                .Range(1, count)
                .AsParallel()
                .Select(seed =>
                {
                    var value = 0.0;
                    var seconds = Warm.Once(() => value = run(seed));
                    return (value, seconds);
                }),
        ];

    private static void Row(string name, double[] values, double optimum, double seconds) =>
        Console.WriteLine(
            $"| {name} | {values.Min():N4} | {values.Mean():N4} | {values.Max():N4} | {values.PopulationStandardDeviation():0.0000} | "
                + $"{Math.Max(0, 100 * ((values.Mean() / optimum) - 1)):0.000}% | {seconds:0.000} s |"
        );

    private static IEnumerable<(string, Func<double>, Func<Func<SearchProblem, int, SearchResult>, double>)> Problems(string folder)
    {
        foreach (var (units, demandMw, budget) in new[] { (13, 1800, 30_000), (40, 10_500, 60_000) })
        {
            var problem = DispatchCase.Read(new Document(Path.Combine(folder, $"valve{units}.csv"))) with { DemandMw = demandMw };
            yield return (
                $"{units} units, {budget:N0} evaluations",
                () => Studies.Dispatch(problem, null, default).CostPerHour,
                run => run(new EconomicDispatch(problem).AsSearch(), budget).Value
            );
        }

        var fleet = CommitmentCase.Read(Path.Combine(Checkout.Root, "samples", "kazarlis", "10-units.yaml"));
        var options = new CommitmentOptions(new SolveLimits { Gap = 0 });
        yield return (
            $"Kazarlis, {Studies.CommitmentEvaluations:N0} evaluations",
            () => CommitmentSolver.Solve(fleet, options, default).Schedule.Cost,
            run => Commit(fleet, options, run)
        );

        var study = VoltVarFile.Read(new Document(Path.Combine(Checkout.Root, "samples", "ieee33", "voltvar.yaml")));
        yield return (
            $"Volt/VAR in kW, {Studies.VoltVarEvaluations:N0} evaluations",
            () => 1000 * Studies.VoltVar(study, default).Flow.LossMw,
            run =>
                VoltVarOptimiser.SolveWith(study, (problem, _) => run(problem, Studies.VoltVarEvaluations), default)
                    is { IsFeasible: true } found
                    ? 1000 * found.Flow.LossMw
                    : double.NaN
        );
    }

    private static double Commit(CommitmentProblem fleet, CommitmentOptions options, Func<SearchProblem, int, SearchResult> run)
    {
        using var search = new SearchState(fleet, options, default);
        var bats = new BatCommitment(search.Refinements);
        run(bats.Problem, Studies.CommitmentEvaluations);
        bats.Finish(search);
        return search.Best?.Objective ?? double.NaN;
    }

    private static void Functions(int dimensions, int seeds)
    {
        Console.WriteLine(
            $"\n| {dimensions} dimensions, mean | {string.Join(" | ", Methods.Select(method => method.Name))} |\n|---|{string.Concat(Methods.Select(_ => "---|"))}"
        );
        foreach (
            var ((name, bound, at), isShifted) in TestFunctions.All.SelectMany(function => new[] { (function, false), (function, true) })
        )
        {
            var values = Methods.ToDictionary(
                method => method.Name,
                method =>
                    Array.ConvertAll(
                        Seeds(seeds, seed =>
                            method.Run(TestFunctions.Problem(bound, at, dimensions, isShifted), FunctionEvaluations, seed).Value
                        ),
                        run => run.Value
                    )
            );
            var cells = values.Select(each =>
                $"{each.Value.Mean():0.0e0}{(each.Key == "base" ? "" : $" {Wilcoxon.Verdict(each.Value, values["base"])}")}"
            );
            Console.WriteLine($"| {name}{(isShifted ? ", shifted" : "")} | {string.Join(" | ", cells)} |");
        }
    }
}
