using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.VoltVar;
using GridOps.Solvers.LeastSquares;

namespace GridOps.Planning.Dispatch;

/// <summary>Volt/VAR in real time: taps and capacitors follow the plan, reactive outputs are trimmed, and nothing moves for a trifle.</summary>
internal sealed class VoltageControl(Site site, PlantState state, IReadOnlyDictionary<string, int> planned)
{
    /// <summary>The reactive setpoints stay as they are unless moving them saves this share of the peak load.</summary>
    private const double Deadband = 5e-5;

    /// <summary>Null where the power flow has no solution. It is strained where no reactive means can relieve it.</summary>
    public (AcSolution? Flow, bool IsStrained) Adjust(OperatingPoint start, IReadOnlyDictionary<string, double> powerLimitsMw)
    {
        var point = new SiteVoltVar(site, start, powerLimitsMw);
        var standing = point.Setting.ToArray();
        var standingMw = point.Search.ValueAt(standing);
        var trimmedMw = point.Trim();
        var trimmed = point.Setting.ToArray();
        var deadbandMw = Deadband * site.ScaleMw;
        var present = standingMw - trimmedMw < deadbandMw ? standing : trimmed;

        // A planned step is held back while it would strain a limit, so that it does not undo one that relieved it.
        point.Position(site.SteppedDevices.ToDictionary(device => device.Name, device => Reachable(device.Name, planned[device.Name])));
        if (point.Setting.SequenceEqual(trimmed) || (point.Trim() > trimmedMw + (10 * deadbandMw) || point.IsStrained))
        {
            present.CopyTo(point.Setting, 0);
        }

        // A network that collapses as it stands may hold with every tap and capacitor up.
        if (double.IsInfinity(trimmedMw))
        {
            point.Position(site.SteppedDevices.ToDictionary(device => device.Name, device => Reachable(device.Name, device.MaxPosition)));
        }

        while (point.IsStrained && BestStep(point) is { } better)
        {
            better.CopyTo(point.Setting, 0);
        }

        return (point.Solution(), point.IsStrained);
    }

    /// <summary>Moves active power too, by as little as it takes. A unit with prohibited zones is left where it is.</summary>
    public AcSolution? Redispatch(OperatingPoint start, IReadOnlyList<Bid> bids)
    {
        var zoned = site
            .Machines.Where(unit => unit.ProhibitedZones.Count > 0 && unit.Name != start.Leader)
            .Select(unit => unit.Name)
            .ToHashSet();
        var movableMw = bids.Where(bid => !zoned.Contains(bid.Source))
            .ToDictionary(
                bid => bid.Source,
                bid =>
                {
                    // A converter keeps room for the reactive power that it is giving.
                    var present = start.Injections[bid.Source];
                    var asset = site.Assets.First(each => each.Name == bid.Source);
                    var mva = bid.Source == start.Leader ? null : asset.ConverterRatingMva;
                    var mostMw = mva is { } rating ? ReactiveRange.OfConverter(rating, present.Mvar).MaxMvar : double.PositiveInfinity;
                    return new Unknown(
                        Math.Max(bid.MinMw, Math.Min(present.Mw, -mostMw)),
                        Math.Min(bid.MaxMw, Math.Max(present.Mw, mostMw))
                    );
                }
            );
        var point = new SiteVoltVar(site, start, new Dictionary<string, double>(), movableMw);
        point.Trim();
        return point.Solution();
    }

    /// <summary>As near to a position as the operations left for today allow.</summary>
    private int Reachable(string name, int position)
    {
        var device = site.SteppedDevices.First(each => each.Name == name);
        var now = state.Positions[name];
        var left = Math.Max(0, (device.MaxOperationsPerDay - state.OperationsToday.GetValueOrDefault(name)) ?? int.MaxValue / 2);
        return Math.Clamp(position, Math.Max(device.MinPosition, now - left), Math.Min(device.MaxPosition, now + left));
    }

    /// <summary>The single step that helps most, if any helps.</summary>
    private double[]? BestStep(SiteVoltVar point)
    {
        var best = (double[]?)null;
        var bestMw = point.Trim() - (10 * Deadband * site.ScaleMw);
        foreach (var (index, device) in site.SteppedDevices.Index())
        {
            foreach (
                var position in new[] { (int)point.Setting[index] - 1, (int)point.Setting[index] + 1 }.Where(each =>
                    Reachable(device.Name, each) == each
                )
            )
            {
                double[] trial = [.. point.Setting[..index], position, .. point.Setting[(index + 1)..]];
                var valueMw = point.Search.Descend(trial, holdsWhole: true);
                (best, bestMw) = valueMw < bestMw ? (trial, valueMw) : (best, bestMw);
            }
        }

        return best;
    }
}
