using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Runs;
using GridOps.Planning.Explaining;

namespace GridOps.Operations.Queries;

/// <summary>Where a plan stands.</summary>
internal enum PlanStatus
{
    InForce,
    Waiting,
    Approved,
    Rejected,
    Superseded,
    OutOfDate,
}

/// <summary>What the API and the page may ask about a stored plan.</summary>
internal sealed class PlanQueries(ControlLoop loop)
{
    /// <summary>Each takes a solve, so the starts and stops of a large fleet are explained only this far.</summary>
    private const int MostExplained = 40;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    public async Task<PlanStatus> StatusAsync(RunKind kind, Plan plan)
    {
        var now = loop.OwnClock.GetUtcNow();
        var directives = loop.Directives;
        if (kind == RunKind.Intraday)
        {
            return loop.Plans.CurrentAt(now) is not { } inForce ? PlanStatus.OutOfDate
                : inForce.RunId == plan.RunId ? PlanStatus.InForce
                : PlanStatus.Superseded;
        }

        var action = await loop.Journal.Lists.LastActionOnPlanAsync(plan.RunId);
        var isLatest = kind != RunKind.DayAhead || (await loop.Plans.LatestDayAheadAsync(plan.Horizon.Start))?.RunId == plan.RunId;
        var binds = (await loop.Plans.DayAheadAsync(now, directives)).Any(each => each.RunId == plan.RunId);
        return action == "plan.reject" ? PlanStatus.Rejected
            : (isLatest || binds) && loop.Stages.KeepUp.WhyOutOfDate(plan.RunId) is not null ? PlanStatus.OutOfDate
            : directives.Waiting.Any(each => each.PlanId == plan.RunId) ? PlanStatus.Waiting
            : kind == RunKind.Proposal ? OfProposal(plan, action, directives, now)
            : plan.Horizon.End <= now ? PlanStatus.OutOfDate
            : binds ? (directives.Mode == ControlMode.Supervised ? PlanStatus.Approved : PlanStatus.InForce)
            : isLatest ? PlanStatus.OutOfDate
            : PlanStatus.Superseded;
    }

    /// <summary>Each start and stop, with why the plan makes it.</summary>
    public Task<IReadOnlyList<(Switching Switching, string Reason)>> ReasonsAsync(Plan plan) =>
        loop.Queries.Reasons.GetAsync(plan.RunId, async () =>
        {
            var run = await loop.Journal.FindRunAsync(plan.RunId);
            var site = await loop.Journal.Control.FindSiteAsync(run?.SiteId ?? 0) ?? loop.Site;
            var reasons = new SwitchingReasons(site, plan, (await loop.Journal.FindInputAsync(plan.RunId))?.Request?.Start.Pins ?? []);
            var began = TimeProvider.System.GetTimestamp();
            return [.. Switching.In(plan).Select((each, index) => (each, IsWanted(index) ? reasons.Of(each) : ""))];

            bool IsWanted(int index) => index < MostExplained && TimeProvider.System.GetElapsedTime(began) < Patience;
        });

    /// <summary>An approval lasts as long as the approved commitment is still that of the plan.</summary>
    private static PlanStatus OfProposal(Plan plan, string? action, Directives directives, DateTimeOffset now)
    {
        var approved = directives.Approved.Within(now, plan.Horizon.End).ToList();
        return action switch
        {
            "plan.approve" when approved.Count > 0 && plan.Spells().ChangesFrom(approved).Count == 0 => PlanStatus.Approved,
            "plan.approve" when approved.Count > 0 => PlanStatus.Superseded,
            "plan.propose" when approved.Count > 0 || directives.Proposals.Any(each => each.Kind == RunKind.Proposal) =>
                PlanStatus.Superseded,
            _ => PlanStatus.OutOfDate,
        };
    }
}
