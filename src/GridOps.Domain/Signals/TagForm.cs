using System.Text.Json.Serialization;

namespace GridOps.Domain.Signals;

/// <summary>A scale that the device holds: a power of ten, or a plain multiplier.</summary>
/// <param name="Slot">Where.</param>
/// <param name="IsExponent">Which of the two.</param>
/// <param name="Usual">What a simulated device shows there.</param>
internal sealed record Factor(Slot Slot, bool IsExponent, double Usual)
{
    public double ScaleOf(double number) => IsExponent ? Math.Pow(10, number) : number;
}

/// <summary>A number in a slot.</summary>
internal sealed record Mark(Slot Slot, double Number);

/// <summary>One row of a table of states.</summary>
internal sealed record State(double Raw, double Value);

/// <summary>What a step writes.</summary>
internal enum Carries
{
    Constant,
    Value,
    Size,
    Opposite,
}

/// <summary>For which setpoints a step is taken. A flag that is set counts as positive.</summary>
internal enum Occasion
{
    Always,
    Positive,
    Zero,
    Negative,

    /// <summary>The sign is not known to be that of the last one.</summary>
    Reversal,

    /// <summary>It is above the last one.</summary>
    Rising,
}

/// <summary>One write or call on the way to a setpoint.</summary>
internal sealed record WriteStep(Slot Target, Carries Carries, Occasion When = Occasion.Always, double Constant = 0)
{
    /// <summary>After this long the target goes back to <see cref="Rest"/>. Null for a level.</summary>
    public TimeSpan? Pulse { get; init; }

    public double Rest { get; init; }

    /// <summary>It only prepares or applies the others.</summary>
    [JsonIgnore]
    public bool IsAside => Carries == Carries.Constant && When is Occasion.Always or Occasion.Reversal;

    public bool IsFor(double value, double? last) =>
        When switch
        {
            Occasion.Positive => value > 0,
            Occasion.Zero => value == 0,
            Occasion.Negative => value < 0,
            Occasion.Reversal => !(value * last > 0),
            Occasion.Rising => value > last,
            _ => true,
        };

    public double NumberFor(double raw) =>
        Carries switch
        {
            Carries.Value => raw,
            Carries.Size => Math.Abs(raw),
            Carries.Opposite => -raw,
            _ => Constant,
        };
}

/// <summary>How a signal is made of a device's points, and how a setpoint is written to them.</summary>
internal sealed record TagForm
{
    /// <summary>The raw value is their sum. A setpoint that cannot be read back has none.</summary>
    public ValueList<Slot> Terms { get; init; } = [];

    public ValueList<Slot> Subtracted { get; init; } = [];

    /// <summary>While this holds, the raw value is below 0.</summary>
    public Mark? Negative { get; init; }

    public ValueList<Factor> Factors { get; init; } = [];

    /// <summary>Unless all of these hold, the points are not what they are taken for. They are then neither believed nor written.</summary>
    public ValueList<Mark> Guards { get; init; } = [];

    /// <summary>In place of the scale. Any other raw value is bad. A setpoint writes the first that has its value.</summary>
    public ValueList<State> States { get; init; } = [];

    /// <summary>In order.</summary>
    public ValueList<WriteStep> Steps { get; init; } = [];

    /// <summary>For a device that drops a setpoint unless it is written this often.</summary>
    public TimeSpan? RewriteEvery { get; init; }

    /// <summary>Its device is known not to show what is written.</summary>
    public bool IsWriteOnly { get; init; }

    /// <summary>All that its value is worked out from.</summary>
    [JsonIgnore]
    public IEnumerable<Slot> Read => [.. Terms, .. Subtracted, .. Negative is null ? [] : new[] { Negative.Slot }, .. Conditions];

    /// <summary>Those of its factors and guards.</summary>
    [JsonIgnore]
    public IEnumerable<Slot> Conditions => [.. Factors.Select(each => each.Slot), .. Guards.Select(each => each.Slot)];

    /// <summary>One slot, which a setpoint is written to as it is.</summary>
    public static TagForm Of(Slot slot, bool isSetpoint) => new() { Terms = [slot], Steps = isSetpoint ? [new(slot, Carries.Value)] : [] };
}
