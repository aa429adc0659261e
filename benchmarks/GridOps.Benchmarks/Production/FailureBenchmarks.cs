using System.CommandLine;
using GridOps.Interop.Live;

namespace GridOps.Benchmarks.Production;

/// <summary>Real processes against a plant in real time, and what their failures cost it.</summary>
internal static class FailureBenchmarks
{
    public static Command Kills()
    {
        var (kills, seed) = (new Option<int>("--kills") { DefaultValueFactory = _ => 100 }, new Option<int>("--seed"));
        var isShared = new Option<bool>("--postgres");
        var command = new Command("kills", "SIGKILL at random moments, and what is lost or sent twice.") { kills, seed, isShared };
        command.SetAction(
            async (args, _) =>
            {
                await using var postgres = args.GetValue(isShared) ? await PostgresServer.StartAsync() : null;
                await using var site = await LiveSite.CreateAsync(
                    postgres?.UrlOf(await postgres.CreateDatabaseAsync()),
                    lag: KillTrial.Lag
                );
                var result = await new KillTrial(site).RunAsync(args.GetValue(kills), args.GetValue(seed));
                Console.WriteLine(
                    $"{args.GetValue(kills)} kills: {result.Commands} commands and {result.Plans} plans acknowledged, {result.Switchings} starts and stops"
                );
                Console.WriteLine($"{result.Interrupted} runs marked as interrupted, {result.UnknownWrites} writes as unknown");
                Console.WriteLine($"Lost, repeated or left open: {result.Faults.Count}\n{string.Join('\n', result.Faults)}");
                return result.Faults.Count == 0 ? 0 : 1;
            }
        );
        return command;
    }

    public static Command Failover()
    {
        var rounds = new Option<int>("--rounds") { DefaultValueFactory = _ => 5 };
        var command = new Command("failover", "From a leader's mishap to its successor's first setpoint at the plant.") { rounds };
        command.SetAction(
            async (args, _) =>
            {
                await using var nodes = await TwoNodes.StartAsync();
                (string Name, Func<Task<TimeSpan>> Suffer)[] mishaps =
                [
                    ("SIGTERM", nodes.TerminateAsync),
                    ("SIGKILL", nodes.KillAsync),
                    ("SIGSTOP, then SIGCONT", nodes.FreezeAsync),
                    ("Database link cut", () => nodes.CutDatabaseLinkAsync()),
                    ("Plant link cut", nodes.CutPlantLinkAsync),
                    ("Its records refused", nodes.RefuseRecordsAsync),
                    ("Database crash, from its restart", () => nodes.RestartDatabaseAsync()),
                ];
                foreach (var (name, suffer) in mishaps)
                {
                    var seconds = new List<double>();
                    while (seconds.Count < args.GetValue(rounds))
                    {
                        seconds.Add((await suffer()).TotalSeconds);
                    }

                    Console.WriteLine($"{name}: {seconds.Min():0.0} to {seconds.Max():0.0} s");
                }

                var numbers = nodes.Site.Record.Select(each => each.Leadership).ToList();
                var late = numbers.Zip(numbers.Skip(1)).Count(pair => pair.Second < pair.First);
                Console.WriteLine(
                    $"{numbers.Count} setpoints from {numbers.Distinct().Count()} leaders: {late} obeyed late, {nodes.Site.Servers.FencedOut} requests fenced out"
                );
                return late == 0 ? 0 : 1;
            }
        );
        return command;
    }
}
