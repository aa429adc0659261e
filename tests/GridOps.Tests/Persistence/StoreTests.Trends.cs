using Dapper;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Persistence;
using GridOps.Persistence.Backups;

namespace GridOps.Tests.Persistence;

public abstract partial class StoreTests
{
    private const string Recorded = "o'hara.power_mw";

    [Theory]
    [InlineData(20)]
    [InlineData(300)]
    [InlineData(900)]
    [InlineData(3600)]
    public async Task A_trend_has_the_least_mean_and_most_of_the_usable_samples_of_each_step(int stepSeconds)
    {
        using var journal = SqlJournal.Open(Location);
        var samples = await RecordAsync(journal, count: 400);

        var points = await TrendAsync(journal, Seconds(stepSeconds));

        // A sample stands for the 10 s before it, and so one on the hour belongs to the quarter-hour that has ended.
        var shift = stepSeconds < 900 ? 0 : 5;
        var expected = samples.GroupBy(each => (int)(((each.Time - Noon).TotalSeconds - shift) / stepSeconds)).ToList();
        Assert.Equal(expected.Select(step => Noon + Seconds(step.Key * stepSeconds)), points.Select(point => point.Time));
        foreach (var (step, (_, summary)) in expected.Zip(points))
        {
            var good = step.Where(each => each.Value.IsUsable).Select(each => each.Value.Value).DefaultIfEmpty(double.NaN).ToList();
            Assert.Equal(good.Min(), summary.Min, 1e-4);
            Assert.Equal(good.Average(), summary.Mean, 1e-4);
            Assert.Equal(good.Max(), summary.Max, 1e-4);
            Assert.Equal(step.All(each => each.Value.IsUsable) ? Quality.Good : Quality.Bad, summary.Quality);
        }
    }

    [Fact]
    public async Task Trends_are_in_a_backup_and_lose_first_their_detail_and_then_their_quarter_hours()
    {
        using var journal = SqlJournal.Open(Location);
        await RecordAsync(journal, count: 200);
        var quarters = await TrendAsync(journal, Period.QuarterHour);
        var backup = Scratch.PathOf("trends.backup");
        await Backup.WriteAsync(Location, backup, Stop);
        await Backup.RestoreAsync(backup, Scratch.PathOf("restored.db"), Stop);
        using var restored = SqlJournal.Open(Scratch.PathOf("restored.db"));

        Assert.Equal(await TrendAsync(journal, Seconds(10)), await TrendAsync(restored, Seconds(10)));
        Assert.Equal(quarters, await TrendAsync(restored, Period.QuarterHour));
        await ThinAsync(journal, Noon + new Retention().Detail + Hours(30));
        Assert.DoesNotContain(await TrendAsync(journal, Seconds(10)), point => point.Time < Noon + Minutes(30));
        Assert.Equal(quarters.Take(2), (await TrendAsync(journal, Period.QuarterHour)).Take(2));
        await ThinAsync(journal, Noon + new Retention().Trends + Hours(50));
        Assert.DoesNotContain(await TrendAsync(journal, Period.QuarterHour), point => point.Time < Noon + Minutes(30));
    }

    [Fact]
    public async Task A_damaged_row_of_the_historian_reads_as_a_gap()
    {
        using var journal = SqlJournal.Open(Location);
        await RecordAsync(journal, count: 100);
        await using var db = Connect();
        var random = new Random(1);

        foreach (var table in (string[])["trend_frames", "trend_days"])
        {
            var whole = await db.QueryFirstAsync<byte[]>($"SELECT data FROM {table}");
            for (var round = 0; round < 40; round++)
            {
                var data = whole[..random.Next(whole.Length - 8)];
                random.NextBytes(data.AsSpan(random.Next(data.Length)));
                await db.ExecuteAsync($"UPDATE {table} SET data = @data", new { data });
                Assert.Empty(await TrendAsync(journal, table == "trend_days" ? Period.QuarterHour : Seconds(10)));
            }
        }
    }

    [Fact]
    public async Task Every_list_is_filtered_by_time_asset_and_kind_and_a_name_is_never_a_pattern()
    {
        using var journal = SqlJournal.Open(Location);
        string[] subjects = ["g_1", "g_1.power_mw", "gx1", "g_10", "G_1.soc", "g_1"];
        foreach (var (index, subject) in subjects.Index())
        {
            var time = Noon + Hours(index);
            var kind = index == 5 ? EventKind.UnitTripped : EventKind.TagFault;
            var alarm = new Alarm(index + 1, time, Severity.Warning, kind, subject, "text");
            await journal.Events.SaveAsync([new SiteEvent(time, Severity.Warning, kind, subject, "text") { Id = alarm.Id, Alarm = alarm }]);
            await journal.Control.AuditAsync(new AuditEntry(time, Order.Loop, index == 5 ? "asset.reset" : "outage.add", subject, ""));
            await journal.AddRunAsync(new Run(0, index == 5 ? RunKind.Intraday : RunKind.RealTime, RunTrigger.Request, time));
        }

        var lists = ((IJournal)journal).Lists;
        var asset = new ListFilter { Asset = "g_1" };
        var hours = new ListFilter { From = Noon + Hours(1), Until = Noon + Hours(3) };

        Assert.Equal([6, 2, 1], (await lists.EventsAsync(asset, [], long.MaxValue, 9)).Select(each => each.Id));
        Assert.Equal([3, 2], (await lists.EventsAsync(hours, [EventKind.TagFault], long.MaxValue, 9)).Select(each => each.Id));
        Assert.Equal([2, 1], (await lists.AlarmsAsync(asset, EventKind.TagFault, long.MaxValue, 9)).Select(each => each.Id));
        Assert.Equal([2], (await lists.AlarmsAsync(hours, null, 3, 9)).Select(each => each.Id));
        Assert.Equal([2, 1], (await lists.AuditAsync(asset, "outage.add", true, long.MaxValue, 9)).Select(each => each.Id));
        Assert.Equal([3, 2], (await lists.RunsAsync(hours, [], null, long.MaxValue, 9)).Select(each => each.Id));
        Assert.Equal(
            [6],
            (await lists.RunsAsync(ListFilter.All, [RunKind.Intraday], RunStatus.Queued, long.MaxValue, 9)).Select(each => each.Id)
        );
    }

    /// <summary>One sample each 10 s, of which a fifth are bad.</summary>
    private static async Task<List<(DateTimeOffset Time, TrendValue Value)>> RecordAsync(IJournal journal, int count)
    {
        var random = new Random(7);
        var historian = new Historian(journal.Trends);
        var samples = Enumerable
            .Range(1, count)
            .Select(index =>
                (
                    Time: Noon + Seconds(10 * index),
                    Value: new TrendValue(random.Next(-900, 900) / 100.0, random.Next(5) > 0 ? Quality.Good : Quality.Bad)
                )
            )
            .ToList();
        foreach (var (time, value) in samples)
        {
            historian.Record(new Snapshot(time, Seconds(10), new Dictionary<string, TrendValue> { [Recorded] = value }));
        }

        await historian.FlushAsync();
        return samples;
    }

    private static async Task<IReadOnlyList<TrendPoint>> TrendAsync(IJournal journal, TimeSpan step) =>
        (await new TrendReader(journal.Trends, () => []).QueryAsync([Recorded], new Period(Noon, Hours(2)), step))[0].Points;
}
