using System.Numerics;
using GridOps.Domain.Networks;

namespace GridOps.Planning.PowerFlow;

/// <summary>What a branch carries, per unit: the power into each end, and the current in its series impedance.</summary>
internal readonly record struct BranchState(Complex FromPu, Complex ToPu, Complex SeriesCurrentPu, double CurrentPu, double StabilityIndex);

/// <summary>
/// The energised part of a case, per unit and by index, for the solvers to work on. Injections, shunts and ratios can be changed
/// between solves, and each solve starts from the last one's voltages.
/// </summary>
internal sealed class Circuit
{
    private readonly Dictionary<int, int> _nodeOfBus;
    private BackwardForwardSweep? _sweep;
    private NewtonRaphson? _newton;

    public Circuit(PowerFlowCase source)
    {
        (Network, Supply) = (source.Network, new Supply(source));
        Buses = [.. Supply.Energised.Select(index => Network.Buses[index])];
        _nodeOfBus = Buses.Index().ToDictionary(bus => bus.Item.Id, bus => bus.Index);
        BranchIndexes =
        [
            .. Enumerable
                .Range(0, Network.Branches.Count)
                .Where(index => Network.Branches[index] is { InService: true } branch && Has(branch.FromBus) && Has(branch.ToBus)),
        ];
        Branches = Array.ConvertAll(BranchIndexes, index => Network.Branches[index]);
        (From, To) = (
            Array.ConvertAll(Branches, branch => NodeOf(branch.FromBus)),
            Array.ConvertAll(Branches, branch => NodeOf(branch.ToBus))
        );
        FromGains = Array.ConvertAll(Branches, branch =>
            Complex.FromPolarCoordinates(1 / branch.Ratio, -double.DegreesToRadians(branch.ShiftDeg))
        );
        ToGains = Array.ConvertAll(Branches, _ => Complex.One);

        var conditions = Array.ConvertAll(Supply.Energised, index => source.Conditions[index]);
        Kinds = Array.ConvertAll(Supply.Energised, index => Supply.Kinds[index]);
        ShuntsPu = Array.ConvertAll(Buses, bus => new Complex(bus.ShuntMw, bus.ShuntMvar) / Network.BaseMva);
        InjectionsPu = Array.ConvertAll(conditions, condition => -PerUnit(condition.Demand));
        HeldVoltagesPu = Array.ConvertAll(conditions, each =>
            Complex.FromPolarCoordinates(each.VmPu > 0 ? each.VmPu : 1, double.DegreesToRadians(each.VaDeg))
        );
        foreach (var generator in source.Generators.Where(generator => generator.InService && Has(generator.Bus)))
        {
            // Where generators on one bus disagree, the last sets the voltage, as in MATPOWER.
            var node = NodeOf(generator.Bus);
            InjectionsPu[node] += PerUnit(generator.Output);
            HeldVoltagesPu[node] *= Kinds[node] == BusKind.Load ? 1 : generator.VoltagePu / HeldVoltagesPu[node].Magnitude;
        }

        VoltagesPu = [.. HeldVoltagesPu];
        Tree = RadialTree.Of(this);
    }

    public Network Network { get; }

    public Supply Supply { get; }

    /// <summary>By node.</summary>
    public Bus[] Buses { get; }

    public BusKind[] Kinds { get; }

    /// <summary>Of those that are given: none at a reference, and the active power alone at a regulated bus.</summary>
    public Complex[] InjectionsPu { get; }

    public Complex[] ShuntsPu { get; }

    /// <summary>What a reference holds; the magnitude that a regulated bus holds; elsewhere only where to start.</summary>
    public Complex[] HeldVoltagesPu { get; }

    public Complex[] VoltagesPu { get; }

    public Branch[] Branches { get; }

    /// <summary>Of each in the network's own list.</summary>
    public int[] BranchIndexes { get; }

    public int[] From { get; }

    public int[] To { get; }

    /// <summary>The line's voltage over the bus's, for the ideal transformer at each end.</summary>
    public Complex[] FromGains { get; }

    public Complex[] ToGains { get; }

    /// <summary>Null unless each island is a tree with one reference and no regulated bus.</summary>
    public RadialTree? Tree { get; }

    public NewtonRaphson Newton => _newton ??= new NewtonRaphson(this);

    public double LossMw =>
        Network.BaseMva * Branches.Select((branch, index) => branch.ResistancePu * NormSquared(SeriesCurrentPu(index))).Sum();

    public static double NormSquared(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    public bool Has(int bus) => _nodeOfBus.ContainsKey(bus);

    public int NodeOf(int bus) => _nodeOfBus[bus];

    public Complex PerUnit(Power power) => new Complex(power.Mw, power.Mvar) / Network.BaseMva;

    public Power InMva(Complex powerPu) => new(powerPu.Real * Network.BaseMva, powerPu.Imaginary * Network.BaseMva);

    /// <summary>By the sweep on a radial network, and otherwise by Newton's method. A failure leaves the voltages at their start.</summary>
    public bool Solve()
    {
        var isSolved = Tree is null ? Newton.Solve() : (_sweep ??= new BackwardForwardSweep(this, Tree)).Solve();
        if (!isSolved)
        {
            HeldVoltagesPu.CopyTo(VoltagesPu, 0);
        }

        return isSolved;
    }

    /// <summary>For a regulated bus that has reached a reactive limit.</summary>
    public void Release(int node, double reactivePu) =>
        (Kinds[node], InjectionsPu[node], _newton) = (BusKind.Load, new Complex(InjectionsPu[node].Real, reactivePu), null);

    public Complex SeriesCurrentPu(int branch)
    {
        var impedance = new Complex(Branches[branch].ResistancePu, Branches[branch].ReactancePu);
        var drop = (VoltagesPu[From[branch]] * FromGains[branch]) - (VoltagesPu[To[branch]] * ToGains[branch]);
        return drop * Complex.Conjugate(impedance) * (1 / NormSquared(impedance));
    }

    public BranchState StateOf(int branch)
    {
        var (from, to, series) = (
            VoltagesPu[From[branch]] * FromGains[branch],
            VoltagesPu[To[branch]] * ToGains[branch],
            SeriesCurrentPu(branch)
        );
        var (charging, line) = (new Complex(0, Branches[branch].ChargingPu / 2), Branches[branch]);
        var (fromPu, toPu) = (from * Complex.Conjugate(series + (charging * from)), to * Complex.Conjugate((charging * to) - series));
        var currentSquared = Math.Max(
            NormSquared(fromPu) / NormSquared(VoltagesPu[From[branch]]),
            NormSquared(toPu) / NormSquared(VoltagesPu[To[branch]])
        );
        var index = Math.Max(IndexOf(line, from, to * Complex.Conjugate(series)), IndexOf(line, to, -from * Complex.Conjugate(series)));
        return new BranchState(fromPu, toPu, series, Math.Sqrt(currentSquared), index);
    }

    /// <summary>What a node's sources must give beyond what it is given.</summary>
    public Complex SlackPu(int node)
    {
        var powerPu = (Complex.Conjugate(ShuntsPu[node]) * NormSquared(VoltagesPu[node])) - InjectionsPu[node];
        for (var branch = 0; branch < Branches.Length; branch++)
        {
            powerPu += (From[branch] == node ? StateOf(branch).FromPu : 0) + (To[branch] == node ? StateOf(branch).ToPu : 0);
        }

        return powerPu;
    }

    /// <summary>The branch stability index of Xu, Xiao and Yang (2015), which reaches 1 at voltage collapse.</summary>
    private static double IndexOf(Branch line, Complex sending, Complex receivedPu)
    {
        var (p, q, r, x, squared) = (receivedPu.Real, receivedPu.Imaginary, line.ResistancePu, line.ReactancePu, NormSquared(sending));
        return 4 * ((((p * x) - (q * r)) * ((p * x) - (q * r))) + (((p * r) + (q * x)) * squared)) / (squared * squared);
    }
}
