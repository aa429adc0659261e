using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Inputs;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Operations.Scheduling;

namespace GridOps.Operations.Control;

/// <summary>What the stages need of the loop, which outlives them when the site changes.</summary>
internal sealed record LoopParts(IJournal Journal, EventLog Events, ControlDesk Desk, RunLanes Runs, PlanSolver Solver, LoopClock Clock)
{
    public required PriceBook Prices { get; init; }

    /// <summary>Null where nothing is recorded.</summary>
    public Historian? Historian { get; init; }

    /// <summary>Does nothing for null.</summary>
    public void Ask(RunKind kind, RunTrigger? trigger)
    {
        if (trigger is { } cause)
        {
            _ = Runs.Request(kind, cause);
        }
    }
}
