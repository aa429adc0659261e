using GridOps.Operations.Events;
using GridOps.Operations.Queries;
using GridOps.Operations.Runs;

namespace GridOps.Tests.Operations;

/// <summary>Plans keep up with what they rest on, and with the operators' answers.</summary>
public sealed class DayAheadTests
{
    private static readonly DateTimeOffset Midnight = Noon + Hours(12);

    [Fact]
    public async Task An_outage_for_tomorrow_makes_its_plan_again_and_its_removal_clears_the_shortfall()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.7));
        var first = await PlanTomorrowAsync(rig);

        await rig.Commands.AddOutageAsync(Rig.Ana, "genset-1", Midnight + Hours(6), Midnight + Hours(12), 0);
        await rig.PassAsync(Minutes(1));

        var second = await TomorrowAsync(rig);
        Assert.Contains(second.Spells(), spell =>
            spell is { Unit: "genset-1", IsOn: false } && spell.From <= Midnight + Hours(6) && spell.Until >= Midnight + Hours(12)
        );
        Assert.Equal(first.RunId, second.Changes!.PreviousId);

        // 0.77 MW against 0.5 MW for six hours, less the little that the battery holds.
        Assert.InRange(second.Changes.UnservedMwh, 1.62 - 0.6, 1.62);
        Assert.Equal(PlanStatus.Superseded, await StatusAsync(rig, RunKind.DayAhead, first));
        Assert.Contains(rig.Loop.Events.Alarms(), alarm => alarm is { Subject: "day-ahead", Severity: Severity.Critical, ClearedAt: null });

        await rig.Commands.RemoveOutageAsync(Rig.Ana, 1);
        await rig.PassAsync(Minutes(20));

        Assert.DoesNotContain((await TomorrowAsync(rig)).Schedule.Shortfalls, each => each.Kind == ShortfallKind.Supply);
        Assert.DoesNotContain(rig.Loop.Events.Alarms(), alarm => alarm is { Severity: Severity.Critical, ClearedAt: null });
        Assert.Equal(
            2,
            (await rig.Journal.ListRunsAsync(RunKind.DayAhead, long.MaxValue, 9)).Count(run => run.Trigger == RunTrigger.OutOfDate)
        );
    }

    [Fact]
    public async Task An_exchange_that_was_declared_still_binds_a_plan_that_is_made_again()
    {
        var grid = new GridConnection { Name = "grid", MaxImportMw = 1, BuyPrice = Tariff.Flat(400), DeviationPricePerMwh = 30 };
        await using var rig = await Rig.StartAsync(Rig.FullyTagged(Rig.Changeover() with { Grid = grid }), Steady(0.4));
        var first = await PlanTomorrowAsync(rig);

        await rig.Commands.AddOutageAsync(Rig.Ana, "genset-2", Midnight, Midnight + Hours(24), 0);
        await rig.PassAsync(Minutes(1));

        var second = await TomorrowAsync(rig);
        Assert.True(second.Schedule.ExchangeMw.Average() > first.Schedule.ExchangeMw.Average() + 0.3);
        Assert.Equal(first.Schedule.ExchangeMw, second.DeclaredMw);
    }

    [Fact]
    public async Task An_approved_day_is_out_of_date_while_an_outage_stands_and_needs_no_new_answer_after_it_is_removed()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.4), ControlMode.Supervised);
        await rig.Commands.ApproveAsync(Rig.Ana, rig.Loop.Directives.Waiting.Single().PlanId);
        await rig.PassAsync(Minutes(30));
        var first = await PlanTomorrowAsync(rig);
        await rig.Commands.ApproveAsync(Rig.Ana, first.RunId);

        await rig.Commands.AddOutageAsync(Rig.Ana, "genset-2", Midnight + Hours(6), Midnight + Hours(12), 0);
        await rig.PassAsync(Minutes(1));
        Assert.Equal(PlanStatus.OutOfDate, await StatusAsync(rig, RunKind.DayAhead, first));

        await rig.Commands.RemoveOutageAsync(Rig.Ana, 1);
        await rig.PassAsync(Minutes(1));
        Assert.Equal(PlanStatus.Approved, await StatusAsync(rig, RunKind.DayAhead, await TomorrowAsync(rig)));
        Assert.DoesNotContain(rig.Loop.Directives.Waiting, each => each.Kind == RunKind.DayAhead);
    }

    [Fact]
    public async Task A_unit_that_answered_a_trip_is_not_stopped_by_an_approval_from_before_it()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.4), ControlMode.Supervised);
        await rig.Commands.ApproveAsync(Rig.Ana, rig.Loop.Directives.Waiting.Single().PlanId);
        await rig.Commands.AuthoriseTripResponseAsync(Rig.Ana, Hours(12));
        await rig.PassAsync(Minutes(90));
        Assert.False(rig.Loop.Observed!.State.Units["genset-1"].Running);

        rig.Servers.Plant.Trip("genset-2");
        await rig.PassAsync(Minutes(40));

        var spell = Assert.Single(rig.Loop.Plans.CurrentAt(Noon + Minutes(130))!.Spells(), each => each.Unit == "genset-1");
        Assert.True(spell.IsOn);
    }

    [Fact]
    public async Task A_rejection_can_be_taken_back_and_tomorrow_can_be_approved_after_a_change_of_mode()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.3), ControlMode.Supervised);
        var plan = await PlanTomorrowAsync(rig);
        Assert.Equal(PlanStatus.Waiting, await StatusAsync(rig, RunKind.DayAhead, plan));
        Assert.Contains("start genset-2", rig.Loop.Directives.Waiting.Single(each => each.Kind == RunKind.Proposal).Summary);

        await rig.Commands.RejectAsync(Rig.Ana, plan.RunId);
        Assert.Equal(PlanStatus.Rejected, await StatusAsync(rig, RunKind.DayAhead, plan));
        await rig.Commands.ApproveAsync(Rig.Ana, plan.RunId);
        Assert.Equal(PlanStatus.Approved, await StatusAsync(rig, RunKind.DayAhead, plan));
        await rig.Commands.SetModeAsync(Rig.Ana, ControlMode.Advisory);
        await rig.Commands.SetModeAsync(Rig.Ana, ControlMode.Supervised);
        await rig.PassAsync(Minutes(1));

        Assert.Contains("withdraws all approvals", (await rig.AuditAsync("mode.set"))[^2].Detail);
        await rig.Commands.ApproveAsync(Rig.Ana, rig.Loop.Directives.Waiting.Single(each => each.Kind == RunKind.DayAhead).PlanId);
        Assert.Single(rig.Loop.Directives.ApprovedDays);
    }

    [Fact]
    public async Task Authorising_trip_responses_answers_a_trip_that_stands()
    {
        await using var rig = await Rig.StartAsync(Rig.Changeover(), Steady(0.2), ControlMode.Supervised);
        rig.Servers.Plant.Trip("genset-1");
        await rig.PassAsync(Minutes(3));
        Assert.Equal(0, rig.At("genset-2", Quantity.Running));

        await rig.Commands.AuthoriseTripResponseAsync(Rig.Ana, Hours(1));
        await rig.PassAsync(Minutes(50));

        Assert.Equal(1, rig.At("genset-2", Quantity.Running));
    }

    private static async Task<Plan> PlanTomorrowAsync(Rig rig)
    {
        await rig.Loop.Runs.Request(RunKind.DayAhead, RunTrigger.Request);
        await rig.Loop.Runs.WhenIdleAsync();
        return await TomorrowAsync(rig);
    }

    private static async Task<Plan> TomorrowAsync(Rig rig) => (await rig.Journal.FindPlanAtAsync(RunKind.DayAhead, Midnight))!;

    private static Task<PlanStatus> StatusAsync(Rig rig, RunKind kind, Plan plan) => new PlanQueries(rig.Loop).StatusAsync(kind, plan);
}
