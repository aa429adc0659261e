using System.Text.Json.Serialization;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Belief;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Commitment;

namespace GridOps.Operations.Runs;

public enum RunKind
{
    DayAhead,
    Intraday,
    RealTime,

    /// <summary>In supervised mode: the intraday plan with every unit free, for an operator to approve.</summary>
    Proposal,
}

public enum RunTrigger
{
    Schedule,
    Request,

    /// <summary>There is no plan yet from this process, or none that covers the present.</summary>
    NoPlan,
    Trip,
    StatusChange,
    Deviation,
    NewPlan,
    Switching,

    /// <summary>A mode, override, outage or approval has changed, or the site file has.</summary>
    Command,

    /// <summary>Today's day-ahead run was missed or cut short.</summary>
    CatchUp,

    /// <summary>Prices have changed, or the first weather has come.</summary>
    NewInput,

    /// <summary>What tomorrow's day-ahead plan rests on has changed.</summary>
    OutOfDate,
}

public enum RunStatus
{
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,

    /// <summary>The process ended, or stopped leading, while it was queued or running.</summary>
    Interrupted,
}

/// <summary>One pass of one cadence. A plan has the id of the run that made it.</summary>
public sealed record Run(long Id, RunKind Kind, RunTrigger Trigger, DateTimeOffset RequestedAt)
{
    public RunStatus Status { get; init; }

    /// <summary>The stored site that it used; null until it starts.</summary>
    public long? SiteId { get; init; }

    public DateTimeOffset? StartedAt { get; init; }

    public DateTimeOffset? FinishedAt { get; init; }

    /// <summary>What came of it, or why nothing did.</summary>
    public string Message { get; init; } = "";

    public bool IsOver => Status > RunStatus.Running;
}

/// <summary>With the site, all that is needed to repeat a run: a request for a plan, or a state and the plan that was followed.</summary>
public sealed record RunInput(PlanRequest? Request = null, PlantState? State = null, long? PlanId = null)
{
    /// <summary>The state is only what was still known, and the plan was followed as it stood.</summary>
    public bool IsBlind { get; init; }

    [JsonInclude]
    internal IReadOnlyList<Doubt> Doubts { get; init; } = [];

    /// <summary>What a run that had no plan to follow, or too few readings, knew all the same. It cannot be repeated.</summary>
    [JsonInclude]
    internal PlantState? Known { get; init; }
}

/// <summary>A reading that a run did not take as it came.</summary>
/// <param name="Signal">Whose it is.</param>
/// <param name="Why">For people.</param>
/// <param name="Reported">What its source gave with a good quality; null where it gave nothing.</param>
/// <param name="Estimate">What the run used in its place; null for nothing.</param>
internal sealed record Doubt(Signal Signal, string Why, double? Reported, double? Estimate)
{
    private const int MostKept = 100;

    public static List<Doubt> In(Beliefs beliefs) =>
        [
            .. beliefs
                .Readings.Values.Where(each => each.Sample.Quality != Quality.Good)
                .Take(MostKept)
                .Select(each => new Doubt(
                    each.Sample.Signal,
                    each.Doubt ?? $"is {Wording.Of(each.Sample.Quality)}",
                    each.RejectedValue,
                    each.IsUsable ? each.Sample.Value : null
                )),
        ];
}

public enum WriteStatus
{
    /// <summary>Made in advisory mode, and not sent.</summary>
    Advised,
    Pending,
    Written,
    Failed,

    /// <summary>It may or may not have taken effect: no answer came, or the process ended first.</summary>
    Unknown,

    /// <summary>Made during a hold, and not sent.</summary>
    Held,

    /// <summary>Not sent: it had expired, or a command or a reconnection came first.</summary>
    Dropped,
}

public sealed record SetpointRecord(long RunId, Setpoint Setpoint, WriteStatus Status, DateTimeOffset Time, string Detail = "")
{
    /// <summary>Who chose the value: the loop, or the operator whose override it is.</summary>
    public string Actor { get; init; } = Commands.Order.Loop.Actor;
}

/// <summary>A run cannot go on, for a reason that an operator can act on.</summary>
public sealed class RunFailedException(string reason, EventKind kind = EventKind.RunFailed) : Exception(reason)
{
    public EventKind Kind { get; } = kind;
}

public static class RunKinds
{
    public static string Name(this RunKind kind) =>
        kind switch
        {
            RunKind.DayAhead => "day-ahead",
            RunKind.Intraday => "intraday",
            RunKind.Proposal => "proposal",
            _ => "real-time",
        };

    /// <summary>As against what answers the plant or an operator.</summary>
    internal static bool IsScheduled(this RunTrigger trigger) => trigger is RunTrigger.Schedule or RunTrigger.CatchUp;
}
