using GridOps.Domain.Studies;

namespace GridOps.Planning.VirtualPlants;

/// <summary>Cuts each zone into the fewest equal parts that keep the caps on area and on resource power.</summary>
public static class AreaDivision
{
    public const int MaxAreas = 5000;

    /// <summary>Areas are numbered zone by zone, from the south-west and row by row. Null for a zone that no cut will do for.</summary>
    public static List<DecisionArea>? Of(VirtualPlantStudy study, out Zone? indivisible)
    {
        var (areas, owned) = (
            new List<DecisionArea>(),
            study.Resources.ToLookup(each => study.Zones.First(zone => zone.Bounds.Contains(each.XKm, each.YKm)))
        );
        foreach (var zone in study.Zones)
        {
            var fewest = (int)Math.Clamp(Math.Ceiling((zone.Bounds.AreaKm2 / study.MaxAreaKm2) - 1e-9), 1, MaxAreas + 1);
            var cuts = Enumerable
                .Range(fewest, Math.Max(0, MaxAreas - areas.Count - fewest + 1))
                .Select(count => GridOf(zone.Bounds, count));
            var grid = cuts.FirstOrDefault(each =>
                owned[zone].GroupBy(each.CellOf).All(cell => cell.Sum(resource => resource.RatedMw) <= study.MaxAreaPowerMw + 1e-9)
            );
            if (grid is null)
            {
                indivisible = zone;
                return null;
            }

            var (cells, before) = (owned[zone].ToLookup(grid.CellOf), areas.Count);
            areas.AddRange(
                Enumerable
                    .Range(0, grid.Columns * grid.Rows)
                    .Select(cell => new DecisionArea(before + cell + 1, zone, grid.BoundsOf(cell), [.. cells[cell]]))
            );
        }

        indivisible = null;
        return areas;
    }

    /// <summary>With its parts as near to square as that number allows.</summary>
    private static Grid GridOf(Rectangle bounds, int count) =>
        Enumerable
            .Range(1, count)
            .Where(columns => count % columns == 0)
            .Select(columns => new Grid(bounds, columns, count / columns))
            .MinBy(grid => Math.Abs(Math.Log(grid.WidthKm / grid.HeightKm)))!;

    private sealed record Grid(Rectangle Bounds, int Columns, int Rows)
    {
        public double WidthKm => (Bounds.EastKm - Bounds.WestKm) / Columns;

        public double HeightKm => (Bounds.NorthKm - Bounds.SouthKm) / Rows;

        public int CellOf(Resource resource) =>
            (Math.Min(Rows - 1, (int)((resource.YKm - Bounds.SouthKm) / HeightKm)) * Columns)
            + Math.Min(Columns - 1, (int)((resource.XKm - Bounds.WestKm) / WidthKm));

        public Rectangle BoundsOf(int cell)
        {
            var (westKm, southKm) = (Bounds.WestKm + (cell % Columns * WidthKm), Bounds.SouthKm + (cell / Columns * HeightKm));
            return new Rectangle(westKm, southKm, westKm + WidthKm, southKm + HeightKm);
        }
    }
}
