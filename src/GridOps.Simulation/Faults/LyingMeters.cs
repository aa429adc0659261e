using GridOps.Domain.Signals;

namespace GridOps.Simulation.Faults;

/// <summary>What the plant's signals read, where a fault strikes them.</summary>
internal sealed class LyingMeters(FaultPlan plan)
{
    private readonly List<Fault> _faults = [.. plan.Faults.Where(fault => fault.Kind.IsOfReading())];
    private readonly Dictionary<(Fault, Signal), Memory> _memories = [];

    public bool HasFaults => _faults.Count > 0;

    /// <summary>For each signal that is struck at the last step: what it reads, or null where it has no good value.</summary>
    public IReadOnlyDictionary<Signal, double?> Lies { get; private set; } = new Dictionary<Signal, double?>();

    public void Step(IReadOnlyDictionary<Signal, double> values, TimeSpan elapsed)
    {
        var lies = new Dictionary<Signal, double?>();
        foreach (var fault in _faults)
        {
            foreach (var (signal, value) in values.Where(each => fault.Strikes(each.Key) && !each.Key.Quantity.IsSetpoint()))
            {
                _memories.TryAdd((fault, signal), new Memory());
                var memory = _memories[(fault, signal)];
                memory.Note(fault, value, elapsed);

                // However short it is, one step sees it.
                var holds = fault.Kind != FaultKind.Spike && fault.HoldsAt(elapsed);
                if (holds || (elapsed >= fault.After && memory.Steps == 0))
                {
                    memory.Steps++;
                    lies[signal] = lies.GetValueOrDefault(signal, value) is { } read ? Lie(fault, read, memory) : null;
                }
            }
        }

        Lies = lies;
    }

    private static double? Lie(Fault fault, double value, Memory memory) =>
        fault.Kind switch
        {
            FaultKind.Spike or FaultKind.Stuck => fault.Size,
            FaultKind.Freeze or FaultKind.Delay => memory.Earlier,
            FaultKind.Bias => value + fault.Size,
            FaultKind.Scale => value * fault.Size,
            FaultKind.Bounce => memory.Steps % 2 == 1 ? 1 - value : value,
            FaultKind.StateWord => value == 0 ? 1 : 3,
            _ => null,
        };

    private sealed class Memory
    {
        private readonly Queue<(TimeSpan Time, double Value)> _values = new();

        /// <summary>At how many steps the fault has struck.</summary>
        public int Steps { get; set; }

        /// <summary>The value at which it froze, or that has only now arrived.</summary>
        public double Earlier => _values.Peek().Value;

        public void Note(Fault fault, double value, TimeSpan elapsed)
        {
            if (fault.Kind == FaultKind.Freeze && elapsed > fault.After && _values.Count > 0)
            {
                return;
            }

            _values.Enqueue((elapsed, value));
            var delay = TimeSpan.FromSeconds(fault.Kind == FaultKind.Delay ? fault.Size : 0);
            while (_values.Count > 1 && _values.ElementAt(1).Time <= elapsed - delay)
            {
                _values.Dequeue();
            }
        }
    }
}
