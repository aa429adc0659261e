using System.CommandLine;
using GridOps.Domain.Networks;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Files.Matpower;
using GridOps.Interop;
using GridOps.Operations;
using GridOps.Planning.PowerFlow;

namespace GridOps.Benchmarks;

internal static class NetworkBenchmarks
{
    private const int Scenarios = 512;

    public static Command PowerFlow()
    {
        var folder = new Argument<string>("FOLDER") { Description = "MATPOWER's case33bw.m and case2869pegase.m." };
        var command = new Command("powerflow", "The batch sweep beside the scalar one, its growth with the buses, and Newton's method.")
        {
            folder,
        };
        command.SetAction(args =>
        {
            var source = Case(args.GetRequiredValue(folder), "case2869pegase");
            var grid = new Circuit(source);
            var again = Warm.Seconds(() => SolveFromStart(grid, grid.Newton.Solve));
            var whole = Warm.Seconds(() => PowerFlowSolver.Solve(source));
            Console.WriteLine(
                $"case2869pegase: {1e3 * again:0.0} ms with the ordering reused, {again / 0.025:0.00} of 25 ms; {1e3 * whole:0.0} ms with set-up and report\n"
            );
            CompareSweeps(new Circuit(Case(args.GetRequiredValue(folder), "case33bw")));
            Console.WriteLine("\n| Buses | A batch of 8 | For each bus and scenario | Scalar, for each bus |\n|---|---|---|---|");
            foreach (var size in new[] { 100, 1000, 10_000, 100_000 })
            {
                var tree = new Circuit(RandomNetworks.Radial(size, 1, hasTransformers: false));
                var (batch, sweep) = (new BatchSweep(tree, 8), new BackwardForwardSweep(tree, tree.Tree!, 1e-8));
                var (seconds, scalar) = (
                    Warm.Seconds(() => batch.Solve(isThreaded: false)),
                    Warm.Seconds(() => SolveFromStart(tree, sweep.Solve))
                );
                Console.WriteLine(
                    $"| {size:N0} | {1e3 * seconds:0.000} ms | {1e9 * seconds / size / 8:0.0} ns | {1e9 * scalar / size:0} ns |"
                );
            }
        });
        return command;
    }

    public static Command VoltVar()
    {
        var folder = new Argument<string>("FOLDER") { Description = "MATPOWER's case141.m and case30.m." };
        var command = new Command("voltvar", "The sample study, and larger ones beside 400,000 steps of random-restart search.") { folder };
        command.SetAction(args =>
        {
            var sample = VoltVarFile.Read(new Document(Path.Combine(Checkout.Root, "samples", "ieee33", "voltvar.yaml")));
            var studies = Enumerable
                .Range(1, 3)
                .Select(seed =>
                    ($"case141, seed {seed}", RandomNetworks.Study(Case(args.GetRequiredValue(folder), "case141"), 10, 20, seed))
                )
                .Prepend(("The sample", sample))
                .Append(("case30, meshed", RandomNetworks.Study(Case(args.GetRequiredValue(folder), "case30"), 3, 4, 1)));
            Console.WriteLine("| Study | Loss kW | Time | Random restarts, kW | Their time |\n|---|---|---|---|---|");
            foreach (var (name, study) in studies)
            {
                var (result, yardstickMw) = (Studies.VoltVar(study, default), 0.0);
                var (ours, theirs) = (
                    Warm.Seconds(() => Studies.VoltVar(study, default)),
                    Warm.Once(() => yardstickMw = RandomRestart.LeastLossMw(study, 20, 20_000))
                );
                Console.WriteLine(
                    $"| {name} | {(result.IsFeasible ? 1e3 * result.Flow.LossMw : double.NaN):0.0000} | {1e3 * ours:0} ms | {1e3 * yardstickMw:0.0000} | {theirs:0} s |"
                );
            }
        });
        return command;
    }

    private static PowerFlowCase Case(string folder, string name) => MatpowerFile.Read(new Document(Path.Combine(folder, $"{name}.m")));

    private static void SolveFromStart(Circuit circuit, Func<bool> solve)
    {
        circuit.HeldVoltagesPu.CopyTo(circuit.VoltagesPu, 0);
        _ = solve() ? 0 : throw new InvalidOperationException("The power flow does not converge.");
    }

    /// <summary>Both from a flat start to 1e-8 p.u., with each load between half and all of its own.</summary>
    private static void CompareSweeps(Circuit circuit)
    {
        var (random, batch, sweep) = (
            new Random(1),
            new BatchSweep(circuit, Scenarios),
            new BackwardForwardSweep(circuit, circuit.Tree!, 1e-8)
        );
        var loads = Enumerable
            .Range(0, Scenarios)
            .Select(_ => Array.ConvertAll(circuit.InjectionsPu, load => load * (0.5 + (random.NextDouble() / 2))))
            .ToArray();
        foreach (var (scenario, injections) in loads.Index())
        {
            injections.CopyTo(circuit.InjectionsPu, 0);
            batch.Capture(scenario);
        }

        Func<bool> solve = sweep.Solve;
        var scalar = Warm.Seconds(() => Array.ForEach(loads, injections =>
            {
                injections.CopyTo(circuit.InjectionsPu, 0);
                SolveFromStart(circuit, solve);
            }));
        (string Name, double Seconds)[] rows =
        [
            ("Scalar", scalar),
            ("Batch, one core", Warm.Seconds(() => batch.Solve(false))),
            ("Batch, threaded", Warm.Seconds(() => batch.Solve(true))),
        ];
        Console.WriteLine("| case33bw | Solutions a second | Ratio |\n|---|---|---|");
        Array.ForEach(rows, row => Console.WriteLine($"| {row.Name} | {Scenarios / row.Seconds:N0} | {scalar / row.Seconds:0.0} |"));
    }
}
