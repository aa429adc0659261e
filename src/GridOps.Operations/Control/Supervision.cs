using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Control;

/// <summary>What a new plan means in supervised mode: something to approve, a response that was authorised, or nothing.</summary>
internal sealed class Supervision(Site site, PlanBook plans, LoopParts loop)
{
    /// <summary>Operators are asked about a change once it is this near.</summary>
    private static readonly TimeSpan Notice = TimeSpan.FromHours(4);

    private static readonly TimeSpan ProposalLife = TimeSpan.FromHours(1);
    private static readonly TimeSpan TripResponse = TimeSpan.FromHours(2);

    /// <summary>
    /// The authority under which the next plan may change the commitment, if the last has lost a line or a source in use, or one was lost
    /// before the authority was given.
    /// </summary>
    public TripAuthority? AuthorityFor(PlantState state, Directives directives) =>
        directives.Mode == ControlMode.Supervised
        && directives.TripAuthority?.Until > state.Time
        && plans.CurrentAt(state.Time) is { } last
        && (HasLost(last, state) || (directives.TripAuthority.IsUnused && LacksAnything(site, state)))
            ? directives.TripAuthority
            : null;

    /// <summary>
    /// Where the authority was withdrawn during the solve, the approvals still keep the units as they are, and it is solved again.
    /// </summary>
    public async Task RespondAsync(Plan plan, TripAuthority authority)
    {
        var isApproved = await ChangeAsync(now =>
            now.TripAuthority is null
                ? null
                : new Change(
                    Responding(now, plan) with
                    {
                        TripAuthority = now.TripAuthority with { IsUnused = false },
                    },
                    "plan.approve",
                    Invariant($"plan {plan.RunId}"),
                    $"for two hours, as a response to a trip that {authority.Signature.By} authorised",
                    plan.RunId
                )
        );
        loop.Ask(RunKind.Intraday, isApproved ? null : RunTrigger.Command);
    }

    /// <summary>Unless it has been asked about already. So a plan from before the mode was set can be approved too.</summary>
    public async Task ProposeDayAsync(Plan plan)
    {
        var directives = loop.Desk.Current;
        var isKnown = directives.ApprovedDays.Contains(plan.RunId) || directives.Proposals.Any(each => each.PlanId == plan.RunId);
        if (directives.Mode == ControlMode.Supervised && !isKnown && !await CarryApprovalOverAsync(plan, directives))
        {
            var summary = Invariant($"the commitment of {site.TimeZone.DateOf(plan.Horizon.Start):O}, {SwitchingsIn(plan)}");
            await ProposeAsync(new Proposal(plan.RunId, RunKind.DayAhead, plan.Horizon.End, summary));
        }
    }

    /// <summary>
    /// Asks only for a change that is near and saves more than the gap, and not again for one that was asked for or rejected.
    /// </summary>
    public async Task<string> ProposeChangeAsync(Plan free, Directives directives)
    {
        var now = free.CreatedAt;
        var inForce = plans.CurrentAt(free.CreatedAt);
        var changes = free.Spells().Within(now, now + Notice).ChangesFrom(inForce?.Spells() ?? []);
        var saves = inForce?.Gap.Objective - free.Gap.Objective > Math.Max(site.SolveLimits.Gap, 1e-4) * Math.Abs(free.Gap.Objective);
        var asked = directives.Proposals.FirstOrDefault(each => each.Kind == RunKind.Proposal);
        if (!(changes.Count > 0 && saves) && directives.Approved.Any(spell => spell.From <= now && spell.Until > now))
        {
            await ChangeAsync(latest =>
                latest.Waiting.Contains(asked)
                    ? new Change(
                        latest with
                        {
                            Proposals = [.. latest.Proposals.Where(each => each != asked)],
                        },
                        "plan.withdraw",
                        Invariant($"plan {asked?.PlanId}"),
                        "no longer needed",
                        asked?.PlanId
                    )
                    : null
            );
            return "no change is worth asking for";
        }

        if (
            asked is not null
            && await loop.Journal.FindPlanAsync(asked.PlanId) is var (_, before)
            && free.Spells().Within(now, now + Notice).ChangesFrom(before.Spells()).All(IsSlight)
        )
        {
            return Invariant($"much the same as plan {asked.PlanId}");
        }

        var summary = $"the commitment of the next 24 hours, {SwitchingsIn(free)}{CalledOffBy(free, inForce)}";
        await ProposeAsync(new Proposal(free.RunId, RunKind.Proposal, now + ProposalLife, summary));
        return "waits for approval";
    }

    /// <summary>A unit on standby is not in use. A store is while it discharges, or stands in for all grid-forming units.</summary>
    private static bool HasLost(Plan last, PlantState state)
    {
        var t = last.PeriodAt(state.Time) ?? 0;
        var units = last.Problem.Machines.Zip(last.Schedule.Machines, (offer, planned) => (offer.Unit, offer.Initial, planned.On)).ToList();
        var isFormed = last.Problem.Exchange is not null || units.Exists(each => each.Unit.GridForming && each.On[t]);
        return state.Open.Except(last.Open).Any()
            || units.Exists(each =>
                each.Initial.Available
                && (each.Initial.Running || each.On.Take(t + 1).Contains(true))
                && state.Units.GetValueOrDefault(each.Unit.Name) is { Available: false }
            )
            || last.Problem.Storage.Zip(last.Schedule.Storage, (offer, planned) => (offer.Initial, planned.Name, planned.PowerMw))
                .Any(each =>
                    each.Initial.Available
                    && (each.PowerMw[t] > 1e-6 || !isFormed)
                    && state.Storage.GetValueOrDefault(each.Name) is { Available: false }
                );
    }

    public static bool LacksAnything(Site site, PlantState state) =>
        state.Open.Except(site.NormallyOpen()).Any()
        || state.Units.Values.Any(unit => !unit.Available)
        || state.Storage.Values.Any(store => !store.Available);

    /// <summary>
    /// Stops that were approved before the trip counted on what was lost. A unit that the response leaves running therefore stays on
    /// until an operator approves its stop.
    /// </summary>
    private static Directives Responding(Directives directives, Plan plan)
    {
        var end = plan.CreatedAt + TripResponse;
        var responded = directives.Approving(plan, plan.CreatedAt, end);
        var running = plan.Spells().Where(spell => spell.IsOn && spell.From < end && spell.Until >= end).Select(spell => spell.Unit);
        return responded with
        {
            Approved = [.. responded.Approved.Where(spell => spell.IsOn || spell.From < end || !running.Contains(spell.Unit))],
        };
    }

    /// <summary>A start that was not approved in time moves on with the clock, and is the same start.</summary>
    private static bool IsSlight(UnitSpell change) => change.Until - change.From <= Period.QuarterHour;

    /// <summary>An approval is of the whole plan, so the question names all of them.</summary>
    private string SwitchingsIn(Plan plan) =>
        Switching.In(plan) is [_, ..] all
            ? $"which is to {string.Join("; ", all.Select(each => each.InWords(site.Words, plan.CreatedAt)))}"
            : "with no start or stop";

    /// <summary>What no longer happens is as much a part of the question as what does.</summary>
    private string CalledOffBy(Plan free, Plan? inForce)
    {
        var spells = free.Spells();
        var calledOff = (
            from each in inForce is null ? [] : Switching.In(inForce)
            where each.Until > free.CreatedAt
            where !spells.Where(spell => spell.Unit == each.Unit && spell.IsOn == each.IsStart).Within(each.Time, each.Until).Any()
            select $"{each.Unit} {(each.IsStart ? "does not start" : "keeps running, and does not stop")} "
                + site.Words.When(each.Time, free.CreatedAt)
        ).ToList();
        return calledOff.Count == 0 ? "" : $". Unlike in the plan in force, {string.Join("; ", calledOff)}";
    }

    /// <summary>A day's plan that was made again, and has come out as it was approved, needs no second answer.</summary>
    private async Task<bool> CarryApprovalOverAsync(Plan plan, Directives directives)
    {
        var approved = (await plans.DayAheadAsync(plan.CreatedAt, directives)).FirstOrDefault(each => each.Horizon == plan.Horizon);
        var declaresAnew = plan.Problem.Exchange is not null && plan.BindingExchangeMw is null;
        if (approved is null || declaresAnew || !plan.Spells().SequenceEqual(approved.Spells()))
        {
            return false;
        }

        return await ChangeAsync(now => new Change(
            now with
            {
                Proposals = [.. now.Proposals.Where(each => each.Kind != RunKind.DayAhead)],
                ApprovedDays = [plan.RunId, .. now.ApprovedDays.Take(9)],
            },
            "plan.approve",
            Invariant($"plan {plan.RunId}"),
            Invariant($"since it has the same commitment as plan {approved.RunId}, which was approved"),
            plan.RunId
        ));
    }

    private Task<bool> ProposeAsync(Proposal proposal) =>
        ChangeAsync(now => new Change(
            now with
            {
                Proposals = [.. now.Proposals.Where(each => each.Kind != proposal.Kind), proposal],
            },
            "plan.propose",
            Invariant($"plan {proposal.PlanId}"),
            proposal.Summary,
            proposal.PlanId
        ));

    /// <summary>The mode may have changed during the solve. A dispatch that this overtakes is made again.</summary>
    private async Task<bool> ChangeAsync(Func<Directives, Change?> decide)
    {
        var hasChanged = await loop.Desk.ChangeAsync(Order.Loop, now => now.Mode == ControlMode.Supervised ? decide(now) : null);
        loop.Ask(RunKind.RealTime, hasChanged ? RunTrigger.Command : null);
        return hasChanged;
    }
}
