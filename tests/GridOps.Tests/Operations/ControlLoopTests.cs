using GridOps.Domain.Forecasts;
using GridOps.Operations;
using GridOps.Operations.Runs;
using GridOps.Operations.Scheduling;
using GridOps.Persistence;
using GridOps.Planning.Commitment;
using GridOps.Scada;
using GridOps.SimulatedPlant;
using GridOps.Simulation;

namespace GridOps.Tests.Operations;

/// <summary>One plant and one journal, with loops that come and go.</summary>
public sealed class ControlLoopTests : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly RecordedLog _log = new();
    private readonly SimulationClock _clock = new(Noon);
    private readonly SqliteJournal _journal;
    private readonly PlantServers _servers;

    public ControlLoopTests()
    {
        // The plant begins on its first unit, and any plan soon moves it to the second.
        var site = Harbour() with
        {
            Units = [Harbour().Units[0] with { Cost = new QuadraticCost(200, 400, 0) }, Harbour().Units[1]],
            Cadences = Harbour().Cadences with { RealTime = Minutes(1) },
        };
        _journal = new SqliteJournal(_scratch.PathOf("journal.db"), survivesPowerLoss: false);
        _servers = new PlantServers(site, new Plant(site, Steady(0.3), Noon), _clock, _ => 0);
        _servers.Start();
    }

    private Site Automatic => _servers.Site with { Mode = ControlMode.Automatic };

    [Fact]
    public async Task In_advisory_mode_setpoints_are_journalled_and_none_is_written()
    {
        await using var loop = await RunAsync(_servers.Site, Minutes(20));

        var setpoints = await _journal.ListSetpointsAsync(null);
        Assert.Contains(setpoints, record => record.Setpoint == new Setpoint(new("genset-2", Quantity.RunCommand), 1));
        Assert.All(setpoints, record => Assert.Equal(WriteStatus.Advised, record.Status));
        Assert.Equal(0, _servers.SetpointsWritten);
    }

    [Fact]
    public async Task A_restart_keeps_the_plan_and_each_units_time_in_state_and_marks_what_was_open()
    {
        var before = await RunAsync(Automatic, Minutes(20));
        var (plan, state) = (before.Plans.CurrentAt(_clock.GetUtcNow())!, before.State!);
        await before.DisposeAsync();
        var open = await _journal.AddRunAsync(new Run(0, RunKind.RealTime, RunTrigger.Schedule, Noon));
        await _journal.SaveSetpointsAsync([new(open.Id, new(new("genset-1", Quantity.RunCommand), 1), WriteStatus.Pending, Noon)]);

        await using var after = NewLoop(Automatic);
        await after.RestoreAsync();
        Assert.Equal(plan.RunId, after.Plans.CurrentAt(_clock.GetUtcNow())!.RunId);
        await StartAsync(after, TimeSpan.Zero);

        Assert.Equal(Minutes(19), state.Units["genset-2"].TimeInState);
        Assert.Equal(state.Units["genset-2"], after.State!.Units["genset-2"]);
        Assert.Equal(RunStatus.Interrupted, (await _journal.FindRunAsync(open.Id))!.Status);
        Assert.Equal(WriteStatus.Unknown, (await _journal.ListSetpointsAsync(open.Id)).Single().Status);
    }

    [Fact]
    public async Task A_plan_for_other_assets_is_not_taken_up()
    {
        await (await RunAsync(Automatic, TimeSpan.Zero)).DisposeAsync();

        await using var edited = NewLoop(Automatic with { Storage = [] });
        await edited.RestoreAsync();

        Assert.Null(edited.Plans.CurrentAt(Noon));
    }

    [Fact]
    public async Task A_stored_input_gives_the_stored_plan_again()
    {
        await using var loop = await RunAsync(Automatic, Minutes(16));
        var plan = loop.Plans.CurrentAt(_clock.GetUtcNow())!;

        var again = Planner.Solve(loop.Site, (await _journal.FindInputAsync(plan.RunId))!.Request!, Stop).Plan;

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

        await using var loop = await RunAsync(miswired, Minutes(1));

        var setpoints = (await _journal.ListSetpointsAsync(null)).ToLookup(record => record.Setpoint.Signal == battery);
        Assert.Equal((WriteStatus.Failed, "BadNotWritable"), setpoints[true].Select(record => (record.Status, record.Detail)).Single());
        Assert.Equal([WriteStatus.Written], setpoints[false].Select(record => record.Status).Distinct());
    }

    [Fact]
    public async Task Without_a_measurement_that_cannot_be_guessed_nothing_is_planned_or_written()
    {
        var blind = Automatic with { Tags = [.. Automatic.Tags.Where(tag => tag.Signal != new Signal("genset-2", Quantity.Running))] };

        await using var loop = await RunAsync(blind, Minutes(1));

        var run = (await _journal.ListRunsAsync(null, long.MaxValue, 1))[0];
        Assert.Equal((RunStatus.Failed, "no good value of genset-2.running"), (run.Status, run.Message));
        Assert.Equal(0, _servers.SetpointsWritten);
    }

    [Fact]
    public async Task Measured_demand_becomes_history_and_then_the_forecast()
    {
        await using var loop = await RunAsync(Automatic, Minutes(31));
        var history = (await _journal.ListHistoryAsync(HistoryKind.Measured, Noon))["load"].Points;
        _clock.MoveTo(Noon + Hours(23));
        await new LockStep(loop, _clock, AdvanceAsync).StepAsync(Noon + Hours(24), Stop);

        Assert.Equal(
            [(Noon + Minutes(7.5), 0.33), (Noon + Minutes(22.5), 0.33)],
            history.Select(point => (point.Time, Math.Round(point.Value, 9)))
        );
        await loop.Runs.Request(RunKind.Intraday, RunTrigger.Request);
        await loop.Runs.WhenIdleAsync();
        Assert.Contains(ForecastSource.SameTimeYesterday, loop.Plans.CurrentAt(_clock.GetUtcNow())!.Forecasts[0].Sources);
    }

    [Fact]
    public void The_day_ahead_run_keeps_its_local_time_when_the_clocks_change()
    {
        var saturday = new DateTimeOffset(2026, 3, 28, 12, 0, 0, TimeSpan.Zero);

        var due = CadenceTriggers.Timetable(Harbour(), _clock)(saturday).ToDictionary();

        Assert.Equal(saturday + Hours(23), due[RunKind.DayAhead]);
        Assert.Equal((saturday + Minutes(15), saturday + Seconds(10)), (due[RunKind.Intraday], due[RunKind.RealTime]));
    }

    public async ValueTask DisposeAsync()
    {
        await _servers.DisposeAsync();
        _journal.Dispose();
        _scratch.Dispose();
        _log.Dispose();
    }

    private ControlLoop NewLoop(Site site) => new(site, new LoopPorts(new OpcUaFieldLink(site, _clock), _journal, null, _clock, _log));

    private async Task<ControlLoop> RunAsync(Site site, TimeSpan time)
    {
        var loop = NewLoop(site);
        await loop.RestoreAsync();
        await StartAsync(loop, time);
        return loop;
    }

    private async Task StartAsync(ControlLoop loop, TimeSpan time)
    {
        loop.Start();
        await Eventually(() => loop.Telemetry.Links()[0].IsUp, "the link is up");
        await loop.Runs.Request(RunKind.RealTime, RunTrigger.Request);
        await loop.Runs.WhenIdleAsync();
        var (lockStep, until) = (new LockStep(loop, _clock, AdvanceAsync), _clock.GetUtcNow() + time);
        while (_clock.GetUtcNow() < until)
        {
            await lockStep.StepAsync(until, Stop);
        }
    }

    private Task AdvanceAsync(CancellationToken cancellation)
    {
        _servers.Advance();
        return _servers.FlushAsync(cancellation);
    }
}
