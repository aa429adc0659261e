using System.CommandLine;
using System.Diagnostics;
using GridOps.Api.Messages;
using GridOps.Domain.Signals;
using Grpc.Core;

namespace GridOps.Benchmarks.ControlRoom;

/// <summary>What a control room asks of a running service: many measurements, quick reads, and a quick answer to a trip.</summary>
internal static class ControlRoomBenchmark
{
    private const int TargetPerSecond = 100_000;
    private const int Batch = 1000;
    private const int Watchers = 20;
    private const int Trips = 5;
    private const double ReadBudgetMs = 10;
    private const double TripBudgetMs = 1000;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Length = TimeSpan.FromSeconds(15);

    public static Command Create()
    {
        var command = new Command("control-room", "Measurements to 20 watchers, state reads during a solve, and the answer to a trip.");
        command.SetAction(async _ =>
        {
            await using (var island = await ServedIsland.StartAsync())
            {
                await ReadsAsync(island);
                await MeasurementsAsync(island);
            }

            await TripsAsync();
        });
        return command;
    }

    private static async Task ReadsAsync(ServedIsland island)
    {
        var (site, runs) = (new V1.SiteService.SiteServiceClient(island.Connect()), new V1.RunService.RunServiceClient(island.Connect()));
        var (idle, solving) = (new List<double>(), new List<double>());
        await ReadUntilAsync(Task.Delay(WarmUp), []);
        await ReadUntilAsync(Task.Delay(Length), idle);
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Length;)
        {
            await ReadUntilAsync(SolveAsync(runs), solving);
        }

        Console.WriteLine("| State reads | Count | Median | 99th percentile | Of budget |\n|---|---|---|---|---|");
        foreach (var (name, times) in new[] { ("Idle", idle), ("During a solve", solving) })
        {
            var slow = Percentile(times, 0.99);
            Console.WriteLine($"| {name} | {times.Count} | {Percentile(times, 0.5):0.0} ms | {slow:0.0} ms | {slow / ReadBudgetMs:0.00} |");
        }

        async Task ReadUntilAsync(Task end, List<double> times)
        {
            for (; !end.IsCompleted; await Task.Delay(2))
            {
                var began = Stopwatch.GetTimestamp();
                await site.GetStateAsync(new());
                times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
            }

            await end;
        }
    }

    private static async Task SolveAsync(V1.RunService.RunServiceClient runs)
    {
        var started = await runs.StartRunAsync(new() { Kind = V1.RunKind.DayAhead });
        using var changes = runs.WatchRun(new() { RunId = started.Run.Id });
        if ((await changes.ResponseStream.ReadAllAsync().LastAsync()).Run is { Status: not V1.RunStatus.Succeeded } failed)
        {
            throw new InvalidOperationException(failed.Message);
        }
    }

    private static async Task MeasurementsAsync(ServedIsland island)
    {
        using var ending = new CancellationTokenSource();
        var watchers = Enumerable
            .Range(0, Watchers)
            .Select(_ => new MeasurementWatcher(island.Connect().CreateCallInvoker(), ending.Token));
        var (watching, client) = (watchers.ToList(), new V1.MeasurementService.MeasurementServiceClient(island.Connect()));
        var signals = island.Servers.Site.Tags.Select(tag => tag.Signal).Where(signal => signal.Quantity == Quantity.PowerMw).ToList();
        var pushed = Enumerable
            .Range(0, Batch)
            .Select(index => new V1.PushedMeasurement
            {
                Asset = signals[index % signals.Count].Asset,
                Quantity = Quantity.PowerMw.To<V1.Quantity>(),
                Value = (index + 1.0) / Batch,
            });
        var request = new V1.PushMeasurementsRequest { Measurements = { pushed } };

        await PushAsync(TargetPerSecond, WarmUp);
        Console.WriteLine(
            "\n| Offered a second | Reached the slowest watcher | Of target | Skips | Service's cores |\n|---|---|---|---|---|"
        );
        foreach (var rate in new[] { TargetPerSecond, 2 * TargetPerSecond })
        {
            var (before, skips) = (watching.ConvertAll(watcher => watcher.Received), watching.Sum(watcher => watcher.Skips));
            var (cpu, clock) = (island.ProcessorTime, Stopwatch.StartNew());
            await PushAsync(rate, Length);
            var reached = watching.Zip(before, (watcher, start) => watcher.Received - start).Min() / clock.Elapsed.TotalSeconds;
            Console.WriteLine(
                $"| {rate:N0} | {reached:N0} | {reached / TargetPerSecond:0.00} | {watching.Sum(watcher => watcher.Skips) - skips} | "
                    + $"{(island.ProcessorTime - cpu) / clock.Elapsed:0.00} |"
            );
        }

        await ending.CancelAsync();
        await Task.WhenAll(watching.Select(watcher => watcher.Reading)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        async Task PushAsync(double perSecond, TimeSpan length)
        {
            for (var (clock, sent) = (Stopwatch.StartNew(), Batch); clock.Elapsed < length; sent += Batch)
            {
                await client.PushMeasurementsAsync(request);
                await Task.Delay(TimeSpan.FromSeconds(Math.Max(0, (sent / perSecond) - clock.Elapsed.TotalSeconds)));
            }
        }
    }

    /// <summary>Each is the first trip of a new service, at another point of the publishing interval.</summary>
    private static async Task TripsAsync()
    {
        var times = new List<double>();
        for (var trial = 0; trial < Trips; trial++)
        {
            await using var island = await ServedIsland.StartAsync();
            var (site, runs) = (island.Servers.Site, new V1.RunService.RunServiceClient(island.Connect()));
            await Task.Delay(WarmUp + (site.Servers[0].PublishInterval * trial / Trips));
            var leader = site.Units.First(unit => island.Servers.Plant.Values()[new Signal(unit.Name, Quantity.Running)] == 1);
            var (written, before) = (island.Servers.SetpointsWritten, (await runs.ListRunsAsync(new() { PageSize = 1 })).Runs[0].Id);
            var clock = Stopwatch.StartNew();
            island.Trip(leader.Name);
            await island.NextSetpointAsync(written);
            times.Add(clock.Elapsed.TotalMilliseconds);

            var since = (await runs.ListRunsAsync(new() { Kind = V1.RunKind.RealTime })).Runs.Where(run => run.Id > before);
            if (since.MinBy(run => run.Id)?.Trigger != V1.RunTrigger.StatusChange)
            {
                throw new InvalidOperationException("The setpoints came from a scheduled run, and not from the trip. Run this again.");
            }
        }

        Console.WriteLine("\n| Trips | Median to the first new setpoint | Slowest | Of budget |\n|---|---|---|---|");
        Console.WriteLine($"| {Trips} | {Percentile(times, 0.5):0} ms | {times.Max():0} ms | {times.Max() / TripBudgetMs:0.00} |");
    }

    private static double Percentile(List<double> values, double share) => values.Order().ElementAt((int)(share * values.Count));
}
