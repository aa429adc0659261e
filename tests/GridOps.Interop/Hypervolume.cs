namespace GridOps.Interop;

/// <summary>The volume that a front dominates, exactly, by slicing along one objective after another.</summary>
internal static class Hypervolume
{
    /// <summary>With each objective scaled from 0 to 1 over the reference front, and measured up to 1.1.</summary>
    public static double Share(IEnumerable<IReadOnlyList<double>> front, IReadOnlyList<IReadOnlyList<double>> reference)
    {
        var ranges = reference[0]
            .Select((_, axis) => (Best: reference.Min(point => point[axis]), Worst: reference.Max(point => point[axis])))
            .ToList();
        return Of(Scaled(front), 1.1) / Of(Scaled(reference), 1.1);

        List<double[]> Scaled(IEnumerable<IReadOnlyList<double>> points) =>
            [.. points.Select(point => point.Zip(ranges, (value, range) => (value - range.Best) / (range.Worst - range.Best)).ToArray())];
    }

    public static double Of(List<double[]> points, double limit)
    {
        var sorted = points.Where(point => point.All(value => value < limit)).OrderBy(point => point[^1]).ToList();
        var (volume, slice, below) = (0.0, new List<double[]>(), 0.0);
        foreach (var (index, point) in sorted.Index())
        {
            if (!slice.Exists(other => Covers(other, point)))
            {
                slice.RemoveAll(other => Covers(point, other));
                slice.Add(point[..^1]);
                below = point.Length == 2 ? limit - point[0] : Of(slice, limit);
            }

            volume += below * ((index + 1 < sorted.Count ? sorted[index + 1][^1] : limit) - point[^1]);
        }

        return volume;

        static bool Covers(double[] first, double[] second)
        {
            var axis = Math.Min(first.Length, second.Length) - 1;
            while (axis >= 0 && first[axis] <= second[axis])
            {
                axis--;
            }

            return axis < 0;
        }
    }
}
