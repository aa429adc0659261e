using System.CommandLine;
using System.Diagnostics;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Operations.Cluster;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Persistence;
using GridOps.Persistence.Trends;

namespace GridOps.Benchmarks.ControlRoom;

/// <summary>
/// Fills a journal with a year of 500 noisy signals. Then it times trends, and a dispatch's writes with and without recording.
/// </summary>
internal static class HistorianBenchmark
{
    private const int Days = 365;

    private static readonly DateTimeOffset Start = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly TimeSpan Cadence = TimeSpan.FromSeconds(10);
    private static readonly string[] Names = [.. Enumerable.Range(0, 500).Select(index => $"asset-{index}.power_mw")];

    public static Command Create()
    {
        var url = new Option<string>("--journal") { Description = "An empty PostgreSQL database. Default: a SQLite file." };
        var command = new Command("historian", "A year's trend of 500 signals, and what recording costs a dispatch.") { url };
        command.SetAction(async args =>
        {
            var folder = Directory.CreateTempSubdirectory("gridops-historian-");
            using (var journal = SqlJournal.Open(args.GetValue(url) ?? Path.Combine(folder.FullName, "journal.db")))
            {
                await RunAsync(journal, await journal.Leadership.TryLeadAsync() ?? throw new IOException("Another node leads."));
            }

            Console.WriteLine($"SQLite's files: {folder.EnumerateFiles().Sum(file => file.Length) / 1e6:0} MB");
            folder.Delete(recursive: true);
        });
        return command;
    }

    private static async Task RunAsync(IJournal journal, Lease lease)
    {
        var store = (SqlTrendStore)journal.Trends!;
        var random = new Random(1);
        var ids = await store.IdsAsync(Names);
        for (var day = 0; day < Days; day++)
        {
            await journal.Leadership.RenewAsync(lease);
            await store.SaveDaysAsync(Start.AddDays(day), [.. Names.Select(name => (ids[name], DayOf(random)))]);
        }

        var historian = new Historian(store);
        Console.WriteLine("| A dispatch's writes, ms | Median | 99th percentile | Most |\n|---|---|---|---|");
        await DispatchAsync("without recording", journal, lease, null, random);
        await DispatchAsync("with recording", journal, lease, historian, random);

        var reader = new TrendReader(store, historian.Unsaved);
        Console.WriteLine("\n| Trend | Signals | Median, ms | Most, ms |\n|---|---|---|---|");
        foreach (
            var (title, span) in new[]
            {
                ("A year", new Period(Start, TimeSpan.FromDays(Days + 1))),
                ("The last 4 hours", new Period(Start.AddDays(Days), TimeSpan.FromHours(4))),
            }
        )
        {
            foreach (var count in (int[])[1, 4, 12])
            {
                var times = new List<double>();
                while (times.Count < 15)
                {
                    var began = Stopwatch.GetTimestamp();
                    var names = Names.Skip(random.Next(Names.Length - count)).Take(count).ToList();
                    await reader.QueryAsync(names, span, span.Hours > 48 ? TimeSpan.FromHours(12) : TimeSpan.FromSeconds(30));
                    times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
                }

                Console.WriteLine($"| {title} | {count} | {times.Order().ElementAt(7):0} | {times.Max():0} |");
            }
        }
    }

    private static Summary?[] DayOf(Random random) =>
        [
            .. Enumerable
                .Range(0, 96)
                .Select(_ => random.NextDouble())
                .Select(mean => new Summary(0.9 * mean, mean, 1.1 * mean, 900, Quality.Good)),
        ];

    /// <summary>
    /// Four hours of dispatches, 200 times as fast as they come. Each stores its run and its setpoints, and hands over a snapshot.
    /// </summary>
    private static async Task DispatchAsync(string title, IJournal journal, Lease lease, Historian? historian, Random random)
    {
        var times = new List<double>();
        for (var now = Start.AddDays(Days); now < Start.AddDays(Days).AddHours(4); now += Cadence)
        {
            await journal.Leadership.RenewAsync(lease);
            var began = Stopwatch.GetTimestamp();
            var run = await journal.AddRunAsync(new Run(0, RunKind.RealTime, RunTrigger.Schedule, now));
            var setpoint = new Setpoint(new Signal("battery", Quantity.PowerSetpointMw), random.NextDouble());
            await journal.SaveSetpointsAsync([new SetpointRecord(run.Id, setpoint, WriteStatus.Written, now)]);
            historian?.Record(new Snapshot(now, Cadence, Names.ToDictionary(name => name, _ => new TrendValue(random.NextDouble()))));
            times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
            await Task.Delay(Cadence / 200);
        }

        times.Sort();
        Console.WriteLine($"| {title} | {times[times.Count / 2]:0.0} | {times[99 * times.Count / 100]:0.0} | {times[^1]:0.0} |");
    }
}
