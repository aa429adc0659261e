using GridOps.Domain.Studies;
using GridOps.Solvers.Pareto;
using static GridOps.Domain.Studies.VirtualPlantStudy;

namespace GridOps.Planning.VirtualPlants;

/// <summary>The objectives and constraints of Duan et al. (2018), with one bit for each group of resources that an area has.</summary>
internal sealed class PlantModel
{
    private static readonly int Kinds = Enum.GetValues<ResourceKind>().Length;

    private readonly VirtualPlantStudy _study;
    private readonly FusionDistances _distances;
    private readonly double _floorMw;

    /// <summary>By bit: its area among those that have any, its cost, and the power of each of its kinds.</summary>
    private readonly (int Area, double Cost, (int Kind, double[] PowerMw)[] Curves)[] _offers;

    public PlantModel(VirtualPlantStudy study, IReadOnlyList<DecisionArea> areas)
    {
        var used = areas.Where(area => area.Resources.Count > 0).ToList();
        var groups = used.SelectMany(
                (area, index) => area.Resources.GroupBy(each => each.Group).OrderBy(group => group.Key).Select(group => (index, group))
            )
            .ToList();
        (_study, _distances, _floorMw, Limits) = (study, new FusionDistances(study, used), study.GapFloorMw, study.Limits);
        Choices = [.. groups.Select(each => new Choice(used[each.index].Number, each.group.Key))];
        _offers =
        [
            .. groups.Select(each =>
                (
                    each.index,
                    each.group.Sum(resource => resource.CostPerDay),
                    each.group.GroupBy(resource => resource.Kind)
                        .Select(kind =>
                            (
                                (int)kind.Key,
                                Enumerable.Range(0, Hours).Select(hour => kind.Sum(resource => resource.PowerMw[hour])).ToArray()
                            )
                        )
                        .ToArray()
                )
            ),
        ];
    }

    public Choice[] Choices { get; }

    public PlantLimits Limits { get; set; }

    /// <summary>One less the paper's similarity, which compares hourly changes in units of each curve's own deviation.</summary>
    public static double Complementarity(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        var (firstScale, secondScale, similarity) = (Scale(first), Scale(second), 0.0);
        for (var hour = 1; hour < first.Length; hour++)
        {
            similarity +=
                1 / (1 + Math.Abs(((first[hour] - first[hour - 1]) * firstScale) - ((second[hour] - second[hour - 1]) * secondScale)));
        }

        return 1 - (similarity / (first.Length - 1));

        static double Scale(ReadOnlySpan<double> curve) => Deviation(curve) is > 1e-12 and var deviation ? 1 / deviation : 0;
    }

    /// <summary>Drops the areas that are too far from those before them, going round from a given bit.</summary>
    public void KeepTogether(bool[] bits, int first)
    {
        var mask = new double[double.IsFinite(Limits.MaxDistance) ? _distances.Width : 0];
        for (var step = 0; step < bits.Length && mask.Length > 0; step++)
        {
            var (bit, area) = ((first + step) % bits.Length, _offers[(first + step) % bits.Length].Area);
            bits[bit] = bits[bit] && (mask[area] > 0 || _distances.Furthest(area, mask) <= Limits.MaxDistance);
            mask[area] = bits[bit] ? 1 : mask[area];
        }
    }

    public Outcome Evaluate(bool[] bits) => Evaluate(bits, new double[Enum.GetValues<PlantConstraint>().Length]);

    /// <summary>Also gives by how much each constraint is broken, as a share of its own size.</summary>
    public Outcome Evaluate(bool[] bits, double[] excesses)
    {
        Span<double> powerMw = stackalloc double[Kinds * Hours];
        Span<double> gapsMw = stackalloc double[Hours];
        var (cost, mask, count, kinds) = Gather(bits, powerMw);
        var (usedMwh, logs, dispersion, widest, sizeMw) = (0.0, 0.0, 0.0, 0.0, 100 * _floorMw);
        Array.Clear(excesses);
        for (var hour = 0; hour < Hours; hour++)
        {
            var (planMw, chargingMw) = (_study.PlanMw[hour], Of(powerMw, ResourceKind.EvCharging)[hour]);
            var generationMw = Of(powerMw, ResourceKind.Pv)[hour] + Of(powerMw, ResourceKind.Wind)[hour];
            var outputMw = generationMw - chargingMw + Of(powerMw, ResourceKind.DemandResponse)[hour];
            cost += _study.ImbalancePricePerMwh * Math.Abs(gapsMw[hour] = planMw - outputMw);
            logs += Math.Log(Math.Max(Math.Abs(gapsMw[hour]), _floorMw));
            usedMwh += outputMw >= planMw ? Math.Min(planMw, generationMw) : generationMw;
            excesses[(int)PlantConstraint.Scale] += Beyond(Limits.MinScaleMw - chargingMw - planMw) / sizeMw / Hours;
            excesses[(int)PlantConstraint.OutputBand] +=
                Beyond(Math.Max(Limits.MinOutputMw - outputMw, outputMw - Limits.MaxOutputMw)) / sizeMw / Hours;
        }

        for (var area = 0; area < mask.Length; area++)
        {
            var furthest = mask[area] > 0 ? _distances.Furthest(area, mask) : 0;
            (dispersion, widest) = (dispersion + furthest, Math.Max(widest, furthest));
        }

        var (volatility, complementarity) = (Deviation(gapsMw) / Math.Exp(logs / Hours), 0.0);
        for (var pair = 0; pair < Kinds * Kinds && Limits.MinComplementarity > 0; pair++)
        {
            var (first, second) = Math.DivRem(pair, Kinds);
            var isTaken = first < second && (kinds >> first & kinds >> second & 1) == 1;
            complementarity += isTaken ? Complementarity(Of(powerMw, (ResourceKind)first), Of(powerMw, (ResourceKind)second)) : 0;
        }

        excesses[(int)PlantConstraint.ResourceCount] = Beyond(Limits.MinResources - count) / Limits.MinResources;
        excesses[(int)PlantConstraint.FusionDistance] = Beyond(widest - Limits.MaxDistance);
        excesses[(int)PlantConstraint.Volatility] = Beyond(volatility - Limits.MaxVolatility) / Math.Max(volatility, 1e-9);
        excesses[(int)PlantConstraint.Complementarity] = Beyond(Limits.MinComplementarity - complementarity);
        return new Outcome([cost, volatility, 0 - usedMwh, dispersion], excesses.Sum());

        static double Beyond(double excess) => excess > 1e-12 ? excess : 0;
    }

    private static Span<double> Of(Span<double> powerMw, ResourceKind kind) => powerMw.Slice((int)kind * Hours, Hours);

    private static double Deviation(ReadOnlySpan<double> values)
    {
        var (mean, squares) = (0.0, 0.0);
        foreach (var value in values)
        {
            mean += value / values.Length;
        }

        foreach (var value in values)
        {
            squares += (value - mean) * (value - mean);
        }

        return Math.Sqrt(squares / values.Length);
    }

    /// <summary>Adds up the power of each kind. The kinds that are taken come back as bits.</summary>
    private (double Cost, double[] Mask, int Count, int Kinds) Gather(bool[] bits, Span<double> powerMw)
    {
        var (cost, mask, count, kinds) = (0.0, new double[_distances.Width], 0, 0);
        for (var bit = 0; bit < bits.Length; bit++)
        {
            foreach (var (kind, curve) in bits[bit] ? _offers[bit].Curves : [])
            {
                kinds |= 1 << kind;
                for (var hour = 0; hour < Hours; hour++)
                {
                    powerMw[(kind * Hours) + hour] += curve[hour];
                }
            }

            if (bits[bit])
            {
                (cost, mask[_offers[bit].Area], count) = (cost + _offers[bit].Cost, 1, count + 1);
            }
        }

        return (cost, mask, count, kinds);
    }
}
