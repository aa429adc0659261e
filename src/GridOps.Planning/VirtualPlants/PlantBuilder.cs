using GridOps.Domain.Studies;
using GridOps.Solvers.Bats;
using GridOps.Solvers.Pareto;

namespace GridOps.Planning.VirtualPlants;

/// <summary>The study of Duan et al. (2018): binary bats find the front, and priority selection chooses from it.</summary>
/// <param name="study">What to build from.</param>
/// <param name="seed">The same one gives the same result on any number of threads.</param>
/// <param name="progress">Is told the share that is done.</param>
/// <param name="cancellation">Ends it with an <see cref="OperationCanceledException"/>.</param>
public sealed class PlantBuilder(VirtualPlantStudy study, int seed, Action<double>? progress, CancellationToken cancellation)
{
    private const int Batch = 1024;

    /// <summary>The share of the work that is the detailed division.</summary>
    private const double MainShare = 0.8;

    public VirtualPlantResult Solve()
    {
        if (AreaDivision.Of(study, out var zone) is not { } areas)
        {
            return new VirtualPlantResult
            {
                Fault = Invariant(
                    $"The zone {zone?.Name} cannot be cut to keep the caps on area and power, in {AreaDivision.MaxAreas} areas or fewer in all."
                ),
            };
        }

        var result = Solve(areas, share => progress?.Invoke(MainShare * share));
        var zones = AreaDivision.Of(study with { MaxAreaKm2 = double.PositiveInfinity, MaxAreaPowerMw = double.PositiveInfinity }, out _)
            ?? [];
        return result.Fault is not null
            ? result
            : result with
            {
                Preliminary =
                    zones.Count == areas.Count ? result : Solve(zones, share => progress?.Invoke(double.Lerp(MainShare, 1, share))),
            };
    }

    internal ParetoSearch<bool[]> Search(PlantModel model, Action<double>? report)
    {
        var (bits, (bats, iterations, _), random) = (model.Choices.Length, study.Search, new Random(seed));
        var isExact = bits <= study.MaxEnumeratedBits;
        var search = new ParetoSearch<bool[]>(Evaluate, seed, cancellation)
        {
            Capacity = isExact ? int.MaxValue : 4000,
            Progress = done => report?.Invoke(done / (isExact ? 1 << bits : bats * (iterations + 1.0))),
        };
        if (!isExact)
        {
            new BinaryBats(search, bits, bats).Run(iterations);
        }

        foreach (var numbers in Enumerable.Range(0, isExact ? 1 << bits : 0).Chunk(Batch))
        {
            search.Evaluate(
                Array.ConvertAll(numbers, number => Enumerable.Range(0, bits).Select(bit => (number >> bit & 1) == 1).ToArray())
            );
        }

        return search;

        Outcome[] Evaluate(IReadOnlyList<bool[]> batch)
        {
            var (outcomes, anchors) = (new Outcome[batch.Count], batch.Select(_ => random.Next(bits)).ToList());
            Parallel.For(0, batch.Count, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, index =>
            {
                model.KeepTogether(isExact ? [] : batch[index], anchors[index]);
                outcomes[index] = model.Evaluate(batch[index]);
            });
            return outcomes;
        }
    }

    private static PlantLimits Without(PlantLimits limits, PlantConstraint constraint) =>
        constraint switch
        {
            PlantConstraint.ResourceCount => limits with { MinResources = 1 },
            PlantConstraint.Scale => limits with { MinScaleMw = double.NegativeInfinity },
            PlantConstraint.FusionDistance => limits with { MaxDistance = double.PositiveInfinity },
            PlantConstraint.OutputBand => limits with { MinOutputMw = double.NegativeInfinity, MaxOutputMw = double.PositiveInfinity },
            PlantConstraint.Volatility => limits with { MaxVolatility = double.PositiveInfinity },
            _ => limits with { MinComplementarity = 0 },
        };

    private static string KeyOf(PlantConstraint constraint) =>
        constraint switch
        {
            PlantConstraint.ResourceCount => "the number of resources (min_resources)",
            PlantConstraint.Scale => "the scale (min_scale_mw)",
            PlantConstraint.FusionDistance => "the fusion distance (max_distance)",
            PlantConstraint.OutputBand => "the output band (min_output_mw, max_output_mw)",
            PlantConstraint.Volatility => "the volatility (max_volatility)",
            _ => "the complementarity (min_complementarity)",
        };

    private VirtualPlantResult Solve(List<DecisionArea> areas, Action<double> report)
    {
        var model = new PlantModel(study, areas);
        var search = Search(model, report);
        var result = new VirtualPlantResult
        {
            Areas = areas,
            IsExact = model.Choices.Length <= study.MaxEnumeratedBits,
            Evaluations = search.Evaluations,
        };
        if (search.Archive[0].Outcome.Violation > 0)
        {
            return Blocked(result, model, search.Archive[0].Genes);
        }

        var front = search.Thinned(study.Search.MaxFront).OrderBy(member => member.Outcome.Objectives[0]).ToList();
        var memberships = Compromise.Memberships([.. front.Select(member => member.Outcome.Objectives)]);
        var weights = Compromise.VarianceWeights(memberships);
        var selections = front
            .Zip(memberships, (member, grades) =>
                new Selection(
                    [.. model.Choices.Where((_, bit) => member.Genes[bit])],
                    member.Outcome.Objectives,
                    Compromise.WeightedScore(grades, weights)
                )
            )
            .ToList();
        var chosen = selections.Index().MaxBy(selection => selection.Item.Score).Index;
        var kinds = selections[chosen]
            .Choices.SelectMany(choice => areas[choice.Area - 1].Resources.Where(resource => resource.Group == choice.Group))
            .GroupBy(resource => resource.Kind)
            .OrderBy(kind => kind.Key)
            .ToDictionary(
                kind => kind.Key,
                kind => study.PlanMw.Select((_, hour) => kind.Sum(resource => resource.PowerMw[hour])).ToArray()
            );
        return result with
        {
            Front = selections,
            Chosen = chosen,
            Weights = weights,
            PowerMw = kinds.ToDictionary(kind => kind.Key, IReadOnlyList<double> (kind) => kind.Value),
            OutputMw =
            [
                .. study.PlanMw.Select((_, hour) => kinds.Sum(kind => kind.Value[hour] * (kind.Key == ResourceKind.EvCharging ? -1 : 1))),
            ],
            Complementarity =
            [
                .. from first in kinds
                from second in kinds
                where first.Key < second.Key
                select (first.Key, second.Key, PlantModel.Complementarity(first.Value, second.Value)),
            ],
        };
    }

    /// <summary>A constraint blocks if the study has a selection without it. Where none does alone, those of the nearest miss are named.</summary>
    private VirtualPlantResult Blocked(VirtualPlantResult result, PlantModel model, bool[] nearest)
    {
        var (all, excesses) = (Enum.GetValues<PlantConstraint>(), new double[Enum.GetValues<PlantConstraint>().Length]);
        model.Evaluate(nearest, excesses);
        var alone = Array.FindAll(all, constraint =>
            (model.Limits = Without(study.Limits, constraint)) != study.Limits && Search(model, null).Archive[0].Outcome.Violation == 0
        );
        var blocking = alone.Length > 0 ? alone : Array.FindAll(all, constraint => excesses[(int)constraint] > 0);
        return result with
        {
            Blocking = blocking,
            Fault =
                (result.IsExact ? "No selection keeps the constraints. " : "No selection was found that keeps the constraints. ")
                + (
                    alone.Length > 0
                        ? $"There is one without the limit on {string.Join(", or on ", blocking.Select(KeyOf))}."
                        : $"Lifting any one is not enough. The nearest breaks those on {string.Join(", and on ", blocking.Select(KeyOf))}."
                ),
        };
    }
}
