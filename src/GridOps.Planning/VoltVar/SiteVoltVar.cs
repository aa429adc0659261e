using System.Numerics;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.PowerFlow;
using GridOps.Solvers.LeastSquares;

namespace GridOps.Planning.VoltVar;

/// <summary>
/// Volt/VAR of a site at one operating point. Voltages are steered a margin inside their limits, so that they stay there until the
/// next dispatch. A setting lists the positions of the site's taps and capacitors, then reactive outputs, then any active ones.
/// </summary>
internal sealed class SiteVoltVar
{
    /// <summary>In peak loads per p.u.², so that 0.001 p.u. beyond the margin at one bus weighs 0.03% of the peak in losses.</summary>
    private const double VoltageWeight = 300;

    /// <summary>A source's own losses at 1 peak load of reactive power. It makes sources on one bus share their duty.</summary>
    private const double SourceLoss = 0.005;

    /// <summary>The share of its reactive range that the leader may be planned to use; the rest is for holding the voltage.</summary>
    private const double LeaderUse = 0.8;

    /// <summary>The same as <see cref="SourceLoss"/> for active power moved from its merit order: too much for any saving in losses.</summary>
    private const double RedispatchLoss = 100;

    /// <summary>With active power free to move, limits weigh this much more, and begin at the point of strain.</summary>
    private const double RedispatchUrgency = 30_000;

    private readonly Site _site;
    private readonly OperatingPoint _start;
    private readonly VoltVarModel _model;
    private readonly int _devices;
    private readonly int _reactive;

    /// <param name="site">The network and its controls.</param>
    /// <param name="start">The active powers, and the settings to start from.</param>
    /// <param name="powerLimitsMw">For converters that may rise above their present power, how far.</param>
    /// <param name="movableMw">The sources whose active power may move too, with their ranges. The leader's holds for what it is left.</param>
    public SiteVoltVar(
        Site site,
        OperatingPoint start,
        IReadOnlyDictionary<string, double> powerLimitsMw,
        IReadOnlyDictionary<string, Unknown>? movableMw = null
    )
    {
        var (circuit, scaleMw) = (new Circuit(Feeder.CaseOf(site, start)), site.ScaleMw);
        var sources = site.Assets.Where(asset => start.Injections.ContainsKey(asset.Name)).ToList();
        var ranges = sources
            .Where(source => source.HasReactiveControl(site.Network))
            .ToDictionary(
                source => source,
                source => ReactiveRange.Of(source, powerLimitsMw.GetValueOrDefault(source.Name, start.Injections[source.Name].Mw))
            );
        var reactive = ranges
            .Where(each => each.Key.Name != start.Leader)
            .Select(each =>
                Control.OfPower(
                    each.Key.Name,
                    circuit,
                    each.Key.Bus,
                    new(each.Value.MinMvar, each.Value.MaxMvar),
                    Complex.ImaginaryOne,
                    start.Injections[each.Key.Name].Mvar
                )
            )
            .ToList();
        var active = sources
            .Where(source => source.Name != start.Leader && movableMw?.ContainsKey(source.Name) == true)
            .Select(source =>
                Control.OfPower(source.Name, circuit, source.Bus, movableMw![source.Name], Complex.One, start.Injections[source.Name].Mw)
            )
            .ToList();
        (_site, _start, _devices, _reactive) = (site, start, site.SteppedDevices.Count(), reactive.Count);
        _model = new VoltVarModel(circuit, [.. site.SteppedDevices.Select(device => Control.Of(device, circuit)), .. reactive, .. active]);
        Setting =
        [
            .. _model.Controls.Select(
                (control, index) =>
                    Math.Clamp(
                        index < _devices ? start.Positions[control.Name]
                            : index < _devices + _reactive ? start.Injections[control.Name].Mvar
                            : start.Injections[control.Name].Mw,
                        control.Range.Min,
                        control.Range.Max
                    )
            ),
        ];

        // The first term finds the leader's power, and the later ones use it.
        var (leader, leaderNode, root) = (default(Power), circuit.NodeOf(Feeder.BusOfLeader(site, start)), Math.Sqrt(1 / scaleMw));
        Func<double>[] squares =
        [
            () => Math.Sqrt(SourceLoss) * root * (leader = circuit.InMva(circuit.SlackPu(leaderNode))).Mvar,
            .. reactive.Select(Func<double> (_, index) => () => Math.Sqrt(SourceLoss) * root * _model.Values[_devices + index]),
            .. active.Select(
                Func<double> (control, index) =>
                    () =>
                        Math.Sqrt(RedispatchLoss) * root * (_model.Values[_devices + _reactive + index] - start.Injections[control.Name].Mw)
            ),
        ];
        List<Func<double>> hinges = [];
        foreach (var (minMvar, maxMvar) in ranges.Where(each => each.Key.Name == start.Leader).Select(each => each.Value))
        {
            hinges.AddRange(() => root * (leader.Mvar - (LeaderUse * maxMvar)), () => root * ((LeaderUse * minMvar) - leader.Mvar));
        }

        if (movableMw?.GetValueOrDefault(start.Leader) is var (minMw, maxMw, _))
        {
            hinges.AddRange(() => 1e4 * root * (leader.Mw - maxMw), () => 1e4 * root * (minMw - leader.Mw));
        }

        var (urgency, marginShare) = movableMw is null ? (1, 1) : (RedispatchUrgency, 0.5);
        Search = _model.Search(1, urgency * VoltageWeight * scaleMw, marginShare * site.Network.VoltageMarginPu, squares, [.. hinges]);
    }

    public GaussNewton Search { get; }

    public double[] Setting { get; }

    /// <summary>Whether a voltage or current has used up more than half of its margin, or there is no power flow.</summary>
    public bool IsStrained => !(Excesses()?.Max() <= -_site.Network.VoltageMarginPu / 2);

    /// <summary>Moves all but the taps and capacitors to their best, and returns the losses and penalties in MW.</summary>
    public double Trim() => Search.Descend(Setting, holdsWhole: true);

    public void Position(IReadOnlyDictionary<string, int> positions)
    {
        foreach (var (index, control) in _model.Controls.Take(_devices).Index())
        {
            Setting[index] = Math.Clamp(positions[control.Name], control.Range.Min, control.Range.Max);
        }
    }

    /// <summary>At the present setting; null where the power flow has no solution.</summary>
    public AcSolution? Solution()
    {
        var (injections, controls) = (_start.Injections.ToDictionary(), _model.Controls);
        for (var index = _devices; index < Setting.Length; index++)
        {
            var power = injections[controls[index].Name];
            injections[controls[index].Name] =
                index < _devices + _reactive ? power with { Mvar = Setting[index] } : power with { Mw = Setting[index] };
        }

        var positions = controls.Take(_devices).Zip(Setting, (control, position) => (control.Name, (int)position)).ToDictionary();
        return _model.Apply(Setting)
            ? Feeder.SolutionOf(_model.Circuit, _site, new OperatingPoint(_start.Leader, injections, positions))
            : null;
    }

    /// <summary>The worst limit as a linear one on the active power of the sources' buses. Null where they can do nothing for it.</summary>
    public InjectionLimit? LimitOnInjections(int period)
    {
        if (Excesses() is not { } excesses)
        {
            return null;
        }

        var (circuit, worst, probeMw) = (_model.Circuit, Array.IndexOf(excesses, excesses.Max()), 1e-3 * _site.ScaleMw);
        var sources = _site.Dispatched.ToList();
        var slopes = sources
            .Select(source => source.Bus)
            .Distinct()
            .ToDictionary(
                bus => bus,
                bus =>
                {
                    var probed = new double[excesses.Length];
                    _model.Apply(Setting);
                    circuit.InjectionsPu[circuit.NodeOf(bus)] += probeMw / circuit.Network.BaseMva;
                    circuit.Solve();
                    _model.Excesses(probed);
                    return (probed[worst] - excesses[worst]) / probeMw;
                }
            );
        var steepest = slopes.Values.Max(Math.Abs);
        var now = sources.Sum(source => slopes[source.Bus] * _start.Injections.GetValueOrDefault(source.Name).Mw);

        // It aims beyond the point of strain, so that the next round does not stop just short of it.
        return steepest * _site.ScaleMw < 1e-4
            ? null
            : new InjectionLimit(
                period,
                slopes.ToDictionary(bus => bus.Key, bus => bus.Value / steepest),
                (now - excesses[worst] - (0.7 * _site.Network.VoltageMarginPu) - 1e-4) / steepest
            );
    }

    private double[]? Excesses()
    {
        var excesses = new double[_model.LimitCount];
        if (!_model.Apply(Setting))
        {
            return null;
        }

        // Nothing here moves the voltage that the leader holds, so that is no strain, however near its limit.
        _model.Excesses(excesses);
        excesses.AsSpan(2 * _model.Circuit.NodeOf(Feeder.BusOfLeader(_site, _start)), 2).Fill(-1);
        return excesses;
    }
}
