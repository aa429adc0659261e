using System.CommandLine;
using System.Diagnostics;
using Dapper;
using GridOps.Cli;
using GridOps.Cli.Demo;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Interop;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using GridOps.Simulation;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Benchmarks.Production;

/// <summary>Runs the island for one day, and then adds that day's rows again for each further day, thinning as the service would.</summary>
internal static class RetentionBenchmark
{
    private const long IdsPerDay = 1_000_000;

    private static readonly DateTimeOffset Start = new(2026, 1, 1, 7, 0, 0, TimeSpan.Zero);
    private static readonly string[] Tables = ["runs", "run_inputs", "plans", "setpoints", "audit", "events", "history"];

    public static Command Create()
    {
        var days = new Option<int>("--days") { DefaultValueFactory = _ => 450 };
        var command = new Command("retention", "The journal's size and speed over more than a year.") { days };
        command.SetAction(
            async (args, cancellation) =>
            {
                var folder = Directory.CreateTempSubdirectory("gridops-retention-");
                try
                {
                    await RunAsync(folder.FullName, args.GetValue(days), cancellation);
                }
                finally
                {
                    folder.Delete(recursive: true);
                }
            }
        );
        return command;
    }

    private static async Task RunAsync(string folder, int days, CancellationToken cancellation)
    {
        var (first, path) = (Path.Combine(folder, "day.db"), Path.Combine(folder, "journal.db"));
        await LiveOneDayAsync(first, cancellation);
        File.Copy(first, path);
        using var journal = SqlJournal.Open(path, survivesPowerLoss: false);
        await using var db = new SqliteConnection($"Data Source={path};Pooling=false");
        await db.OpenAsync(cancellation);
        await db.ExecuteAsync("PRAGMA synchronous = OFF; ATTACH @first AS day", new { first });
        Console.WriteLine($"One day, whole: {new FileInfo(first).Length / 1e6:0.0} MB");
        for (var day = 1; day <= days; day++)
        {
            await AddDayAsync(db, day);
            var (now, slowest) = (Start.AddDays(day + 1), TimeSpan.Zero);
            for (var (began, isDue) = (0L, true); isDue; slowest = new[] { slowest, Stopwatch.GetElapsedTime(began) }.Max())
            {
                began = Stopwatch.GetTimestamp();
                isDue = await journal.ThinAsync(new Retention(), now);
            }

            if (day is 10 or 100 or 365 or 410 || day == days)
            {
                var reads = await ReadAsync(journal, now);
                Console.WriteLine(
                    $"Day {day}: {new FileInfo(path).Length / 1e6:0} MB, a takeover's and a page's reads {reads:0.0} ms, slowest step of thinning {slowest.TotalMilliseconds:0} ms"
                );
            }
        }
    }

    private static async Task LiveOneDayAsync(string path, CancellationToken cancellation)
    {
        var site = Sites.Read(Path.Combine(Checkout.Root, "samples/island"));
        var profiles = SyntheticProfiles.Generate(site.TimeZone, Start, Start.AddDays(4));
        await using var run = new SimulatedRun(
            site,
            new Scenario(profiles, Start, Start.AddDays(1).AddSeconds(-1)),
            new SimulationClock(Start),
            path,
            NullLoggerFactory.Instance
        );
        await run.StartAsync(cancellation);
        while (!run.IsOver)
        {
            await run.StepAsync(cancellation);
        }
    }

    private static async Task AddDayAsync(SqliteConnection db, int day)
    {
        foreach (var table in Tables)
        {
            var columns = (await db.QueryAsync<string>("SELECT name FROM pragma_table_info(@table, 'day')", new { table })).Select(column =>
                column is "id" or "run_id" ? $"{column} + {day * IdsPerDay}"
                : column == "time" || column.EndsWith("_at", StringComparison.Ordinal)
                    ? $"date(substr({column}, 1, 10), '+{day} days') || substr({column}, 11)"
                : column
            );
            await db.ExecuteAsync($"INSERT OR IGNORE INTO main.{table} SELECT {string.Join(", ", columns)} FROM day.{table}");
        }
    }

    /// <summary>The median, in milliseconds.</summary>
    private static async Task<double> ReadAsync(SqlJournal journal, DateTimeOffset now)
    {
        var times = new List<double>();
        while (times.Count < 21)
        {
            var began = Stopwatch.GetTimestamp();
            await journal.CloseInterruptedAsync(now);
            await journal.FindPlanAtAsync(RunKind.Intraday, now);
            await journal.FindPlanAtAsync(RunKind.DayAhead, now);
            await journal.ListHistoryAsync(HistoryKind.Measured, now.AddDays(-7));
            await journal.ListSetpointsAsync(null);
            await journal.ListRunsAsync(RunKind.DayAhead, long.MaxValue, 100);
            await journal.Control.ListAuditAsync(withSetpoints: false, long.MaxValue, 100);
            await journal.Control.ListAuditAsync(withSetpoints: true, long.MaxValue, 100);
            await journal.Events.ListAlarmsAsync(standingOnly: true, long.MaxValue, 100);
            times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
        }

        return times.Order().ElementAt(times.Count / 2);
    }
}
