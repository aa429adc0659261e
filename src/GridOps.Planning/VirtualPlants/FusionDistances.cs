using System.Numerics;
using GridOps.Domain.Studies;

namespace GridOps.Planning.VirtualPlants;

/// <summary>
/// How far apart areas are, from 0 to 1: in position, over the diagonal of all zones, and in load density, over the zones' range.
/// It is the one thing here whose memory goes with the square of the areas.
/// </summary>
internal sealed class FusionDistances
{
    private readonly double[][] _rows;

    public FusionDistances(VirtualPlantStudy study, IReadOnlyList<DecisionArea> areas)
    {
        var (bounds, densities) = (study.Zones.Select(zone => zone.Bounds).ToList(), study.Zones.Select(DensityOf).ToList());
        var diagonalKm = double.Hypot(
            bounds.Max(each => each.EastKm) - bounds.Min(each => each.WestKm),
            bounds.Max(each => each.NorthKm) - bounds.Min(each => each.SouthKm)
        );
        var (perKm, perDensity) = (
            study.PositionWeight / diagonalKm,
            (1 - study.PositionWeight) / Math.Max(1e-12, densities.Max() - densities.Min())
        );
        Width = (areas.Count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        _rows =
        [
            .. areas.Select(area =>
                areas
                    .Select(other =>
                        (
                            perKm
                            * double.Hypot(
                                area.Bounds.Centre.XKm - other.Bounds.Centre.XKm,
                                area.Bounds.Centre.YKm - other.Bounds.Centre.YKm
                            )
                        ) + (perDensity * Math.Abs(DensityOf(area.Zone) - DensityOf(other.Zone)))
                    )
                    .Concat(new double[Width - areas.Count])
                    .ToArray()
            ),
        ];
    }

    /// <summary>The length of a mask, which has 1 for each area that is taken and 0 elsewhere.</summary>
    public int Width { get; }

    /// <summary>The distance to the furthest area that is taken.</summary>
    public double Furthest(int area, ReadOnlySpan<double> mask)
    {
        var (row, most) = (_rows[area], Vector<double>.Zero);
        for (var first = 0; first < row.Length; first += Vector<double>.Count)
        {
            most = Vector.MaxNative(most, new Vector<double>(row, first) * new Vector<double>(mask[first..]));
        }

        var furthest = 0.0;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            furthest = Math.Max(furthest, most[lane]);
        }

        return furthest;
    }

    private static double DensityOf(Zone zone) => zone.LoadMw / zone.Bounds.AreaKm2;
}
