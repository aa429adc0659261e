using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>
/// DC flows as linear functions of the injections. Each factor is for a MW put in at a bus and taken out where the demand is, so
/// the demand itself drops out of every limit.
/// </summary>
internal sealed class ShiftFactors
{
    /// <summary>A line that carries all but this share of a transfer between its own ends is the only way between them.</summary>
    private const double BridgeTolerance = 1e-6;

    private readonly IReadOnlyList<Branch> _branches;
    private readonly Dictionary<int, int> _indexOf;
    private readonly int[] _outages;

    /// <summary>By branch, then by bus.</summary>
    private readonly double[][] _factors;

    /// <summary>
    /// By period, then by branch: what its factors change by, where that period's demand lies otherwise. Empty where none does.
    /// </summary>
    private readonly double[][] _toOwnDemand;

    /// <summary>What the phase shifters drive with no injection.</summary>
    private readonly double[] _fixedMw;

    public ShiftFactors(Transmission transmission)
    {
        var network = transmission.Network;
        (_branches, _indexOf) = (network.Branches, network.Buses.Index().ToDictionary(bus => bus.Item.Id, bus => bus.Index));
        var solver = SparseLU.Create(SusceptanceMatrix(), ColumnOrdering.MinimumDegreeAtPlusA, 1);
        _factors =
        [
            .. _branches.Select(branch =>
            {
                var (ends, factors) = (new double[_indexOf.Count], new double[_indexOf.Count]);
                ends[_indexOf[branch.FromBus]] += SusceptanceOf(branch);
                ends[_indexOf[branch.ToBus]] -= SusceptanceOf(branch);
                solver.Solve(ends, factors);
                var toDemand = transmission.DemandShares.Sum(share => share.Value * factors[_indexOf[share.Key]]);
                return Array.ConvertAll(factors, factor => factor - toDemand);
            }),
        ];

        _toOwnDemand =
        [
            .. transmission.SharesByPeriod.Select(shares =>
                Array.ConvertAll(_factors, factors => -shares.Sum(share => share.Value * factors[_indexOf[share.Key]]))
            ),
        ];

        var drivenMw = _branches
            .Select(branch => -SusceptanceOf(branch) * double.DegreesToRadians(branch.ShiftDeg) * network.BaseMva)
            .ToList();
        var shifters = Enumerable.Range(0, _branches.Count).Where(branch => drivenMw[branch] != 0).ToList();
        _fixedMw = [.. drivenMw.Select((mw, branch) => mw - shifters.Sum(shifter => drivenMw[shifter] * Transfer(branch, shifter)))];
        _outages =
        [
            .. Enumerable
                .Range(0, transmission.SurvivesLineOutage ? _branches.Count : 0)
                .Where(branch => _branches[branch].InService && Math.Abs(1 - Transfer(branch, branch)) > BridgeTolerance),
        ];
    }

    public IEnumerable<int> Buses => _indexOf.Keys;

    /// <summary>Factors too small to matter are left out, which keeps the model's numbers sound.</summary>
    public double Of(LineLimit limit, int bus)
    {
        var factor = After(limit, branch => _factors[branch][_indexOf[bus]] + ToOwnDemand(limit.Period, branch));
        return Math.Abs(factor) > 1e-9 ? factor : 0;
    }

    public double FixedFlowMw(LineLimit limit) => After(limit, branch => _fixedMw[branch]);

    public double RatingMw(LineLimit limit) =>
        (limit.Outage is null ? null : _branches[limit.Branch].EmergencyRatingMva)
        ?? _branches[limit.Branch].RatingMva
        ?? double.PositiveInfinity;

    /// <summary>For each period and rated line, the limit that it comes closest to or exceeds by most.</summary>
    public IEnumerable<(LineLimit Limit, double ExcessMw)> WorstLoadings(
        int periods,
        Func<int, IEnumerable<(int Bus, double PowerMw)>> injections
    )
    {
        for (var t = 0; t < periods; t++)
        {
            var injectionsMw = new double[_indexOf.Count];
            foreach (var (bus, powerMw) in injections(t))
            {
                injectionsMw[_indexOf[bus]] += powerMw;
            }

            var totalMw = injectionsMw.Sum();
            double[] flowsMw =
            [
                .. _factors.Select(
                    (factors, branch) =>
                        _fixedMw[branch] + Vector.DotProduct(factors.Length, factors, injectionsMw) + (ToOwnDemand(t, branch) * totalMw)
                ),
            ];
            foreach (var (branch, _) in _branches.Index().Where(each => each.Item is { InService: true, RatingMva: not null }))
            {
                yield return Worst(new LineLimit(t, branch, null), flowsMw);
            }
        }
    }

    private static double SusceptanceOf(Branch branch) => branch.InService ? 1 / (branch.ReactancePu * branch.Ratio) : 0;

    private double ToOwnDemand(int period, int branch) => _toOwnDemand.Length > 0 ? _toOwnDemand[period][branch] : 0;

    private (LineLimit Limit, double ExcessMw) Worst(LineLimit intact, double[] flowsMw)
    {
        var worst = (Limit: intact, ExcessMw: Math.Abs(flowsMw[intact.Branch]) - RatingMw(intact));
        foreach (var outage in _outages)
        {
            var limit = intact with { Outage = outage };
            var excessMw = Math.Abs(flowsMw[intact.Branch] + (Diverted(intact.Branch, outage) * flowsMw[outage])) - RatingMw(limit);
            worst = excessMw > worst.ExcessMw ? (limit, excessMw) : worst;
        }

        return worst;
    }

    /// <summary>The share of a transfer between the ends of one branch that flows on another.</summary>
    private double Transfer(int on, int across) =>
        _factors[on][_indexOf[_branches[across].FromBus]] - _factors[on][_indexOf[_branches[across].ToBus]];

    /// <summary>The share of a lost branch's flow that moves to another.</summary>
    private double Diverted(int on, int lost) => on == lost ? -1 : Transfer(on, lost) / (1 - Transfer(lost, lost));

    private double After(LineLimit limit, Func<int, double> of) =>
        of(limit.Branch) + (limit.Outage is { } lost ? Diverted(limit.Branch, lost) * of(lost) : 0);

    /// <summary>The first bus is tied to ground, which makes the matrix regular and changes no flow of a balanced injection.</summary>
    private CompressedColumnStorage<double> SusceptanceMatrix()
    {
        var entries = new CoordinateStorage<double>(_indexOf.Count, _indexOf.Count, (4 * _branches.Count) + 1);
        entries.At(0, 0, 1);
        foreach (var branch in _branches)
        {
            var (from, to, susceptance) = (_indexOf[branch.FromBus], _indexOf[branch.ToBus], SusceptanceOf(branch));
            entries.At(from, from, susceptance);
            entries.At(to, to, susceptance);
            entries.At(from, to, -susceptance);
            entries.At(to, from, -susceptance);
        }

        return SparseMatrix.OfIndexed(entries);
    }
}
