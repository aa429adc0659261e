using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Control;

/// <summary>What the stages need of the loop, which outlives them when the site changes.</summary>
internal sealed record LoopParts(IJournal Journal, EventLog Events, ControlDesk Desk, RunLanes Runs, PlanSolver Solver, TimeProvider Clock)
{
    /// <summary>Does nothing for null.</summary>
    public void Ask(RunKind kind, RunTrigger? trigger) => _ = trigger is null ? null : Runs.Request(kind, trigger.Value);
}
