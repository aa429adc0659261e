using GridOps.Domain.Studies;

namespace GridOps.Validation;

/// <summary>Checks a virtual power plant's areas against their caps, and works out every member's objectives and constraints again.</summary>
public static class VirtualPlantValidator
{
    public static IReadOnlyList<Violation> Check(VirtualPlantStudy study, VirtualPlantResult result)
    {
        var findings = new Findings();
        FrontRules.Check(findings, [.. result.Front.Select(member => (member.Objectives, member.Score))], result.Chosen);
        findings.Equal(result.Areas.Sum(area => area.Resources.Count), study.Resources.Count, "areas", null, "the number of resources");
        foreach (var area in result.Areas)
        {
            findings.Within(area.Bounds.AreaKm2, 0, study.MaxAreaKm2, Invariant($"area {area.Number}"), null, "the area in km²");
            findings.Within(
                area.Resources.Sum(each => each.RatedMw),
                0,
                study.MaxAreaPowerMw,
                Invariant($"area {area.Number}"),
                null,
                "the power in MW"
            );
        }

        foreach (var (index, member) in result.Front.Index())
        {
            Check(findings, study, result.Areas, member, Invariant($"member {index}"));
        }

        return findings.Violations;
    }

    private static void Check(Findings findings, VirtualPlantStudy study, IReadOnlyList<DecisionArea> areas, Selection member, string name)
    {
        var (limits, plan) = (study.Limits, study.PlanMw);
        var taken = member
            .Choices.SelectMany(choice => areas[choice.Area - 1].Resources.Where(resource => resource.Group == choice.Group))
            .ToList();
        var (generation, charging, relief) = (
            Total(each => each.Group == ResourceGroup.Generation),
            Total(each => each.Group == ResourceGroup.Storage),
            Total(each => each.Group == ResourceGroup.Response)
        );
        double[] gaps = [.. plan.Select((mw, hour) => mw - (generation[hour] - charging[hour] + relief[hour]))];
        var furthest = Furthest(study, [.. member.Choices.Select(choice => choice.Area).Distinct().Select(number => areas[number - 1])]);
        double[] objectives =
        [
            taken.Sum(resource => resource.CostPerDay) + (study.ImbalancePricePerMwh * gaps.Sum(Math.Abs)),
            Spread(gaps)
                / gaps.Aggregate(1.0, (product, gap) => product * Math.Pow(Math.Max(Math.Abs(gap), study.GapFloorMw), 1.0 / gaps.Length)),
            -generation.Select((mw, hour) => gaps[hour] <= 0 ? Math.Min(mw, plan[hour]) : mw).Sum(),
            furthest.Sum(),
        ];
        foreach (var (index, found) in objectives.Index())
        {
            findings.Equal(member.Objectives[index], found, name, null, Invariant($"objective {index + 1}"), 1e-8 * (1 + Math.Abs(found)));
        }

        var slopes = taken
            .Select(resource => resource.Kind)
            .Distinct()
            .Select(kind => Total(each => each.Kind == kind))
            .Select(curve => (Curve: curve, Spread: Spread(curve)))
            .Select(each =>
                each.Curve.Zip(each.Curve.Skip(1), (before, after) => each.Spread > 1e-12 ? (after - before) / each.Spread : 0).ToList()
            )
            .ToList();
        var complementarity = slopes
            .SelectMany(
                (first, index) => slopes.Take(index).Select(second => 1 - first.Zip(second, (x, y) => 1 / (1 + Math.Abs(x - y))).Average())
            )
            .Sum();
        findings.Within(member.Choices.Count, limits.MinResources, int.MaxValue, name, null, "the number of resources");
        findings.Within(
            plan.Zip(charging, (first, second) => first + second).Min(),
            limits.MinScaleMw,
            double.MaxValue,
            name,
            null,
            "the scale in MW"
        );
        findings.Within(furthest.Max(), 0, limits.MaxDistance, name, null, "the fusion distance");
        findings.Within(objectives[1], 0, limits.MaxVolatility, name, null, "the volatility");
        findings.Within(complementarity, limits.MinComplementarity, double.MaxValue, name, null, "the complementarity");
        foreach (var (hour, gap) in gaps.Index())
        {
            findings.Within(plan[hour] - gap, limits.MinOutputMw, limits.MaxOutputMw, name, hour, "the output in MW");
        }

        double[] Total(Func<Resource, bool> counts) =>
            [.. plan.Select((_, hour) => taken.Where(counts).Sum(resource => resource.PowerMw[hour]))];
    }

    private static double Spread(double[] values) =>
        values.Average() is var mean ? Math.Sqrt(values.Average(value => (value - mean) * (value - mean))) : 0;

    private static double[] Furthest(VirtualPlantStudy study, List<DecisionArea> areas)
    {
        var (xs, ys) = (
            study.Zones.SelectMany(zone => new[] { zone.Bounds.WestKm, zone.Bounds.EastKm }),
            study.Zones.SelectMany(zone => new[] { zone.Bounds.SouthKm, zone.Bounds.NorthKm })
        );
        var densities = study.Zones.Select(zone => zone.LoadMw / zone.Bounds.AreaKm2).ToList();
        var (diagonal, range) = (
            double.Hypot(xs.Max() - xs.Min(), ys.Max() - ys.Min()),
            Math.Max(1e-12, densities.Max() - densities.Min())
        );
        var places = areas.ConvertAll(area =>
            (
                X: area.Bounds.Centre.XKm / diagonal,
                Y: area.Bounds.Centre.YKm / diagonal,
                Density: area.Zone.LoadMw / area.Zone.Bounds.AreaKm2
            )
        );
        return
        [
            .. places.Select(own =>
                places.Max(other =>
                    (study.PositionWeight * Math.Sqrt(((own.X - other.X) * (own.X - other.X)) + ((own.Y - other.Y) * (own.Y - other.Y))))
                    + ((1 - study.PositionWeight) * Math.Abs(own.Density - other.Density) / range)
                )
            ),
        ];
    }
}
