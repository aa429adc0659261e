using System.Net;
using System.Net.Http.Json;
using GridOps.Cli.Output;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace GridOps.Tests.Production;

/// <summary>One real process on SQLite, against a plant in real time.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class CrashTests
{
    /// <summary>The second is just short of the demand, so the spare and the battery take turns, in so many like ways that no proof comes soon.</summary>
    private const string Cheap = "main: {min_mw: 0.1, max_mw: 2, cost: {linear_per_mwh: 100}, must_run: true}";
    private const string Hard = "main: {min_mw: 0.1, max_mw: 0.55, cost: {linear_per_mwh: 100}, must_run: true}";

    [Fact]
    public async Task Killed_at_random_it_loses_no_command_or_plan_and_repeats_no_start_or_stop()
    {
        await using var site = await LiveSite.CreateAsync(lag: KillTrial.Lag);

        var result = await new KillTrial(site).RunAsync(kills: 4, seed: 1);

        Assert.Empty(result.Faults);
        Assert.True(result is { Commands: > 0, Plans: > 0, Switchings: > 0 }, $"{result}");
    }

    [Fact]
    public async Task A_disk_with_no_room_stops_all_writes_with_an_alarm_until_there_is_room_again()
    {
        await using var site = await LiveSite.CreateAsync();
        var serve = await site.ServeAsync();
        var leadership = (await site.SuccessorAsync(0)).Leadership;
        Assert.Contains("one process at a time", (await Assert.ThrowsAsync<InvalidOperationException>(() => site.ServeAsync())).Message);
        using var events = new V1.SiteService.SiteServiceClient(serve.Channel).StreamEvents(new(), cancellationToken: Stop);
        await events.ResponseHeadersAsync;

        await LimitFilesAsync("1");
        while (await events.ResponseStream.MoveNext(Stop) && events.ResponseStream.Current.Event.Kind != V1.EventKind.JournalFault) { }

        var (alarm, written) = (events.ResponseStream.Current.Event.Alarm, site.Servers.SetpointsWritten);
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable,
            (await serve.Http.PostAsJsonAsync("/v1/directives/hold", new { }, Stop)).StatusCode
        );
        Assert.False(await serve.IsReadyAsync());
        using var watch = new V1.RunService.RunServiceClient(serve.Channel).WatchRun(new() { RunId = 1 }, cancellationToken: Stop);
        Assert.Equal(
            StatusCode.Unavailable,
            (await Assert.ThrowsAsync<RpcException>(() => watch.ResponseStream.MoveNext(Stop))).StatusCode
        );
        using var browser = new HttpClient { BaseAddress = serve.Http.BaseAddress };
        using var signIn = new HttpRequestMessage(HttpMethod.Post, "/session");
        signIn.Headers.Authorization = serve.Http.DefaultRequestHeaders.Authorization;
        await browser.SendAsync(signIn, Stop);
        await Task.Delay(Seconds(3), Stop);
        Assert.Contains("NO LEADER", await browser.GetStringAsync("/", Stop));
        Assert.Equal((V1.Severity.Critical, written), (alarm.Severity, site.Servers.SetpointsWritten));

        await LimitFilesAsync("unlimited");
        await site.SuccessorAsync(leadership);
        await Eventually(serve.IsReadyAsync, "it is ready again");
        var past = await new V1.AlarmService.AlarmServiceClient(serve.Channel).ListAlarmsAsync(
            new() { WithPast = true },
            cancellationToken: Stop
        );
        Assert.Contains(past.Alarms, each => each.Id == alarm.Id && each.ClearTime is not null);
        await Eventually(async () => (await browser.GetStringAsync("/audit.csv", Stop)).Contains("session.open"), "the sign-in is stored");

        Task LimitFilesAsync(string bytes) => Programs.RunAsync("prlimit", Invariant($"--pid={serve.Id}"), $"--fsize={bytes}:");
    }

    [Fact]
    public void An_alarm_is_raised_though_the_log_is_on_the_disk_that_is_full()
    {
        using var full = new StreamWriter(new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0))
        {
            AutoFlush = true,
        };
        using var log = new LineLog(new Terminal(TextWriter.Null, full, isJson: false), TimeProvider.System, LogLevel.Information);
        var events = new EventLog(TimeProvider.System, log.CreateLogger(LineLog.Category));
        using var listener = events.Stream.Listen();

        events.TrackJournal("the disk is full");

        Assert.True(listener.TryRead(out var raised) && raised.Kind == EventKind.JournalFault);
    }

    [Fact]
    public async Task A_stop_during_the_day_ahead_solve_is_clean_and_that_run_is_caught_up_once()
    {
        await using var site = await LiveSite.CreateAsync(dayAhead: "0 0 * * *", intraday: "2s");
        var quick = await File.ReadAllTextAsync(site.SitePath, Stop);

        // In a zone where it is about noon, midnight is well behind and well ahead.
        quick = quick.Replace("UTC", Invariant($"Etc/GMT{Math.Min(DateTime.UtcNow.Hour - 12, 11):+0;-0}"));
        await File.WriteAllTextAsync(site.SitePath, quick.Replace("{gap: 0.2}", "{gap: 0, time_limit: 3s}").Replace(Cheap, Hard), Stop);
        var serve = await site.ServeAsync();
        await Eventually(async () => (await DayAheadAsync(serve)).Any(run => run.Status == V1.RunStatus.Running), "the solve is under way");

        await serve.SignalAsync("TERM");

        Assert.Equal(0, await serve.ExitAsync());
        await Eventually(() => serve.Log.Any(line => line.Contains("Stopping")), "the log tells it from a crash");
        using (var journal = SqlJournal.Open(Path.Combine(site.Folder, "journal.db")))
        {
            var runs = await journal.ListRunsAsync(null, long.MaxValue, 1000);
            Assert.All(runs, run => Assert.True(run.IsOver));
            Assert.Equal(
                (RunStatus.Interrupted, "the service stopped"),
                runs.Where(run => run.Kind == RunKind.DayAhead).Select(run => (run.Status, run.Message)).Single()
            );
        }

        await File.WriteAllTextAsync(site.SitePath, quick, Stop);
        for (var start = 0; start < 2; start++)
        {
            serve = await site.ServeAsync();
            await Eventually(() => serve.Log.Count(line => line.Contains("PLAN_MADE intraday")) >= 2, "there are two more plans");
            await Eventually(async () => (await DayAheadAsync(serve))[0].Status == V1.RunStatus.Succeeded, "tomorrow is planned");
            Assert.Equal([V1.RunTrigger.CatchUp, V1.RunTrigger.CatchUp], (await DayAheadAsync(serve)).Select(run => run.Trigger));
            await serve.KillAsync();
        }
    }

    private static async Task<IList<V1.Run>> DayAheadAsync(ServeProcess serve) =>
        (await new V1.RunService.RunServiceClient(serve.Channel).ListRunsAsync(new() { Kind = V1.RunKind.DayAhead })).Runs;
}
