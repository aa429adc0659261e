using GridOps.Domain.Signals;

namespace GridOps.SimulatedPlant;

/// <summary>The raw numbers of one simulated server, in its own protocol.</summary>
internal interface IPointBank
{
    /// <summary>A client has written to a point, or called it.</summary>
    event Action<Point>? Written;

    /// <summary>Before the server starts. A point may be added more than once.</summary>
    /// <param name="point">As the site file has it.</param>
    /// <param name="signal">One that it serves, by which it is named.</param>
    /// <param name="use">What it must be able to hold and do.</param>
    void Add(Point point, Signal signal, PointUse use);

    /// <summary>Once all have been added.</summary>
    void Open();

    double Get(Point point);

    /// <summary>A number that the point cannot hold is clamped, as a device's would be. NaN is a reading that has failed.</summary>
    void Set(Point point, double number);

    /// <summary>No client sees the work half done.</summary>
    void AsOneStep(Action work);
}

[Flags]
internal enum PointUse
{
    Read = 0,
    Written = 1,

    /// <summary>It holds bits, or half of a number.</summary>
    Word = 2,

    /// <summary>As a method, it takes the number as its argument.</summary>
    Argument = 4,
}
