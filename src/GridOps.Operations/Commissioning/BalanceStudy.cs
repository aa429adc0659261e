using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Commissioning;

/// <summary>The balance would close if one meter's readings were multiplied by a factor.</summary>
internal sealed record MeterHint(Signal Signal, double Factor)
{
    public string Advice =>
        Factor == -1 ? "its sign turned round"
        : Factor < 0 ? Invariant($"its sign turned round, and its scale times {-Factor:0.######}")
        : Invariant($"its scale times {Factor:0.######}");
}

/// <summary>Adds up a site's meters, and finds the one whose sign or scale keeps them from adding up to nothing.</summary>
internal sealed class BalanceStudy(Site site)
{
    private const int KeptSamples = 120;

    private static readonly double[] Scales = [1, 1e3, 1e-3, 10, 0.1, 100, 0.01, 1e6, 1e-6];

    private readonly List<Asset> _metered = [.. site.Dispatched.Union(site.Loads)];

    /// <summary>Each has what every asset gives, in the order of the assets.</summary>
    private readonly Queue<double[]> _samples = new();

    /// <summary>The assets that had no good reading in the last sample. Without them nothing can be said.</summary>
    public IReadOnlyList<string> Lacking { get; private set; } = [];

    public double SupplyMw => Latest.Where(mw => mw > 0).Sum();

    public double DemandMw => -Latest.Where(mw => mw < 0).Sum();

    public bool Closes => Lacking.Count == 0 && Mismatch(0, 1) <= Tolerance;

    /// <summary>Of the power that flows. Meters are read at different moments, and a network has losses.</summary>
    private double Tolerance => site.Network.Buses.Count > 1 ? 0.08 : 0.03;

    private double[] Latest => _samples.LastOrDefault() ?? [];

    public void Add(IReadOnlyDictionary<Signal, double> values)
    {
        Lacking = [.. _metered.Where(asset => !values.ContainsKey(PowerOf(asset))).Select(asset => asset.Name)];
        if (Lacking.Count > 0)
        {
            return;
        }

        _samples.Enqueue([.. _metered.Select(asset => asset.Sign * values[PowerOf(asset)])]);
        if (_samples.Count > KeptSamples)
        {
            _samples.Dequeue();
        }
    }

    /// <summary>The best first. A correction must leave its meter within what the asset can do.</summary>
    public List<MeterHint> Hints()
    {
        var hints =
            from meter in _metered.Index()
            from factor in Scales.SelectMany(scale => new[] { scale, -scale })
            where Lacking.Count == 0 && !Closes && IsPlausible(meter.Index, factor)
            let mismatch = Mismatch(meter.Index, factor)
            where mismatch <= Tolerance
            orderby IsPlausible(meter.Index, 1), mismatch
            select new MeterHint(PowerOf(meter.Item), factor);
        return [.. hints.DistinctBy(hint => hint.Signal)];
    }

    private static Signal PowerOf(Asset asset) => new(asset.Name, Quantity.PowerMw);

    private bool IsPlausible(int meter, double factor)
    {
        var asset = _metered[meter];
        var highMw = asset is Load load ? load.PeakMw : asset.OnlineRange.HighMw;
        var lowMw = Math.Min(0, asset.OnlineRange.LowMw);
        var meanMw = factor * asset.Sign * _samples.Average(sample => sample[meter]);
        return meanMw >= (1.5 * lowMw) - (0.02 * highMw) && meanMw <= 1.5 * highMw;
    }

    /// <summary>As a share of the power that flows, with one meter corrected.</summary>
    private double Mismatch(int meter, double factor)
    {
        var corrected = _samples.Select(sample => sample.Select((mw, index) => index == meter ? factor * mw : mw).ToList()).ToList();
        var flowing = corrected.Sum(sample => sample.Sum(Math.Abs)) / 2;
        return corrected.Sum(sample => Math.Abs(sample.Sum())) / Math.Max(flowing, 1e-9);
    }
}
