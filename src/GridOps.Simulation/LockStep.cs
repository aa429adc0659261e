using GridOps.Operations;
using GridOps.Operations.Runs;
using GridOps.Operations.Scheduling;

namespace GridOps.Simulation;

/// <summary>Runs the plant and the loop in turns on one clock, which waits for both. So the result does not depend on the machine's speed.</summary>
/// <param name="loop">Started, on <paramref name="clock"/>.</param>
/// <param name="clock">The clock of both.</param>
/// <param name="advancePlant">Brings the plant up to the clock, and completes when the loop has its measurements.</param>
public sealed class LockStep(ControlLoop loop, SimulationClock clock, Func<CancellationToken, Task> advancePlant)
{
    internal static readonly TimeSpan LongestStep = TimeSpan.FromMinutes(1);

    /// <summary>Moves to the next instant at which something is due, and no further than <paramref name="limit"/>.</summary>
    public async Task StepAsync(DateTimeOffset limit, CancellationToken cancellation)
    {
        await loop.Runs.WhenIdleAsync().WaitAsync(cancellation);
        var cadences = CadenceTriggers.Timetable(loop.Site, clock)(clock.GetUtcNow());
        var next = cadences.Select(cadence => cadence.Due).Append(limit).Append(clock.GetUtcNow() + LongestStep).Min();
        clock.MoveTo(next);
        await advancePlant(cancellation);
        await loop.Runs.WhenIdleAsync().WaitAsync(cancellation);
        foreach (var (kind, _) in cadences.Where(cadence => cadence.Due == next))
        {
            await loop.Runs.Request(kind, RunTrigger.Schedule);
            await loop.Runs.WhenIdleAsync().WaitAsync(cancellation);
        }
    }
}
