using System.Numerics;
using GridOps.Domain.Networks;
using GridOps.Planning.PowerFlow;
using GridOps.Solvers.Bats;
using GridOps.Solvers.LeastSquares;

namespace GridOps.Planning.VoltVar;

/// <summary>Solves a Volt/VAR study on a radial or a meshed network. The result is a local optimum, and is not proved best.</summary>
public sealed class VoltVarOptimiser
{
    /// <summary>With the hinges this steep, in loads per p.u.², and this far inside, a limit that can be met is.</summary>
    private const double LimitWeight = 1e6;
    private const double MarginPu = 2e-7;

    /// <summary>What the losses still count for where stability is the objective, so that ties go to the lower loss.</summary>
    private const double TieBreak = 1e-5;

    private const int FuzzySteps = 12;

    private readonly VoltVarStudy _study;
    private readonly Circuit _circuit;
    private readonly List<Control> _controls;
    private readonly VoltVarModel _model;
    private readonly double _scaleMw;
    private readonly CancellationToken _cancellation;

    private VoltVarOptimiser(VoltVarStudy study, Circuit circuit, CancellationToken cancellation)
    {
        (_study, _circuit, _cancellation) = (study, circuit, cancellation);
        _scaleMw = Math.Max(
            1e-6,
            study.Case.Conditions.Sum(bus => Math.Abs(bus.Demand.Mw)) + study.Sources.Sum(source => Math.Abs(source.PowerMw))
        );
        foreach (var source in study.Sources)
        {
            circuit.InjectionsPu[circuit.NodeOf(source.Bus)] += source.PowerMw / circuit.Network.BaseMva;
        }

        // The last control is no device, but the cap on the stability index.
        _controls =
        [
            .. study.Sources.Select(source =>
                Control.OfPower(source.Name, circuit, source.Bus, new(source.MinMvar, source.MaxMvar), Complex.ImaginaryOne, 0)
            ),
            .. study.Devices.Select(device => Control.Of(device, circuit)),
            new Control("", new Unknown(0, 0), _ => { }),
        ];
        _model = new VoltVarModel(circuit, _controls);
    }

    public static VoltVarResult Solve(VoltVarStudy study, CancellationToken cancellation) => Solve(study, null, cancellation);

    /// <summary>With options, by bats. The fuzzy objective gives a third of their budget to each of its three searches.</summary>
    public static VoltVarResult Solve(VoltVarStudy study, BatOptions? bats, CancellationToken cancellation) =>
        SolveWith(
            study,
            bats is null
                ? null
                : (problem, parts) =>
                    Swarm.Minimise(problem, bats with { Evaluations = Math.Max(1, bats.Evaluations / parts) }, cancellation),
            cancellation
        );

    internal static VoltVarResult SolveWith(
        VoltVarStudy study,
        Func<SearchProblem, int, SearchResult>? search,
        CancellationToken cancellation
    )
    {
        var circuit = new Circuit(study.Case);
        var dead = study
            .Sources.Select(source => source.Bus)
            .Concat(study.Devices.Select(device => device.Bus))
            .Where(bus => !circuit.Has(bus))
            .ToList();
        if (
            (
                PowerFlowSolver.FaultOf(circuit.Supply)
                ?? (dead.Count > 0 ? Invariant($"Bus {dead[0]} has a control, and is not energised.") : null)
            ) is
            { } fault
        )
        {
            return new VoltVarResult { Flow = new PowerFlowResult { Fault = fault } };
        }

        var optimiser = new VoltVarOptimiser(study, circuit, cancellation);
        double[] neutral = [.. optimiser._controls.Select(control => Math.Clamp(0, control.Range.Min, control.Range.Max))];
        var before = optimiser.Judge(neutral);

        // A network that collapses with everything at neutral may still hold with everything up.
        var start = before.Flow.Fault is null ? neutral : [.. optimiser._controls.Select(control => control.Range.Max)];
        var result = search is null ? optimiser.Descend(start) : optimiser.Search(search);
        return result with { NeutralLossMw = before.Flow.Fault is null ? before.Flow.LossMw : null };
    }

    private static double Membership(double value, double best, double worst) =>
        worst - best > 1e-9 * worst ? Math.Clamp((worst - value) / (worst - best), 0, 1)
        : value <= Math.Min(best, worst) * (1 + 1e-6) ? 1
        : 0;

    /// <summary>The max-min of Xu, Xiao and Yang (2015). Each membership runs from the objective's own optimum to its value at the other's.</summary>
    private static double Satisfaction(double lossMw, double index, PowerFlowResult cheap, PowerFlowResult stable) =>
        Math.Min(Membership(lossMw, cheap.LossMw, stable.LossMw), Membership(index, stable.StabilityIndex, cheap.StabilityIndex));

    private VoltVarResult Descend(double[] start)
    {
        var least = LeastLoss(start, null);
        var best = _study.Objective == VoltVarObjective.Loss ? least : MostStable(least);
        return _study.Objective == VoltVarObjective.Fuzzy ? Compromise(least, best) : Judge(best);
    }

    private VoltVarResult Search(Func<SearchProblem, int, SearchResult> search)
    {
        var (parts, evaluations) = (_study.Objective == VoltVarObjective.Fuzzy ? 3 : 1, 0);
        if (parts == 1)
        {
            return Best(_study.Objective == VoltVarObjective.Loss ? (lossMw, _) => lossMw / _scaleMw : (_, index) => index);
        }

        var (cheap, stable) = (Best((lossMw, _) => lossMw / _scaleMw).Flow, Best((_, index) => index).Flow);
        var result = Best((lossMw, index) => 1 - Satisfaction(lossMw, index, cheap, stable));
        return result with { Satisfaction = Satisfaction(result.Flow.LossMw, result.Flow.StabilityIndex, cheap, stable) };

        VoltVarResult Best(Func<double, double, double> objective)
        {
            var found = search(new VoltVarPopulation(_model, objective).Problem, parts);
            return Judge(found.Position) with { Evaluations = evaluations += found.Evaluations };
        }
    }

    private double[] LeastLoss(double[] start, double? indexCap) =>
        Minimise(start, indexCap is { } cap ? new Unknown(cap, cap) : null, lossWeight: 1);

    /// <summary>The largest index is least where a cap on all of them is.</summary>
    private double[] MostStable(double[] start) =>
        Minimise([.. start[..^1], Judge(start).Flow.StabilityIndex], new Unknown(0, 1), TieBreak);

    private double[] Minimise(double[] start, Unknown? cap, double lossWeight)
    {
        _controls[^1] = _controls[^1] with { Range = cap ?? new Unknown(0, 0) };
        var (setting, root) = (
            _controls.Zip(start, (control, value) => Math.Clamp(value, control.Range.Min, control.Range.Max)).ToArray(),
            Math.Sqrt(_scaleMw)
        );
        var caps = Enumerable
            .Range(0, cap is null ? 0 : _circuit.Branches.Length)
            .Select(Func<double> (branch) => () => 100 * root * (_circuit.StateOf(branch).StabilityIndex - _model.Values[^1]));
        _model
            .Search(lossWeight, LimitWeight * _scaleMw, MarginPu, [() => lossWeight < 1 ? root * _model.Values[^1] : 0], [.. caps])
            .Minimise(setting, _cancellation);
        return setting;
    }

    /// <summary>One membership falls as the cap on the index rises and the other grows, so bisection finds where they meet.</summary>
    private VoltVarResult Compromise(double[] leastLoss, double[] mostStable)
    {
        var (cheap, stable, setting) = (Judge(leastLoss).Flow, Judge(mostStable).Flow, mostStable);
        var (low, high, tried) = (
            stable.StabilityIndex,
            cheap.StabilityIndex,
            new List<VoltVarResult> { Graded(leastLoss), Graded(mostStable) }
        );
        for (var step = 0; step < FuzzySteps && high > low; step++)
        {
            var cap = (low + high) / 2;
            tried.Add(Graded(setting = LeastLoss(setting, cap)));
            var isLossWorse =
                Membership(tried[^1].Flow.LossMw, cheap.LossMw, stable.LossMw)
                < Membership(cap, stable.StabilityIndex, cheap.StabilityIndex);
            (low, high) = isLossWorse ? (cap, high) : (low, cap);
        }

        return tried.MaxBy(result => (result.IsFeasible, result.Satisfaction))!;

        VoltVarResult Graded(double[] values)
        {
            var result = Judge(values);
            return result with { Satisfaction = Satisfaction(result.Flow.LossMw, result.Flow.StabilityIndex, cheap, stable) };
        }
    }

    private VoltVarResult Judge(double[] setting)
    {
        if (!_model.Apply(setting))
        {
            return new VoltVarResult
            {
                Flow = new PowerFlowResult
                {
                    Fault = "The power flow does not converge, with the controls at neutral or at their highest.",
                },
            };
        }

        var flow = PowerFlowSolver.Report(_circuit, _study.Case) with { IsSwept = _circuit.Tree is not null };
        return VoltVarResult.Of(
            _study.Case.Network,
            flow,
            _study.Sources.Zip(setting, (source, mvar) => (source.Name, mvar)).ToDictionary(),
            _study.Devices.Zip(setting.Skip(_study.Sources.Count), (device, position) => (device.Name, (int)position)).ToDictionary()
        );
    }
}
