using System.Diagnostics;

namespace GridOps.Benchmarks;

/// <summary>Times work inside this process, once the compiler has settled.</summary>
internal static class Warm
{
    /// <summary>The median of the calls in one second, and of at least five, after as long a warm-up.</summary>
    public static double Seconds(Action work)
    {
        Times(work);
        var times = Times(work);
        return times.Order().ElementAt(times.Count / 2);
    }

    public static double Once(Action work)
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    private static List<double> Times(Action work)
    {
        var times = new List<double>();
        for (var clock = Stopwatch.StartNew(); times.Count < 5 || clock.Elapsed.TotalSeconds < 1;)
        {
            times.Add(Once(work));
        }

        return times;
    }
}
