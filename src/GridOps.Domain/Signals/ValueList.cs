namespace GridOps.Domain.Signals;

/// <summary>A list that equals another with the same items, so that a record which holds one still compares by value.</summary>
internal sealed class ValueList<T> : List<T>
{
    public override bool Equals(object? obj) => obj is ValueList<T> other && this.SequenceEqual(other);

    public override int GetHashCode() => Count;
}
