using GridOps.Domain.Forecasts;
using GridOps.Operations;
using GridOps.Operations.Runs;
using GridOps.Operations.Scheduling;
using GridOps.Planning.Commitment;

namespace GridOps.Tests.Operations;

public sealed class ControlLoopTests : IAsyncDisposable
{
    private readonly Rig _rig = new(Rig.Changeover(), Steady(0.3));

    private Site Automatic => _rig.Servers.Site with { Mode = ControlMode.Automatic };

    [Fact]
    public async Task In_advisory_mode_setpoints_are_journalled_and_none_is_written()
    {
        await RunAsync(_rig.Servers.Site, Minutes(20));

        var setpoints = await _rig.Journal.ListSetpointsAsync(null);
        Assert.Contains(setpoints, record => record.Setpoint == new Setpoint(new("genset-2", Quantity.RunCommand), 1));
        Assert.All(setpoints, record => Assert.Equal(WriteStatus.Advised, record.Status));
        Assert.Equal(0, _rig.Servers.SetpointsWritten);
    }

    [Fact]
    public async Task A_restart_keeps_the_plan_and_each_units_time_in_state_and_marks_what_was_open()
    {
        var before = await RunAsync(Automatic, Minutes(20));
        var (plan, state) = (before.Plans.CurrentAt(_rig.Clock.GetUtcNow())!, before.State!);
        await _rig.StopAsync();
        var open = await _rig.Journal.AddRunAsync(new Run(0, RunKind.RealTime, RunTrigger.Schedule, Noon));
        await _rig.Journal.SaveSetpointsAsync([new(open.Id, new(new("genset-1", Quantity.RunCommand), 1), WriteStatus.Pending, Noon)]);

        await _rig.RestoreAsync(Automatic);
        var after = _rig.Loop;
        Assert.Equal(plan.RunId, after.Plans.CurrentAt(_rig.Clock.GetUtcNow())!.RunId);
        after.Start();
        await _rig.DispatchAsync();

        Assert.Equal(Minutes(19), state.Units["genset-2"].TimeInState);
        Assert.Equal(state.Units["genset-2"], after.State!.Units["genset-2"]);
        Assert.Equal(RunStatus.Interrupted, (await _rig.Journal.FindRunAsync(open.Id))!.Status);
        Assert.Equal(WriteStatus.Unknown, (await _rig.Journal.ListSetpointsAsync(open.Id)).Single().Status);
    }

    [Fact]
    public async Task A_plan_for_other_assets_is_not_taken_up()
    {
        await RunAsync(Automatic, TimeSpan.Zero);

        await _rig.RestoreAsync(Automatic with { Storage = [] });

        Assert.Null(_rig.Loop.Plans.CurrentAt(Noon));
    }

    [Fact]
    public async Task A_stored_input_gives_the_stored_plan_again()
    {
        var loop = await RunAsync(Automatic, Minutes(16));
        var plan = loop.Plans.CurrentAt(_rig.Clock.GetUtcNow())!;

        var again = Planner.Solve(loop.Site, (await _rig.Journal.FindInputAsync(plan.RunId))!.Request!, Stop).Plan;

        Assert.Equal(plan.Schedule.Cost, again.Schedule.Cost);
        Assert.Equal(plan.Schedule.Storage[0].PowerMw, again.Schedule.Storage[0].PowerMw);
    }

    [Fact]
    public async Task A_write_that_the_device_refuses_is_recorded_and_the_others_go_through()
    {
        var battery = new Signal("battery", Quantity.PowerSetpointMw);
        var miswired = Automatic with
        {
            Tags = [.. Automatic.Tags.Select(tag => tag.Signal == battery ? tag with { Node = "ns=2;s=battery.soc" } : tag)],
        };

        await RunAsync(miswired, Minutes(1));

        var setpoints = (await _rig.Journal.ListSetpointsAsync(null)).ToLookup(record => record.Setpoint.Signal == battery);
        Assert.Equal((WriteStatus.Failed, "BadNotWritable"), setpoints[true].Select(record => (record.Status, record.Detail)).Single());
        Assert.Equal([WriteStatus.Written], setpoints[false].Select(record => record.Status).Distinct());
    }

    [Fact]
    public async Task Without_a_measurement_that_cannot_be_guessed_nothing_is_planned_or_written()
    {
        var blind = Automatic with { Tags = [.. Automatic.Tags.Where(tag => tag.Signal != new Signal("genset-2", Quantity.Running))] };

        await RunAsync(blind, Minutes(1));

        var run = (await _rig.Journal.ListRunsAsync(null, long.MaxValue, 1))[0];
        Assert.Equal((RunStatus.Failed, "no good value of genset-2.running"), (run.Status, run.Message));
        Assert.Equal(0, _rig.Servers.SetpointsWritten);
    }

    [Fact]
    public async Task Measured_demand_becomes_history_and_then_the_forecast()
    {
        var loop = await RunAsync(Automatic, Minutes(31));
        var history = (await _rig.Journal.ListHistoryAsync(HistoryKind.Measured, Noon))["load"].Points;
        _rig.Clock.MoveTo(Noon + Hours(23));
        await _rig.PassAsync(Minutes(1));

        Assert.Equal(
            [(Noon + Minutes(7.5), 0.33), (Noon + Minutes(22.5), 0.33)],
            history.Select(point => (point.Time, Math.Round(point.Value, 9)))
        );
        await loop.Runs.Request(RunKind.Intraday, RunTrigger.Request);
        await loop.Runs.WhenIdleAsync();
        Assert.Contains(ForecastSource.SameTimeYesterday, loop.Plans.CurrentAt(_rig.Clock.GetUtcNow())!.Forecasts[0].Sources);
    }

    [Fact]
    public void The_day_ahead_run_keeps_its_local_time_when_the_clocks_change()
    {
        var saturday = new DateTimeOffset(2026, 3, 28, 12, 0, 0, TimeSpan.Zero);

        var due = CadenceTriggers.Timetable(Harbour(), _rig.Clock)(saturday).ToDictionary();

        Assert.Equal(saturday + Hours(23), due[RunKind.DayAhead]);
        Assert.Equal((saturday + Minutes(15), saturday + Seconds(10)), (due[RunKind.Intraday], due[RunKind.RealTime]));
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    private async Task<ControlLoop> RunAsync(Site site, TimeSpan time)
    {
        await _rig.RestartAsync(site);
        await _rig.PassAsync(time);
        return _rig.Loop;
    }
}
