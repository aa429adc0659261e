using GridOps.Domain.Signals;

namespace GridOps.SimulatedPlant;

/// <summary>
/// The devices' side of the tag forms of one server. It lays readings out in words, bits and codes, and takes setpoints from them as they
/// are written, without waiting for a step that enables or applies them.
/// </summary>
internal sealed class FormDevices
{
    private readonly IPointBank _bank;
    private readonly List<Tag> _measurements;
    private readonly List<Tag> _setpoints;
    private readonly Action<Tag, double> _obey;

    /// <summary>What each target held after the last write, by which a bit is seen to have changed.</summary>
    private readonly Dictionary<Slot, double> _held = [];

    /// <summary>The direction that each setpoint was last given.</summary>
    private readonly Dictionary<Tag, int> _signs = [];

    public FormDevices(IPointBank bank, List<Tag> tags, Action<Tag, double> obey)
    {
        _bank = bank;
        _measurements = tags.FindAll(tag => !tag.Signal.Quantity.IsSetpoint());
        _setpoints = tags.FindAll(tag => tag.Signal.Quantity.IsSetpoint());
        _obey = obey;
        foreach (var tag in tags)
        {
            var form = tag.Shape;
            var uses = form.Read.Select(slot => (slot, PointUse.Read)).Concat(form.Steps.Select(step => (step.Target, UseOf(step))));
            foreach (var (slot, use) in uses)
            {
                var layout = slot is { Bit: null, Second: null } ? PointUse.Read : PointUse.Word;
                Array.ForEach(slot.Points, point => bank.Add(point, tag.Signal, use | layout));
            }
        }

        bank.Open();
        foreach (var form in tags.Select(tag => tag.Shape))
        {
            form.Guards.ForEach(guard => Put(guard.Slot, guard.Number));
            form.Factors.ForEach(factor => Put(factor.Slot, factor.Usual));
            form.Steps.Where(step => step.Pulse is not null).ToList().ForEach(step => Put(step.Target, step.Rest));
        }

        bank.Written += Take;
    }

    /// <param name="readings">Null for one that has failed.</param>
    public void ShowReadings(IReadOnlyDictionary<Signal, double?> readings) =>
        _bank.AsOneStep(() =>
        {
            var taken = new HashSet<Slot>();
            foreach (var word in _measurements.Where(tag => tag.Shape.States.Count > 0).GroupBy(tag => tag.Shape.Terms[0]))
            {
                // One state word may serve several flags, and shows the state that suits the most of them.
                var codes = word.SelectMany(tag => tag.Shape.States).Select(state => state.Raw);
                Put(word.Key, codes.MaxBy(raw => word.Count(tag => tag.ValueOf(raw) == readings[tag.Signal])));
                taken.Add(word.Key);
            }

            // A sum may be of other tags' meters, so those come first.
            foreach (
                var tag in _measurements
                    .Where(tag => tag.Shape.States.Count == 0)
                    .OrderBy(tag => tag.Shape.Terms.Count + tag.Shape.Subtracted.Count)
            )
            {
                ShowReading(tag, readings[tag.Signal], taken);
            }
        });

    /// <summary>As when a device has fallen back on its own, or lost them.</summary>
    public void ShowSetpoints(Func<Signal, double?> valueOf) =>
        _bank.AsOneStep(() =>
        {
            foreach (var tag in _setpoints.Where(tag => tag.Shape.Terms.Count > 0))
            {
                if (valueOf(tag.Signal) is not { } value)
                {
                    continue;
                }

                foreach (
                    var step in tag.Shape.Steps.Where(step =>
                        !step.IsAside && step.IsFor(value, last: null) && step.Target.Point.Owner is null
                    )
                )
                {
                    Put(step.Target, step.NumberFor(tag.RawOf(value) / FactorOf(tag)));
                }
            }
        });

    private static PointUse UseOf(WriteStep step) =>
        step is { Carries: Carries.Constant, Constant: 1 } ? PointUse.Written : PointUse.Written | PointUse.Argument;

    private static double FactorOf(Tag tag) =>
        tag.Shape.Factors.Aggregate(1.0, (product, factor) => product * factor.ScaleOf(factor.Usual));

    private void ShowReading(Tag tag, double? value, HashSet<Slot> taken)
    {
        var form = tag.Shape;
        if (form.Terms.Find(slot => !taken.Contains(slot)) is not { } free)
        {
            return;
        }

        var others = form.Terms.Where(taken.Contains).Sum(NumberIn) - form.Subtracted.Where(taken.Contains).Sum(NumberIn);
        var raw = value is { } known ? (tag.ToRaw(known) / FactorOf(tag)) - others : free.Missing ?? double.NaN;
        var opposite = form.Subtracted.Find(slot => !taken.Contains(slot));
        Put(free, opposite is null ? raw : Math.Max(0, raw));
        taken.Add(free);
        if (opposite is not null)
        {
            Put(opposite, Math.Max(0, -raw));
            taken.Add(opposite);
        }
    }

    private void Take(Point point)
    {
        foreach (var tag in _setpoints)
        {
            var steps = tag.Shape.Steps.FindAll(step => !step.IsAside && step.Target.Points.Contains(point) && IsNews(step.Target));
            steps.ForEach(step => _held[step.Target] = NumberIn(step.Target));
            if (steps.Count > 0 && (tag.Shape.Terms.Count > 0 ? Shown(tag) : Given(tag, steps)) is { } value && double.IsFinite(value))
            {
                _obey(tag, value);
            }
        }
    }

    private bool IsNews(Slot slot) => slot.Bit is null || _held.GetValueOrDefault(slot) != NumberIn(slot);

    private double? Shown(Tag tag)
    {
        var form = tag.Shape;
        var raw = form.Terms.Sum(NumberIn) - form.Subtracted.Sum(NumberIn);
        var sign = form.Negative is { } mark && NumberIn(mark.Slot) == mark.Number ? -1 : 1;
        return tag.ValueOf(sign * raw * FactorOf(tag));
    }

    /// <summary>For one that cannot be read back: what these steps mean. Null for the end of a pulse, or a direction alone.</summary>
    private double? Given(Tag tag, List<WriteStep> steps)
    {
        if (steps.Find(step => step.Carries != Carries.Constant) is { } sized)
        {
            var sign = sized.Carries switch
            {
                Carries.Size when sized.When == Occasion.Always => _signs.GetValueOrDefault(tag, 1),
                Carries.Size when sized.When == Occasion.Negative => -1,
                Carries.Opposite => -1,
                _ => 1,
            };
            return tag.ValueOf(sign * NumberIn(sized.Target) * FactorOf(tag));
        }

        var command = steps.Find(step =>
            step.Constant == NumberIn(step.Target) && (step.Constant != step.Rest || !tag.Signal.Quantity.IsFlag())
        );
        _signs[tag] = command?.When == Occasion.Negative ? -1 : 1;
        return command is null || !tag.Signal.Quantity.IsFlag() ? null
            : command.When == Occasion.Positive ? 1
            : 0;
    }

    private double NumberIn(Slot slot) => slot.NumberOf(_bank.Get(slot.Point), slot.Second is null ? 0 : _bank.Get(slot.Second));

    private void Put(Slot slot, double number)
    {
        _held[slot] = number;
        if (slot.Bit is { } bit && !double.IsNaN(number))
        {
            var whole = slot with { Bit = null, Missing = null };
            Put(whole, Slot.WithBit(NumberIn(whole), bit, number != 0));
            return;
        }

        foreach (var (point, part) in slot.Spread(number) ?? [])
        {
            _bank.Set(point, part);
        }
    }
}
