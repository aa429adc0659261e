using System.Collections.Concurrent;
using GridOps.Domain.Studies;
using GridOps.Planning.PowerFlow;
using GridOps.Solvers.Bats;
using GridOps.Solvers.Pareto;

namespace GridOps.Planning.Siting;

/// <summary>The study of Sun et al. (2020): NSIBA finds the front, and AHP, entropy weights and the vague-set score choose from it.</summary>
public sealed class StorageSiting(StorageStudy study)
{
    private readonly StorageYear _year = new(study);
    private readonly ConcurrentBag<PlanEvaluator> _evaluators = [];
    private readonly ConcurrentDictionary<string, Outcome> _outcomes = [];

    /// <summary>The most modules at each candidate.</summary>
    internal double[] Upper => [.. study.Candidates.Select(candidate => (double)candidate.MaxModules)];

    /// <summary>The same seed gives the same result on any number of threads. Progress is told the share that is done.</summary>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public StorageResult Solve(int seed, Action<double>? progress, CancellationToken cancellation)
    {
        var circuit = new Circuit(study.Case);
        var dead = study
            .Candidates.Select(site => site.Bus)
            .Concat(study.Plants.Select(plant => plant.Bus))
            .Where(bus => !circuit.Has(bus))
            .ToList();
        if (
            (PowerFlowSolver.FaultOf(circuit.Supply) ?? (dead.Count > 0 ? Invariant($"Bus {dead[0]} is not energised.") : null)) is
            { } fault
        )
        {
            return new StorageResult { Fault = fault };
        }

        var (bats, iterations, maxFront) = study.Search;
        var search = new ParetoSearch<double[]>(Evaluate, seed, cancellation)
        {
            Progress = done => progress?.Invoke((double)done / Nsiba.Evaluations(bats, iterations)),
        };
        new Nsiba(search, new double[Upper.Length], Upper, bats).Run(iterations);
        var front = search
            .Thinned(maxFront)
            .OrderBy(member => member.Outcome.Objectives[2])
            .ThenBy(member => member.Outcome.Objectives[0])
            .ToList();
        if (front[0].Outcome.Violation > 0)
        {
            var limits = Scenarios.Of("", study, Modules(front[0])).Violations.DefaultIfEmpty("a limit that is only just broken");
            return new StorageResult
            {
                Evaluations = search.Evaluations,
                Fault =
                    Invariant(
                        $"No plan was found that keeps the limits. The nearest has {front[0].Genes.Sum() * study.Module.CapacityMwh:0.###} MWh, and leaves "
                    ) + $"{string.Join("; ", limits)}.",
            };
        }

        return Choose(front) with
        {
            Evaluations = search.Evaluations,
        };
    }

    /// <summary>Rounds each position to whole modules, at no more sites than are allowed.</summary>
    internal Outcome[] Evaluate(IReadOnlyList<double[]> positions)
    {
        var outcomes = new Outcome[positions.Count];
        Parallel.For(0, positions.Count, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, index =>
        {
            var modules = positions[index];
            foreach (var (rank, site) in Enumerable.Range(0, modules.Length).OrderByDescending(site => modules[site]).Index())
            {
                modules[site] = rank < study.MaxSites ? Math.Round(modules[site]) : 0;
            }

            outcomes[index] = _outcomes.GetOrAdd(new string(Array.ConvertAll(modules, count => (char)count)), _ =>
            {
                var evaluator = _evaluators.TryTake(out var idle) ? idle : new PlanEvaluator(_year);
                var outcome = evaluator.Evaluate(modules);
                _evaluators.Add(evaluator);
                return outcome;
            });
        });
        return outcomes;
    }

    private static int[] Modules(Member<double[]> member) => Array.ConvertAll(member.Genes, count => (int)count);

    private StorageResult Choose(List<Member<double[]>> front)
    {
        var memberships = Compromise.Memberships([.. front.Select(member => member.Outcome.Objectives)]);
        var ((judged, consistency), entropy) = (Compromise.Ahp(study.Preferences), Compromise.EntropyWeights(memberships));
        var weights = Compromise.Normalised(judged.Zip(entropy, (first, second) => first * second));
        var plans = front
            .Zip(memberships, (member, grades) =>
                new StoragePlan(Modules(member), member.Outcome.Objectives, Compromise.VagueScore(grades, weights))
            )
            .ToList();
        var (chosen, none) = (plans.Index().MaxBy(plan => plan.Item.Score).Index, new int[study.Candidates.Count]);
        return new StorageResult
        {
            Front = plans,
            Chosen = chosen,
            AhpWeights = judged,
            ConsistencyRatio = consistency,
            EntropyWeights = entropy,
            Weights = weights,
            Scenarios =
            [
                Scenarios.Of("No generation", study with { Plants = [] }, none),
                Scenarios.Of("Generation", study, none),
                Scenarios.Of("Generation and storage", study, plans[chosen].Modules),
                .. study.Upgrade is null
                    ? []
                    : new[] { Scenarios.Of("Generation and a larger transformer", study with { Transformer = study.Upgrade }, none) },
            ],
        };
    }
}
