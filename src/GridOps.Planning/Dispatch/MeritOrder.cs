using GridOps.Solvers.Separable;

namespace GridOps.Planning.Dispatch;

/// <summary>A source's least output, and the blocks that it can add above it at rising prices.</summary>
internal sealed record Bid(string Source, double MinMw, IReadOnlyList<CostSegment> Blocks, bool GridForming = false)
{
    /// <summary>Takes the place of the blocks' prices, for a unit with valve points or prohibited zones.</summary>
    public Curve? Curve { get; init; }

    public double MaxMw => MinMw + Blocks.Sum(block => block.WidthMw);

    public Bid PinnedAt(double powerMw) => this with { MinMw = powerMw, Blocks = [], Curve = null };

    /// <summary>With its least output raised, as far as it can go.</summary>
    public Bid AtLeast(double powerMw)
    {
        var leftMw = Math.Clamp(powerMw, MinMw, MaxMw) - MinMw;
        var blocks = new List<CostSegment>();
        var minMw = MinMw + leftMw;
        foreach (var block in Blocks)
        {
            var takenMw = Math.Min(leftMw, block.WidthMw);
            blocks.Add(block with { WidthMw = block.WidthMw - takenMw });
            leftMw -= takenMw;
        }

        return this with
        {
            MinMw = minMw,
            Blocks = blocks,
        };
    }

    /// <summary>With all up to some output at one price, which must be below its others.</summary>
    public Bid UpTo(double powerMw, double pricePerMwh)
    {
        var rest = AtLeast(powerMw);
        return this with { Blocks = [new CostSegment(rest.MinMw - MinMw, pricePerMwh), .. rest.Blocks] };
    }

    /// <summary>With all above some output at no less than a price.</summary>
    public Bid From(double powerMw, double pricePerMwh)
    {
        var blocks = new List<CostSegment>();
        var leftMw = powerMw - MinMw;
        foreach (var block in Blocks)
        {
            var belowMw = Math.Clamp(leftMw, 0, block.WidthMw);
            blocks.Add(block with { WidthMw = belowMw });
            blocks.Add(new CostSegment(block.WidthMw - belowMw, Math.Max(pricePerMwh, block.PricePerMwh)));
            leftMw -= belowMw;
        }

        return this with { Blocks = blocks };
    }

    /// <summary>With all above its least output at one price.</summary>
    public Bid AllAt(double pricePerMwh) => this with { Blocks = [new CostSegment(MaxMw - MinMw, pricePerMwh)] };

    /// <summary>The curve must have a piece.</summary>
    public Bid Following(Curve curve) =>
        this with
        {
            MinMw = curve.Low,
            Blocks = [new CostSegment(curve.High - curve.Low, 0)],
            Curve = curve,
        };

    /// <summary>Cuts a range into blocks at the corners inside it, and prices each at its middle.</summary>
    public static Bid Between(string source, double minMw, double maxMw, IEnumerable<double> cornersMw, Func<double, double> priceAt)
    {
        double[] edges = [minMw, .. cornersMw.Where(mw => minMw < mw && mw < maxMw).Order(), maxMw];
        return new Bid(source, minMw, [.. edges.Zip(edges.Skip(1), (low, high) => new CostSegment(high - low, priceAt((low + high) / 2)))]);
    }
}

/// <summary>Economic dispatch of bids.</summary>
internal static class MeritOrder
{
    private const double CurveGap = 1e-6;

    /// <summary>A search among curves gives its best so far after this, so that it never holds up a dispatch.</summary>
    private static readonly TimeSpan CurveTime = TimeSpan.FromSeconds(1);

    /// <summary>The cheapest outputs that come as close to the demand as the bids allow. Blocks at one price share by size.</summary>
    public static Dictionary<string, double> Clear(IReadOnlyList<Bid> bids, double demandMw)
    {
        if (bids.Any(bid => bid.Curve is not null))
        {
            return ClearCurves(bids, demandMw);
        }

        var outputsMw = bids.ToDictionary(bid => bid.Source, bid => bid.MinMw);
        var remainingMw = demandMw - bids.Sum(bid => bid.MinMw);
        var levels = bids.SelectMany(bid => bid.Blocks.Where(block => block.WidthMw > 0).Select(block => (bid.Source, Block: block)))
            .GroupBy(offer => offer.Block.PricePerMwh)
            .OrderBy(level => level.Key);
        foreach (var level in levels)
        {
            var offeredMw = level.Sum(offer => offer.Block.WidthMw);
            var share = Math.Clamp(remainingMw / offeredMw, 0, 1);
            foreach (var (source, block) in level)
            {
                outputsMw[source] += share * block.WidthMw;
            }

            remainingMw -= share * offeredMw;
        }

        return outputsMw;
    }

    /// <summary>The same, but moving output between the grid-forming sources and the rest to leave the former their headroom.</summary>
    public static Dictionary<string, double> Clear(IReadOnlyList<Bid> bids, double demandMw, double formingMinMw, double formingMaxMw)
    {
        var outputsMw = Clear(bids, demandMw);
        var forming = bids.Where(bid => bid.GridForming).ToList();
        var others = bids.Where(bid => !bid.GridForming).ToList();
        var formingMw = forming.Sum(bid => outputsMw[bid.Source]);
        var wantedMw = Math.Min(Math.Max(formingMw, formingMinMw), formingMaxMw);
        if (wantedMw == formingMw)
        {
            return outputsMw;
        }

        // The balance comes first: the grid-forming sources take whatever the others then leave.
        var reachableMw = Math.Clamp(wantedMw, forming.Sum(bid => bid.MinMw), forming.Sum(bid => bid.MaxMw));
        outputsMw = Clear(others, demandMw - reachableMw);
        return outputsMw.Concat(Clear(forming, demandMw - outputsMw.Values.Sum())).ToDictionary();
    }

    /// <summary>By the solver of <see cref="EconomicDispatch"/>.</summary>
    private static Dictionary<string, double> ClearCurves(IReadOnlyList<Bid> bids, double demandMw)
    {
        var curves = bids.Select(bid => bid.Curve ?? UnitCurves.Of(bid)).ToList();
        var reachableMw = SeparableSolver
            .Totals(curves)
            .Select(total => Math.Clamp(demandMw, total.Low, total.High))
            .MinBy(mw => Math.Abs(mw - demandMw));
        using var patience = new CancellationTokenSource(CurveTime);
        var point = SeparableSolver.Minimise(curves, new Balance(reachableMw), CurveGap, patience.Token).Point
            ?? throw new TimeoutException("No dispatch that avoids the prohibited zones was found in time.");
        return bids.Zip(point, (bid, mw) => (bid.Source, mw)).ToDictionary();
    }
}
