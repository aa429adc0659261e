using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Operations.Recording;

namespace GridOps.Operations.Queries;

/// <summary>The answers that take solves or long reads, which all callers of one loop share.</summary>
internal sealed class SlowAnswers
{
    /// <summary>By the plan's id, why it makes each of its starts and stops.</summary>
    public Memo<long, IReadOnlyList<(Switching Switching, string Reason)>> Reasons { get; } = new(8);

    public Memo<long, RunExplanation> Runs { get; } = new(8);

    /// <summary>By the signals, the span and the step.</summary>
    public Memo<(string, Period, TimeSpan), List<Trend>> Trends { get; } = new(8);
}
