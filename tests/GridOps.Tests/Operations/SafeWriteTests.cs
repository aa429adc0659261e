using GridOps.Domain.Forecasts;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using static GridOps.Tests.Support.Rig;

namespace GridOps.Tests.Operations;

public sealed class SafeWriteTests
{
    private static readonly Setpoint Start = new(new("genset-2", Quantity.RunCommand), 1);

    [Theory]
    [InlineData(WriteOutcome.Unknown, 1, true)]
    [InlineData(WriteOutcome.Refused, 1, true)]
    [InlineData(WriteOutcome.NotSent, 8, false)]
    public async Task A_start_that_may_have_left_is_not_sent_again_even_after_a_restart(WriteOutcome outcome, int leastTries, bool fails)
    {
        await using var rig = new Rig(Changeover(), Steady(0.3));
        var tries = Swallow(rig, Start, outcome);

        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.PassAsync(Minutes(1));
        await rig.RestartAsync();
        await rig.PassAsync(Minutes(16));

        Assert.InRange(tries.Count, leastTries, fails ? 1 : int.MaxValue);
        Assert.Equal((fails, 1), (rig.Active(EventKind.StartFailed) is not null, rig.At("genset-1", Quantity.Running)));
    }

    [Theory]
    [InlineData(0.2, true)]
    [InlineData(30, false)]
    public async Task A_unit_that_stops_while_no_one_leads_has_tripped_unless_its_setpoints_had_expired(double minutes, bool isTrip)
    {
        var harbour = Changeover();
        await using var rig = await StartAsync(
            harbour with
            {
                Tags = [.. harbour.Tags.Where(tag => tag.Signal.Quantity != Quantity.Available)],
            },
            Steady(0.3)
        );
        await rig.PassAsync(Minutes(5));
        var site = rig.Loop.Site;
        await rig.StopAsync();

        rig.Clock.MoveTo(rig.Now + Minutes(minutes));
        rig.Servers.Plant.Trip("genset-2");
        rig.Servers.Advance();
        await rig.RestartAsync(site);

        Assert.Equal(isTrip, rig.Active(EventKind.UnitTripped) is not null);
    }

    [Fact]
    public async Task No_command_is_taken_between_a_new_lease_and_the_reading_of_the_journal()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        await rig.Loop.StandDownAsync("a test");
        await rig.Journal.Leadership.TryLeadAsync();

        await Assert.ThrowsAsync<JournalException>(() => rig.Commands.HoldAsync(Ana));
        await Assert.ThrowsAsync<JournalException>(() => rig.Commands.ResetAssetAsync(Ana, "genset-1"));

        Assert.Null((await rig.Journal.Control.FindDirectivesAsync())!.Hold);
    }

    [Fact]
    public async Task A_stop_that_gets_no_answer_is_sent_once_and_the_unit_is_then_planned_as_running()
    {
        await using var rig = new Rig(Changeover(), Steady(0.3));
        var tries = Swallow(rig, new(new("genset-1", Quantity.RunCommand), 0), WriteOutcome.Unknown);

        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.PassAsync(Minutes(2));
        await rig.RestartAsync();
        await rig.PassAsync(Minutes(20));

        Assert.Single(tries);
        Assert.Equal(("genset-1.run_command", true), (rig.Active(EventKind.NotFollowing)!.Subject, rig.Plan.Schedule.Units[0].On[0]));
    }

    [Theory]
    [InlineData("hold", "a command came first")]
    [InlineData("time", "it had expired")]
    [InlineData("link", "a link came up after it was made")]
    public async Task Setpoints_that_are_overtaken_on_their_way_are_dropped(string by, string why)
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        await rig.PassAsync(Minutes(2));
        var open = new TaskCompletionSource<bool>();
        var blocking = rig.Loop.Desk.WritingAsync(() => open.Task);
        var overriding = rig.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), 0.123), Minutes(2));
        await Eventually(
            async () => (await rig.Journal.ListSetpointsAsync(null)).Any(each => each.Status == WriteStatus.Pending),
            "a write waits"
        );
        var runId = (await rig.Journal.ListSetpointsAsync(null)).First(each => each.Status == WriteStatus.Pending).RunId;

        var holding = by == "hold" ? rig.Commands.HoldAsync(Ana) : Task.CompletedTask;
        await Eventually(() => by != "hold" || rig.Loop.Directives.Hold is not null, "the hold is in force");
        Assert.Equal(by != "hold", holding.IsCompleted);
        rig.Clock.MoveTo(rig.Now + Minutes(by == "time" ? 3 : 0));
        (by == "link" ? rig.Loop.Telemetry : null)?.SetLink("plc", true, "again");
        open.SetResult(true);
        await Task.WhenAll(blocking, overriding, holding, rig.Loop.Runs.WhenIdleAsync());

        Assert.Equal(
            [(WriteStatus.Dropped, why)],
            (await rig.Journal.ListSetpointsAsync(runId)).Select(each => (each.Status, each.Detail)).Distinct()
        );
        Assert.Equal(by == "link", rig.At("battery", Quantity.PowerSetpointMw) == 0.123);
    }

    [Fact]
    public async Task Without_critical_data_the_plan_is_followed_while_it_lasts_and_then_the_safe_state_with_no_heartbeat()
    {
        var evening = Steady(0) with { Load = Series(Noon - Hours(1), [0.3, 0.3, 0.3, .. Enumerable.Repeat(0.9, 60)]) };
        var site = Harbour() with
        {
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
            Servers = Changeover().Servers,
            Safeguards = new()
            {
                SafeState = [new(new("genset-1", Quantity.PowerSetpointMw), 0.77), new(new("battery", Quantity.PowerSetpointMw), 0)],
            },
        };
        await using var rig = await StartAsync(site, evening);
        var plan = rig.Plan;
        await rig.RestartAsync(
            rig.Loop.Site with
            {
                Tags = [.. site.Tags.Where(tag => tag.Signal != new Signal("genset-1", Quantity.Running))],
            }
        );

        await rig.PassAsync(Hours(6));
        Assert.Equal((ControlLevel.BlindPlan, 0, 0), (rig.Loop.Status.Level, rig.Servers.Fallbacks, rig.Servers.Plant.Account.UnservedMwh));
        Assert.Equal(
            $"following the last valid plan, {plan.RunId}, without measurements: no good value of genset-1.running",
            rig.Active(EventKind.Fallback)!.Message
        );
        Assert.Equal(plan.Schedule.Units[0].PowerMw[plan.PeriodAt(rig.Now)!.Value], rig.At("genset-1", Quantity.PowerSetpointMw), 1e-6);
        Assert.Equal((1, 1), (rig.At("genset-1", Quantity.Running), rig.At("genset-2", Quantity.Running)));

        rig.Clock.MoveTo(plan.Horizon.End - Minutes(2));
        await rig.PassAsync(Minutes(2));
        Assert.Equal((ControlLevel.SafeState, 0.77), (rig.Loop.Status.Level, rig.At("genset-1", Quantity.PowerSetpointMw)));
        Assert.StartsWith("in the safe state", rig.Active(EventKind.Fallback)!.Message);
        var fallbacks = rig.Servers.Fallbacks;
        await rig.PassAsync(Minutes(4));
        Assert.Equal(fallbacks + 1, rig.Servers.Fallbacks);

        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        Assert.Equal((ControlLevel.Normal, null), (rig.Loop.Status.Level, rig.Active(EventKind.Fallback)));
    }

    [Fact]
    public async Task The_first_setpoint_of_a_fallback_ramps_from_the_measured_output()
    {
        var (slow, power) = (Harbour().Units[0] with { RampUpMwPerMin = 0.01 }, new Signal("genset-1", Quantity.PowerSetpointMw));
        var site = Changeover() with
        {
            Units = [slow, Harbour().Units[1]],
            Safeguards = new() { SafeState = [new(power, slow.MaxPowerMw)] },
        };
        await using var rig = new Rig(site, Steady(0.3));
        var outputMw = rig.At("genset-1", Quantity.PowerMw);
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.StopAsync();
        rig.Clock.MoveTo(Noon + Hours(30));

        var blind = site.Tags.Where(tag => tag.Signal != new Signal("genset-2", Quantity.Running));
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic, Tags = [.. blind] });
        rig.Clock.MoveTo(rig.Now + Minutes(3));
        await Eventually(() => rig.Loop.Telemetry.GoodValues().ContainsKey(power.Feedback()), "the output is known");
        await rig.DispatchAsync();

        Assert.Equal(ControlLevel.SafeState, rig.Loop.Status.Level);
        Assert.Equal(outputMw + 0.01, rig.At("genset-1", Quantity.PowerSetpointMw), 1e-6);
    }

    [Fact]
    public async Task A_link_that_is_down_raises_one_alarm_and_not_one_for_each_write()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        await rig.Servers.DisposeAsync();
        await Eventually(() => rig.Active(EventKind.LinkDown) is not null, "the link is down");

        await rig.Commands.OverrideAsync(Ana, new(new("battery", Quantity.PowerSetpointMw), 0.123), Minutes(2));
        await rig.Loop.Runs.WhenIdleAsync();

        Assert.Contains(await rig.Journal.ListSetpointsAsync(null), each => each.Status == WriteStatus.Failed);
        Assert.Null(rig.Active(EventKind.WriteFailed));
    }

    [Fact]
    public async Task A_refused_write_has_an_alarm_until_that_setpoint_is_no_longer_given()
    {
        await using var rig = await StartAsync(Changeover(), Steady(0.3));
        var refused = new Setpoint(new("battery", Quantity.PowerSetpointMw), 0.123);
        Swallow(rig, refused, WriteOutcome.Refused);

        await rig.Commands.OverrideAsync(Ana, refused, Minutes(2));
        await rig.Loop.Runs.WhenIdleAsync();
        Assert.Equal("battery.power_setpoint_mw", rig.Active(EventKind.WriteFailed)?.Subject);

        await rig.Commands.HoldAsync(Ana);
        await rig.DispatchAsync();
        Assert.Null(rig.Active(EventKind.WriteFailed));
    }

    [Fact]
    public async Task While_solves_fail_dispatch_goes_on_around_the_last_plan_and_an_alarm_says_so()
    {
        await using var rig = new Rig(Changeover(), Steady(0.3));
        var feed = new FailingFeed();
        rig.Forecasts = feed;
        await rig.RestartAsync(rig.Servers.Site with { Mode = ControlMode.Automatic });
        await rig.PassAsync(Minutes(5));
        var planId = rig.Plan.RunId;

        feed.Fails = true;
        await rig.PassAsync(Minutes(40));
        Assert.Equal((ControlLevel.LastPlan, planId, 0), (rig.Loop.Status.Level, rig.Plan.RunId, rig.Servers.Fallbacks));
        Assert.EndsWith("with live measurements: the last solve failed", rig.Active(EventKind.Fallback)!.Message);

        feed.Fails = false;
        await rig.PassAsync(Minutes(15));
        Assert.Equal((ControlLevel.Normal, null), (rig.Loop.Status.Level, rig.Active(EventKind.Fallback)));
    }

    [Fact]
    public void Setpoints_are_clamped_to_their_ranges_and_a_units_to_its_ramp()
    {
        Setpoint[] wanted =
        [
            new(new("diesel-a", Quantity.PowerSetpointMw), 1.9),
            new(new("diesel-b", Quantity.PowerSetpointMw), 9),
            new(new("battery", Quantity.PowerSetpointMw), -9),
            new(new("regulator", Quantity.PositionSetpoint), 9),
        ];

        var clamped = SetpointLimits.Clamp(Island(), wanted, unit => unit.Name == "diesel-a" ? (1, Minutes(1)) : null);

        Assert.Equal([1.3, 1.4, -1, 4], clamped.Select(each => each.Value));
        Assert.Equal(
            (3, 0),
            (
                GridOps.Validation.RangeValidator.Check(Island(), wanted).Count,
                GridOps.Validation.RangeValidator.Check(Island(), clamped).Count
            )
        );
    }

    /// <summary>Keeps one setpoint from the plant, and counts the tries.</summary>
    private static List<Setpoint> Swallow(Rig rig, Setpoint lost, WriteOutcome outcome)
    {
        var tries = new List<Setpoint>();
        rig.Write = async (setpoints, send) =>
        {
            tries.AddRange(setpoints.Where(each => each == lost));
            var results = new Queue<WriteResult>(await send([.. setpoints.Where(each => each != lost)]));
            return [.. setpoints.Select(each => each == lost ? new WriteResult(outcome, "lost") : results.Dequeue())];
        };
        return tries;
    }

    private sealed class FailingFeed : IForecastFeed
    {
        public bool Fails { get; set; }

        public IReadOnlyList<SuppliedForecast> KnownAt(DateTimeOffset now) => Fails ? throw new RunFailedException("no plan today") : [];
    }
}
