using GridOps.Domain.Studies;

namespace GridOps.Interop;

internal static class LargeCity
{
    /// <summary>Zones of ten areas each, with resources drawn from those of a study, in other sizes and at other costs.</summary>
    public static VirtualPlantStudy From(VirtualPlantStudy study, int areas, int seed)
    {
        var (random, across) = (new Random(seed), (int)Math.Ceiling(Math.Sqrt(areas / 25.0)));
        var zones = Enumerable
            .Range(0, areas / 10)
            .Select(index => (index, WestKm: 5.0 * (index % across), SouthKm: 2.0 * (index / across)))
            .Select(each => new Zone(
                Invariant($"zone-{each.index}"),
                new(each.WestKm, each.SouthKm, each.WestKm + 5, each.SouthKm + 2),
                random.Next(20, 60)
            ))
            .ToList();
        var resources =
            from zone in zones
            from cell in Enumerable.Range(0, 10)
            from like in study.Resources.GroupBy(resource => resource.Group)
            where random.Next(3) > 0
            let model = like.ElementAt(random.Next(like.Count()))
            let size = 0.5 + (random.NextDouble() / 2)
            select new Resource(
                Invariant($"{zone.Name}-{cell}-{like.Key}"),
                model.Kind,
                zone.Bounds.WestKm + (cell % 5) + 0.5,
                zone.Bounds.SouthKm + (cell / 5) + 0.5,
                size * model.RatedMw,
                [.. model.PowerMw.Select(mw => size * mw)],
                size * model.CostPerDay * (0.8 + (0.4 * random.NextDouble()))
            );
        return study with
        {
            Zones = zones,
            Resources = [.. resources],
            PlanMw = [.. study.PlanMw.Select(mw => mw * areas / 30)],
            Limits = study.Limits with { MinScaleMw = 0, MinResources = areas / 10, MaxOutputMw = study.Limits.MaxOutputMw * areas / 30 },
        };
    }
}
