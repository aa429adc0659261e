using System.Numerics;
using System.Runtime.Intrinsics;
using GridOps.Planning.PowerFlow;
using GridOps.Solvers.Pareto;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace GridOps.Planning.Siting;

/// <summary>
/// Operates one plan after another over the year. A radial network is solved for all steps at once by the batch sweep, and a
/// meshed one step by step. It is for one thread, and its result does not depend on the plans before.
/// </summary>
internal sealed class PlanEvaluator
{
    /// <summary>The violation of a plan with a step that has no power flow.</summary>
    private const double Collapse = 1e6;

    private readonly StorageYear _year;
    private readonly Circuit _circuit;
    private readonly int[] _sites;
    private readonly Complex[][] _injectionsPu;
    private readonly BatchSweep? _batch;

    /// <summary>By node, the rated current of its feed.</summary>
    private readonly double[] _ratingsPu;

    public PlanEvaluator(StorageYear year)
    {
        var none = new int[year.Study.Candidates.Count];
        (_year, _circuit) = (year, new Circuit(year.Study.Case));
        _sites = [.. year.Study.Candidates.Select(candidate => _circuit.NodeOf(candidate.Bus))];
        _injectionsPu = [.. year.Steps.Select((_, index) => new Circuit(year.CaseAt(index, none)).InjectionsPu)];
        _ratingsPu = Array.ConvertAll(_circuit.Buses, _ => double.PositiveInfinity);

        // The batch gives series currents, which are those at a branch's ends only where it is a plain impedance.
        if (_circuit.Tree is { } tree && _circuit.Branches.All(branch => branch is { RatingMva: null } or { ChargingPu: 0, Ratio: 1 }))
        {
            Array.ForEach(tree.Feeds, feed =>
                _ratingsPu[feed.Node] = _circuit.Branches[feed.Branch].RatingMva / _circuit.Network.BaseMva ?? _ratingsPu[feed.Node]
            );
            _batch = new BatchSweep(_circuit, year.Steps.Length);
            foreach (var (index, injections) in _injectionsPu.Index())
            {
                injections.CopyTo(_circuit.InjectionsPu, 0);
                _batch.Capture(index);
            }
        }
    }

    public Outcome Evaluate(double[] modules)
    {
        var (total, transformer) = ((int)modules.Sum(), _year.Study.Transformer);
        var (lossMwh, deviation, violation) = (0.0, 0.0, 0.0);
        var powerMw = _year.Schedule(total).PowerMw;
        foreach (var (index, step) in (_batch is null ? StepByStep(InjectionPu) : AllAtOnce(_batch, InjectionPu)).Index())
        {
            var loading = step.SupplyMva / transformer?.RatingMva ?? 0;
            lossMwh +=
                _year.HoursOf(index)
                * (step.LossMw + (transformer is null ? 0 : transformer.NoLoadLossMw + (transformer.LoadLossMw * loading * loading)));
            deviation += _year.HoursOf(index) * step.Deviation;
            violation += step.Excess + Math.Max(0, loading - 1);
        }

        return double.IsFinite(lossMwh)
            ? new Outcome([lossMwh, deviation / _year.HoursPerYear, _year.CostPerYear(total)], violation > 1e-9 ? violation : 0)
            : new Outcome([0, 0, 0], Collapse);

        Complex InjectionPu(int index, int site) =>
            _injectionsPu[index][_sites[site]] + (powerMw[index] * modules[site] / Math.Max(1, total) / _circuit.Network.BaseMva);
    }

    private Step[] AllAtOnce(BatchSweep batch, Func<int, int, Complex> injectionPu)
    {
        var steps = new Step[batch.Count];
        for (var index = 0; index < steps.Length; index++)
        {
            for (var site = 0; site < _sites.Length; site++)
            {
                batch.SetInjection(index, _sites[site], injectionPu(index, site));
            }
        }

        batch.Solve(isThreaded: false);
        for (var first = 0; first < steps.Length; first += BatchSweep.Width)
        {
            var (squares, excess, supply) = (Lanes.Zero, Lanes.Zero, Lanes.Zero);
            for (var node = 0; node < _ratingsPu.Length; node++)
            {
                var ((voltage, current), bus) = (batch.Magnitudes(first / BatchSweep.Width, node), _circuit.Buses[node]);
                squares += (voltage - Lanes.One) * (voltage - Lanes.One);
                excess +=
                    Vector512.MaxNative(
                        Lanes.Zero,
                        Vector512.MaxNative(Vector512.Create(bus.MinVoltagePu) - voltage, voltage - Vector512.Create(bus.MaxVoltagePu))
                    ) + Vector512.MaxNative(Lanes.Zero, (current * (1 / _ratingsPu[node])) - Lanes.One);
                supply += _circuit.Kinds[node] == Domain.Networks.BusKind.Reference ? voltage * current : Lanes.Zero;
            }

            for (var lane = 0; lane < Math.Min(BatchSweep.Width, steps.Length - first); lane++)
            {
                var deviation = squares[lane] / (StorageYear.DeviationPu * StorageYear.DeviationPu);
                steps[first + lane] = new Step(
                    batch.LossMw(first + lane),
                    deviation,
                    excess[lane],
                    supply[lane] * _circuit.Network.BaseMva
                );
            }
        }

        return steps;
    }

    private Step[] StepByStep(Func<int, int, Complex> injectionPu)
    {
        _circuit.HeldVoltagesPu.CopyTo(_circuit.VoltagesPu, 0);
        return
        [
            .. _injectionsPu.Select(
                (injections, index) =>
                {
                    injections.CopyTo(_circuit.InjectionsPu, 0);
                    foreach (var (site, node) in _sites.Index())
                    {
                        _circuit.InjectionsPu[node] = injectionPu(index, site);
                    }

                    return _circuit.Solve() ? Solved() : new Step(double.NaN, 0, 0, 0);
                }
            ),
        ];
    }

    private Step Solved()
    {
        var (circuit, voltages) = (_circuit, Array.ConvertAll(_circuit.VoltagesPu, Complex.Abs));
        var loadings = circuit.Branches.Select(
            (line, branch) => line.RatingMva is { } mva ? circuit.StateOf(branch).CurrentPu * circuit.Network.BaseMva / mva : 0
        );
        return new Step(
            circuit.LossMw,
            voltages.Sum(voltage => Math.Pow((voltage - 1) / StorageYear.DeviationPu, 2)),
            circuit
                .Buses.Zip(voltages, (bus, voltage) => Math.Max(0, Math.Max(bus.MinVoltagePu - voltage, voltage - bus.MaxVoltagePu)))
                .Sum() + loadings.Sum(loading => Math.Max(0, loading - 1)),
            circuit.Kinds.Select((kind, node) => kind == Domain.Networks.BusKind.Reference ? circuit.SlackPu(node).Magnitude : 0).Sum()
                * circuit.Network.BaseMva
        );
    }

    private readonly record struct Step(double LossMw, double Deviation, double Excess, double SupplyMva);
}
