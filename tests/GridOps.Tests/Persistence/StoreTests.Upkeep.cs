using System.IO.Compression;
using GridOps.Domain.Forecasts;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Persistence;

namespace GridOps.Tests.Persistence;

/// <summary>Retention, backups, and what earlier releases stored.</summary>
public abstract partial class StoreTests
{
    private static readonly Retention Kept = new() { Detail = Hours(48), History = Hours(60 * 24) };

    private static string Version1 => Repository.PathOf("tests/cases/version-1");

    [Fact]
    public async Task Imported_history_replaces_only_what_it_covers_and_names_stay_text()
    {
        const string Name = "it's @s0; --";
        using var journal = SqlJournal.Open(Location);
        double[] many = [.. Enumerable.Range(1, 2500).Select(index => 1e-5 / index)];
        await journal.SaveHistoryAsync(
            HistoryKind.Measured,
            new Dictionary<string, TimeSeries> { [Name] = Series(Noon, 1, 2, 3, 4), ["b"] = Series(Noon, many) }
        );
        var imported = new TimeSeries([new(Noon + Minutes(5), 7), new(Noon + Minutes(185), 8)]);

        await ((IJournal)journal).ReplaceHistoryAsync(HistoryKind.Measured, new Dictionary<string, TimeSeries> { [Name] = imported });

        var history = await journal.ListHistoryAsync(HistoryKind.Measured, Noon);
        Assert.Equal([7, 2, 3, 8], history[Name].Points.Select(point => point.Value));
        Assert.Equal(many, history["b"].Points.Select(point => point.Value));
    }

    [Fact]
    public async Task Old_runs_are_thinned_to_one_a_quarter_hour_and_in_the_end_only_commands_are_left()
    {
        using var journal = SqlJournal.Open(Location);
        var (power, run) = (new Signal("unit", Quantity.PowerSetpointMw), new Signal("unit", Quantity.RunCommand));
        for (var minute = 0; minute < 120; minute += 5)
        {
            // The second of each quarter-hour sends the most. The third starts a unit.
            Signal[] signals = (minute % 15) switch
            {
                0 => [power],
                5 => [power, power with { Asset = "other" }],
                _ => [run],
            };
            var id = await AddRunAsync(journal, Noon + Minutes(minute));
            await journal.SaveInputAsync(id, new RunInput(PlanId: 1));
            foreach (var status in new[] { WriteStatus.Pending, WriteStatus.Written })
            {
                await journal.SaveSetpointsAsync([
                    .. signals.Select(each => new SetpointRecord(id, new(each, 1), status, Noon + Minutes(minute))),
                ]);
            }
        }

        var (intraday, dayAhead) = (await AddPlanAsync(RunKind.Intraday), await AddPlanAsync(RunKind.DayAhead));
        var over = AlarmAt(2, Noon) with { Alarm = AlarmAt(2, Noon).Alarm! with { ClearedAt = Noon, AcknowledgedAt = Noon } };
        await journal.Events.SaveAsync([AlarmAt(1, Noon), over, AlarmAt(3, Noon) with { Alarm = null }]);
        await journal.SaveForecastsAsync([new("load", Noon, Series(Noon - Hours(2), 1, 2))], Entry with { Order = new Order("ana") });
        await journal.SaveHistoryAsync(HistoryKind.Measured, new Dictionary<string, TimeSeries> { ["load"] = Series(Noon, 1, 2, 3, 4, 5) });

        await ThinAsync(journal, Noon + Kept.Detail + Minutes(90));

        var runs = await journal.ListRunsAsync(RunKind.RealTime, long.MaxValue, 99);
        Assert.Equal(
            [5, 20, 35, 50, .. Enumerable.Range(12, 12).Select(step => 5 * step)],
            runs.Reverse().Select(each => (int)(each.RequestedAt - Noon).TotalMinutes)
        );
        Assert.True(await journal.FindInputAsync(runs[^1].Id) is null && await journal.FindInputAsync(runs[0].Id) is not null);
        Assert.True(await journal.FindPlanAsync(intraday) is null && await journal.FindPlanAsync(dayAhead) is not null);
        Assert.NotNull(await journal.FindRunAsync(intraday));
        Assert.Empty(await journal.ListForecastsAsync(DateTimeOffset.UnixEpoch));
        var firstHour = (await journal.Control.ListAuditAsync(true, long.MaxValue, 99)).Where(entry => entry.Time < Noon + Hours(1));
        Assert.Equal(
            new Dictionary<string, int>
            {
                ["Island"] = 1,
                ["unit.run_command"] = 4,
                ["unit.power_setpoint_mw"] = 4,
                ["other.power_setpoint_mw"] = 4,
            },
            firstHour.CountBy(entry => entry.Subject).ToDictionary()
        );

        await ThinAsync(journal, Noon + Kept.History + Minutes(150));

        Assert.Empty(await journal.ListRunsAsync(null, long.MaxValue, 99));
        Assert.Equal("ana", Assert.Single(await journal.Control.ListAuditAsync(true, long.MaxValue, 99)).Order.Actor);
        Assert.Equal(1, Assert.Single(await journal.Events.ListAlarmsAsync(standingOnly: false, long.MaxValue, 9)).Id);
        Assert.Equal([4, 5], (await journal.ListHistoryAsync(HistoryKind.Measured, Noon))["load"].Points.Select(point => point.Value));
        Assert.True(await journal.Events.LastIdAsync() == 3 && await AddRunAsync(journal) > dayAhead);

        async Task<long> AddPlanAsync(RunKind kind)
        {
            var id = await AddRunAsync(journal, Noon, kind);
            await journal.SavePlanAsync(kind, SomePlan.Value with { RunId = id });
            return id;
        }
    }

    [Fact]
    public async Task A_backup_taken_during_writes_is_one_instant_of_the_journal_and_restores_whole()
    {
        var (site, backup, second) = (Path.Combine(Version1, "site.yaml"), Scratch.PathOf("backup.db"), await NewLocationAsync());
        Assert.Equal(0, (await Command.RunAsync("restore", site, Path.Combine(Version1, "journal.db"), "--journal", Location)).ExitCode);
        using var journal = SqlJournal.Open(Location);
        var before = await Everything.InAsync(journal);
        await Command.RunAsync("backup", site, Scratch.PathOf("quiet.db"), "--journal", Location);

        // Each transaction adds one forecast and one entry.
        var taking = Task.Run(() => Command.RunAsync("backup", site, backup, "--journal", Location), Stop);
        do
        {
            await journal.SaveForecastsAsync([new("busy", Noon, Series(Noon, 1, 2))], Entry with { Action = "busy" });
        } while (!taking.IsCompleted);

        Assert.Equal(0, (await taking).ExitCode);
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(backup) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        Assert.Equal(0, (await Command.RunAsync("restore", site, backup, "--journal", second)).ExitCode);
        using var restored = SqlJournal.Open(second);
        using var quiet = SqlJournal.Open(Scratch.PathOf("quiet.db"));
        Assert.Equal(before, await Everything.InAsync(quiet));
        Assert.Equal(
            (await restored.ListForecastsAsync(Noon)).Count(each => each.Series == "busy"),
            (await restored.Control.ListAuditAsync(false, long.MaxValue, int.MaxValue)).Count(entry => entry.Action == "busy")
        );
        Assert.Equal((await journal.ListRunsAsync(null, long.MaxValue, 1))[0].Id + 1, await AddRunAsync(restored));
    }

    [Theory]
    [InlineData(ControlMode.Automatic, true)]
    [InlineData(ControlMode.Advisory, false)]
    public async Task A_restore_holds_the_setpoints_of_a_mode_that_would_write_them(ControlMode mode, bool isHeld)
    {
        var backup = Scratch.PathOf("backup.db");
        using (var before = SqlJournal.Open(backup))
        {
            await before.Control.SaveDirectivesAsync(new Directives { Mode = mode }, Entry);
        }

        var restore = await Command.RunAsync("restore", Version1, backup, "--journal", Location, "--json");

        using var restored = SqlJournal.Open(Location);
        var directives = (await restored.Control.FindDirectivesAsync())!;
        Assert.Equal((mode, false, isHeld), (directives.Mode, directives.Writes, directives.Hold is not null));
        Assert.Equal(isHeld, restore.Json.GetProperty("held").GetBoolean());
    }

    [Fact]
    public async Task A_backup_of_a_place_with_no_journal_fails_and_makes_none()
    {
        for (var attempt = 0; attempt < 2; attempt++)
        {
            Assert.Equal(1, (await Command.RunAsync("backup", Version1, Scratch.PathOf("backup.db"), "--journal", Location)).ExitCode);
        }

        Assert.Empty(Directory.GetFileSystemEntries(Scratch.Folder));
    }

    [Fact]
    public async Task Neither_backup_nor_restore_replaces_anything_unasked_or_takes_a_file_of_another_kind()
    {
        var (site, backup, notes) = (
            Path.Combine(Version1, "site.yaml"),
            Path.Combine(Version1, "journal.db"),
            Scratch.Write("notes", new string('x', 900))
        );
        using var journal = SqlJournal.Open(Location);
        var id = await AddRunAsync(journal);

        Assert.Equal(2, (await Command.RunAsync("backup", site, notes, "--journal", Location)).ExitCode);
        Assert.NotEqual(0, (await Command.RunAsync("restore", site, backup, "--journal", Location)).ExitCode);
        Assert.Equal(1, (await Command.RunAsync("restore", site, backup, "--journal", Location, "--replace")).ExitCode);
        Assert.Contains("not a database", (await Command.RunAsync("restore", site, notes, "--journal", await NewLocationAsync())).Error);

        Assert.Equal(id, Assert.Single(await journal.ListRunsAsync(null, long.MaxValue, 9)).Id);
        Assert.Equal(new string('x', 900), File.ReadAllText(notes));
        Assert.Empty(Directory.GetDirectories(Scratch.Folder));
    }

    /// <summary>The fixtures are never made again: every release must open them.</summary>
    [Fact]
    public async Task The_journal_of_version_1_opens_with_all_that_it_holds_and_its_runs_replay()
    {
        await LoadVersion1Async(Version1);
        using var journal = SqlJournal.Open(Location);
        var runs = await journal.ListRunsAsync(null, long.MaxValue, int.MaxValue);

        // Later releases may add fields, and may drop or change none.
        await using var expected = new GZipStream(File.OpenRead(Path.Combine(Version1, "contents.txt.gz")), CompressionMode.Decompress);
        var lines = (await new StreamReader(expected).ReadToEndAsync(Stop)).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.NotEmpty(lines);
        Assert.Empty(lines.Except(await Everything.InAsync(journal)).Take(10));
        var replay = await Replay.LoadAsync(journal, runs.First(run => run is { Kind: RunKind.RealTime, Status: RunStatus.Succeeded }).Id);
        Assert.NotEmpty(replay.Run(new WhatIf(), Stop).Setpoints);
    }

    protected abstract Task LoadVersion1Async(string folder);

    private static async Task ThinAsync(SqlJournal journal, DateTimeOffset now)
    {
        for (var step = 0; await journal.ThinAsync(Kept, now); step++)
        {
            Assert.True(step < 10, "Thinning comes to no end.");
        }
    }
}
