using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Solvers.LeastSquares;

namespace GridOps.Planning.VoltVar;

/// <summary>
/// The positions of taps and capacitors over a horizon, within each one's operations for a local day. One device at a time gets its
/// best path by dynamic programming, with the others held and the reactive outputs free to answer it.
/// </summary>
internal static class TapSchedule
{
    /// <summary>A step must save this share of the peak load for an hour, so that it is not taken and then taken back.</summary>
    private const double StepCostHours = 2e-4;

    private const int MaxPasses = 3;

    /// <summary>Sets the positions of each period. A period with nothing to optimise keeps those of the one before.</summary>
    public static void Optimise(Site site, IReadOnlyList<Period> periods, IReadOnlyList<SiteVoltVar?> points, PlantState start)
    {
        var models = points.Select(point => point?.Search.Linearise(point.Setting)).ToList();
        for (var (pass, hasMoved) = (0, true); pass < MaxPasses && hasMoved; pass++)
        {
            hasMoved = false;
            foreach (var (index, device) in site.SteppedDevices.Index())
            {
                var costs = periods.Select((period, t) => CostsOf(device, index, points[t], models[t], period.Hours)).ToList();
                foreach (var (point, position) in points.Zip(BestPath(site, device, periods, costs, start)))
                {
                    hasMoved |= point is not null && point.Setting[index] != position;
                    point?.Setting[index] = position;
                }
            }
        }
    }

    /// <summary>In MWh of losses and penalties, by position from the lowest.</summary>
    private static double[] CostsOf(SteppedDevice device, int index, SiteVoltVar? point, LocalModel? model, double hours)
    {
        var costs = new double[device.MaxPosition - device.MinPosition + 1];
        if (point is null || model is null)
        {
            return costs;
        }

        var trial = point.Setting.ToArray();
        double[] lower = [.. point.Search.Unknowns.Zip(trial, (unknown, value) => unknown.IsWhole ? value : unknown.Min)];
        double[] upper = [.. point.Search.Unknowns.Zip(trial, (unknown, value) => unknown.IsWhole ? value : unknown.Max)];
        for (var place = 0; place < costs.Length; place++)
        {
            lower[index] = upper[index] = device.MinPosition + place;
            costs[place] = hours * model.Minimise(trial, lower, upper);
        }

        return costs;
    }

    private static List<int> BestPath(
        Site site,
        SteppedDevice device,
        IReadOnlyList<Period> periods,
        List<double[]> costs,
        PlantState start
    )
    {
        var (count, limit, stepCost) = (costs[0].Length, device.MaxOperationsPerDay, StepCostHours * site.ScaleMw);
        var first = Math.Clamp(start.Positions[device.Name], device.MinPosition, device.MaxPosition) - device.MinPosition;

        // The cheapest way to each position with each number of operations used that day. With no limit they are not counted.
        var ways = new Way?[count, (limit ?? 0) + 1];
        ways[first, Math.Min(limit ?? 0, start.OperationsToday.GetValueOrDefault(device.Name))] = new Way(0, first, null);
        var day = site.TimeZone.DateOf(start.Time);
        foreach (var (t, period) in periods.Index())
        {
            var (next, isNewDay) = (new Way?[count, ways.GetLength(1)], site.TimeZone.DateOf(period.Start) != day);
            for (var from = 0; from < count; from++)
            {
                for (var used = 0; used < ways.GetLength(1); used++)
                {
                    for (var to = 0; to < count && ways[from, used] is { } way; to++)
                    {
                        var (steps, cost) = (Math.Abs(to - from), way.Cost + costs[t][to] + (Math.Abs(to - from) * stepCost));
                        var total = limit is null ? 0 : (isNewDay ? 0 : used) + steps;
                        if (total < ways.GetLength(1) && !(next[to, total]?.Cost <= cost))
                        {
                            next[to, total] = new Way(cost, to, way);
                        }
                    }
                }
            }

            (ways, day) = (next, site.TimeZone.DateOf(period.Start));
        }

        var path = new List<int>();
        for (var way = ways.OfType<Way>().MinBy(each => each.Cost); way?.Before is not null; way = way.Before)
        {
            path.Insert(0, device.MinPosition + way.Place);
        }

        return path;
    }

    private sealed record Way(double Cost, int Place, Way? Before);
}
