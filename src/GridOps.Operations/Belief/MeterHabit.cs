namespace GridOps.Operations.Belief;

/// <summary>How a meter has moved lately, which tells one that has frozen from one that has nothing new to say.</summary>
internal sealed class MeterHabit
{
    private const int Remembered = 12;

    /// <summary>A meter that moved at this many looks in a row is lively.</summary>
    private const int LivelyLooks = 3;

    /// <summary>A meter that turned round this often within the remembered looks has noise.</summary>
    private const int NoisyTurns = 3;

    /// <summary>A value that a gateway works out may differ by this much from rounding alone, which is neither noise nor a move.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Looks that are closer than this may see the same sample.</summary>
    private static readonly TimeSpan Apart = TimeSpan.FromSeconds(2);

    /// <summary>The direction of each move in the last unbroken run of moves.</summary>
    private readonly List<int> _moves = [];
    private double? _value;
    private TimeSpan _lookedAt;

    /// <summary>It has not moved since the look before.</summary>
    public bool IsStill { get; private set; }

    public bool HasStopped => IsStill && _moves.Count >= LivelyLooks;

    public bool HasLostItsNoise =>
        IsStill && _moves.Count == Remembered && _moves.Skip(1).Where((move, last) => move != _moves[last]).Count() >= NoisyTurns;

    public void Note(double value, TimeSpan now)
    {
        if (_value is not { } last)
        {
            _value = value;
            _lookedAt = now;
            return;
        }

        if (Math.Abs(value - last) > Rounding)
        {
            if (IsStill)
            {
                _moves.Clear();
            }

            _moves.Add(Math.Sign(value - last));
            _moves.RemoveRange(0, Math.Max(0, _moves.Count - Remembered));
            _value = value;
            _lookedAt = now;
            IsStill = false;
        }
        else if (now - _lookedAt >= Apart)
        {
            IsStill = true;
        }
    }
}
