using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace GridOps.Planning.PowerFlow;

/// <summary>
/// The backward/forward sweep for many scenarios on one radial circuit, eight at a time in the lanes of a vector. Each begins as a
/// copy of the circuit. Solving allocates nothing for a scenario, and gives the same result on any number of threads.
/// </summary>
internal sealed class BatchSweep
{
    /// <summary>The scenarios in a block.</summary>
    public const int Width = 8;

    private const double TolerancePu = 1e-8;

    private readonly Circuit _circuit;

    /// <summary>The nodes are renumbered here: the roots, then the node of each feed in turn.</summary>
    private readonly int[] _placeOf;
    private readonly int _roots;
    private readonly (int Parent, double Resistance, double Reactance)[] _lines;

    /// <summary>Whether a node has a shunt or a transformer in any scenario. Most have none, and their fixtures are never read.</summary>
    private readonly bool[] _hasFixtures;
    private readonly Fixtures[][] _fixtures;
    private readonly State[][] _states;
    private readonly Lanes[] _losses;

    public BatchSweep(Circuit circuit, int count)
    {
        var tree = circuit.Tree ?? throw new ArgumentException("The circuit is not radial.", nameof(circuit));
        (_circuit, _roots, _placeOf, Count) = (circuit, tree.Roots.Length, new int[circuit.Buses.Length], count);
        foreach (var (place, node) in tree.Roots.Concat(tree.Feeds.Select(feed => feed.Node)).Index())
        {
            _placeOf[node] = place;
        }

        _lines =
        [
            .. tree.Roots.Select(_ => (0, 0.0, 0.0)),
            .. tree.Feeds.Select(feed =>
                (_placeOf[feed.Parent], circuit.Branches[feed.Branch].ResistancePu, circuit.Branches[feed.Branch].ReactancePu)
            ),
        ];
        var blocks = Enumerable.Range(0, (count + Width - 1) / Width).ToList();
        (_fixtures, _states) = ([.. blocks.Select(_ => new Fixtures[_lines.Length])], [.. blocks.Select(_ => new State[_lines.Length])]);
        (_hasFixtures, _losses) = (new bool[_lines.Length], new Lanes[blocks.Count]);
        for (var scenario = 0; scenario < blocks.Count * Width; scenario++)
        {
            Capture(scenario);
        }
    }

    public int Count { get; }

    /// <summary>Makes a scenario what the circuit is now. A phase shift turns a tree's voltages without changing them, so it is left out.</summary>
    public void Capture(int scenario)
    {
        var (fixtures, lane, circuit) = (_fixtures[scenario / Width], scenario % Width, _circuit);
        for (var node = 0; node < _placeOf.Length; node++)
        {
            ref var own = ref fixtures[_placeOf[node]];
            SetInjection(scenario, node, circuit.InjectionsPu[node]);
            (Lane(ref own.Conductance, lane), Lane(ref own.Susceptance, lane)) = (
                circuit.ShuntsPu[node].Real,
                circuit.ShuntsPu[node].Imaginary
            );
            Lane(ref own.In, lane) = _placeOf[node] < _roots ? circuit.HeldVoltagesPu[node].Magnitude : 1;
            _hasFixtures[_placeOf[node]] |= circuit.ShuntsPu[node] != 0;
        }

        foreach (var (node, parent, branch, isReversed) in circuit.Tree?.Feeds ?? [])
        {
            var (from, to, charging) = (
                circuit.FromGains[branch].Magnitude,
                circuit.ToGains[branch].Magnitude,
                circuit.Branches[branch].ChargingPu / 2
            );
            var (near, far) = isReversed ? (to, from) : (from, to);
            ref var own = ref fixtures[_placeOf[node]];
            (Lane(ref own.In, lane), Lane(ref own.Out, lane)) = (near, 1 / far);
            Lane(ref own.Susceptance, lane) += charging * far * far;
            Lane(ref fixtures[_placeOf[parent]].Susceptance, lane) += charging * near * near;
            _hasFixtures[_placeOf[node]] |= near != 1 || far != 1 || charging != 0;
            _hasFixtures[_placeOf[parent]] |= charging != 0;
        }
    }

    public void SetInjection(int scenario, int node, Complex powerPu)
    {
        ref var state = ref _states[scenario / Width][_placeOf[node]];
        (Lane(ref state.Active, scenario % Width), Lane(ref state.Reactive, scenario % Width)) = (powerPu.Real, powerPu.Imaginary);
    }

    /// <summary>Solves every scenario, or at least the first so many, from a flat start.</summary>
    public void Solve(bool isThreaded, int? count = null)
    {
        var blocks = ((count ?? Count) + Width - 1) / Width;
        if (isThreaded)
        {
            Parallel.For(0, blocks, SolveBlock);
            return;
        }

        for (var block = 0; block < blocks; block++)
        {
            SolveBlock(block);
        }
    }

    /// <summary>NaN where the scenario has no solution.</summary>
    public double LossMw(int scenario) => _losses[scenario / Width][scenario % Width] * _circuit.Network.BaseMva;

    /// <summary>Gives the circuit a scenario's voltages. They lack any phase shifts, so the circuit must have none.</summary>
    public void CopyVoltages(int scenario)
    {
        for (var node = 0; node < _placeOf.Length; node++)
        {
            ref readonly var state = ref _states[scenario / Width][_placeOf[node]];
            _circuit.VoltagesPu[node] = new Complex(state.VoltageReal[scenario % Width], state.VoltageImaginary[scenario % Width]);
        }
    }

    /// <summary>For the scenarios of one block: a node's voltage, and the current that reaches it from its feed or, at a root, its source.</summary>
    public (Lanes VoltagePu, Lanes CurrentPu) Magnitudes(int block, int node)
    {
        ref readonly var state = ref _states[block][_placeOf[node]];
        return (
            Vector512.Sqrt((state.VoltageReal * state.VoltageReal) + (state.VoltageImaginary * state.VoltageImaginary)),
            Vector512.Sqrt((state.CurrentReal * state.CurrentReal) + (state.CurrentImaginary * state.CurrentImaginary))
        );
    }

    private static ref double Lane(ref Lanes lanes, int lane) => ref MemoryMarshal.Cast<Lanes, double>(new Span<Lanes>(ref lanes))[lane];

    /// <summary>The current that a node itself draws at its voltage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Draw(ref State state, in Fixtures fixtures, bool hasFixtures)
    {
        var (real, imaginary) = (state.VoltageReal, state.VoltageImaginary);
        var scale = Lanes.One / ((real * real) + (imaginary * imaginary));
        var (conductance, susceptance) = (-state.Active * scale, state.Reactive * scale);
        if (hasFixtures)
        {
            (conductance, susceptance) = (conductance + fixtures.Conductance, susceptance + fixtures.Susceptance);
        }

        state.CurrentReal = (conductance * real) - (susceptance * imaginary);
        state.CurrentImaginary = (conductance * imaginary) + (susceptance * real);
    }

    private void SolveBlock(int block)
    {
        var (fixtures, states) = (_fixtures[block], _states[block]);
        for (var place = 0; place < states.Length; place++)
        {
            ref var state = ref states[place];
            var above = place < _roots ? fixtures[place].In : states[_lines[place].Parent].VoltageReal;
            state.VoltageReal = place >= _roots && _hasFixtures[place] ? above * fixtures[place].In * fixtures[place].Out : above;
            state.VoltageImaginary = Lanes.Zero;
            Draw(ref state, fixtures[place], _hasFixtures[place]);
        }

        var (change, limit) = (Lanes.Zero, Vector512.Create(TolerancePu * TolerancePu));
        for (
            var iteration = 0;
            iteration < BackwardForwardSweep.MaxIterations && (iteration == 0 || Vector512.GreaterThanAny(change, limit));
            iteration++
        )
        {
            SumCurrents(fixtures, states);
            change = DropVoltages(fixtures, states);
        }

        var loss = SumCurrents(fixtures, states);
        _losses[block] = Vector512.ConditionalSelect(Vector512.LessThanOrEqual(change, limit), loss, Vector512.Create(double.NaN));
    }

    /// <summary>Turns each node's own current into that of its feed, and returns the losses.</summary>
    private Lanes SumCurrents(Fixtures[] fixtures, State[] states)
    {
        var loss = Lanes.Zero;
        for (var place = states.Length - 1; place >= _roots; place--)
        {
            ref var state = ref states[place];
            ref var parent = ref states[_lines[place].Parent];
            var (real, imaginary) = (state.CurrentReal, state.CurrentImaginary);
            if (_hasFixtures[place])
            {
                (real, imaginary) = (
                    fixtures[place].In * (state.CurrentReal *= fixtures[place].Out),
                    fixtures[place].In * (state.CurrentImaginary *= fixtures[place].Out)
                );
            }

            (parent.CurrentReal, parent.CurrentImaginary) = (parent.CurrentReal + real, parent.CurrentImaginary + imaginary);
            loss +=
                _lines[place].Resistance * ((state.CurrentReal * state.CurrentReal) + (state.CurrentImaginary * state.CurrentImaginary));
        }

        return loss;
    }

    /// <summary>Also draws the next currents, which saves a pass over memory. Returns the square of the largest change in each lane.</summary>
    private Lanes DropVoltages(Fixtures[] fixtures, State[] states)
    {
        var largest = Lanes.Zero;
        for (var root = 0; root < _roots; root++)
        {
            Draw(ref states[root], fixtures[root], _hasFixtures[root]);
        }

        for (var place = _roots; place < states.Length; place++)
        {
            var ((parent, resistance, reactance), hasFixtures) = (_lines[place], _hasFixtures[place]);
            ref readonly var own = ref fixtures[place];
            ref var state = ref states[place];
            var (real, imaginary) = (states[parent].VoltageReal, states[parent].VoltageImaginary);
            var dropReal = (resistance * state.CurrentReal) - (reactance * state.CurrentImaginary);
            var dropImaginary = (resistance * state.CurrentImaginary) + (reactance * state.CurrentReal);
            real = hasFixtures ? ((real * own.In) - dropReal) * own.Out : real - dropReal;
            imaginary = hasFixtures ? ((imaginary * own.In) - dropImaginary) * own.Out : imaginary - dropImaginary;
            var (changeReal, changeImaginary) = (real - state.VoltageReal, imaginary - state.VoltageImaginary);
            largest = Vector512.MaxNative(largest, (changeReal * changeReal) + (changeImaginary * changeImaginary));
            (state.VoltageReal, state.VoltageImaginary) = (real, imaginary);
            Draw(ref state, own, hasFixtures);
        }

        return largest;
    }

    /// <summary>A node's shunt, and the gains at both ends of its feed. For a root, In is its voltage.</summary>
    private struct Fixtures
    {
        public Lanes Conductance,
            Susceptance,
            In,
            Out;
    }

    private struct State
    {
        public Lanes Active,
            Reactive,
            VoltageReal,
            VoltageImaginary,
            CurrentReal,
            CurrentImaginary;
    }
}
