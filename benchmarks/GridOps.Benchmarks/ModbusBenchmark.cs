using System.CommandLine;
using GridOps.Cli;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Interop;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Benchmarks;

/// <summary>
/// The processor time of this whole process, from socket to telemetry. Each register is a tag, and all change every second.
/// </summary>
internal static class ModbusBenchmark
{
    private const int Devices = 50;
    private const int Registers = 100;
    private const int WarmUpSeconds = 15;
    private const int Seconds = 30;

    public static Command Create()
    {
        var command = new Command("modbus", "The share of a core that polling 50 libmodbus devices of 100 registers each second takes.");
        command.SetAction(async (_, cancellation) =>
        {
            Console.WriteLine("| Devices | Polls a second | Values a second | Share of a core |\n|---|---|---|---|");
            await MeasureAsync("none, for what the benchmark itself takes", 0, cancellation);
            await MeasureAsync("each on a connection of its own", Devices, cancellation);
            await MeasureAsync("as units behind one gateway", 1, cancellation);
        });
        return command;
    }

    private static Site SiteOf(int[] ports) =>
        new()
        {
            Name = "Devices",
            TimeZone = TimeZoneInfo.Utc,
            ShortfallPrices = new ShortfallPrices(1, 1),
            Servers =
            [
                .. ports.Select(port => new FieldServer($"{port}", new(new Uri($"modbus://127.0.0.1:{port}")))
                {
                    Modbus = new(),
                    PublishInterval = TimeSpan.FromSeconds(1),
                }),
            ],
            Tags =
            [
                .. from device in Enumerable.Range(0, ports.Length == 0 ? 0 : Devices)
                from register in Enumerable.Range(0, Registers)
                let point = new Point($"holding:{register}") { Unit = ports.Length == 1 ? device + 1 : 1 }
                select new Tag(new Signal($"{device}-{register}", Quantity.PowerMw), $"{ports[device % ports.Length]}", point.Node)
                {
                    Form = TagForm.Of(new Slot(point), isSetpoint: false),
                },
            ],
        };

    private static async Task MeasureAsync(string title, int connections, CancellationToken cancellation)
    {
        await using var server = await LibmodbusServer.StartAsync();
        int[] ports = [.. Enumerable.Range(0, connections).Select(_ => Loopback.FreePort())];
        foreach (var port in ports)
        {
            await server.ListenAsync(port);
        }

        var site = SiteOf(ports);
        var telemetry = new TelemetryStore(site, TimeProvider.System);
        using var listener = telemetry.Stream.Listen();
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var polling = Sites
            .LinkTo(site, TimeProvider.System)
            .RunAsync(telemetry, new EventLog(TimeProvider.System, NullLogger.Instance), ending.Token);
        using var ticks = new PeriodicTimer(TimeSpan.FromSeconds(1));
        await ChangeAsync(WarmUpSeconds);
        await server.RequestsAsync();
        var before = Environment.CpuUsage.TotalTime;
        var values = await ChangeAsync(Seconds);
        var share = (Environment.CpuUsage.TotalTime - before).TotalSeconds / Seconds;
        Console.WriteLine(
            $"| {title} | {(await server.RequestsAsync()).Count / (double)Seconds:0} | {values / Seconds:N0} | {share:0.0%} |"
        );
        await ending.CancelAsync();
        await polling;

        async Task<int> ChangeAsync(int seconds)
        {
            var received = 0;
            for (var second = 0; second < seconds && await ticks.WaitForNextTickAsync(cancellation); second++)
            {
                for (var unit = 1; unit <= Devices; unit++)
                {
                    await server.PutAsync(unit, "holding", 0, [.. Enumerable.Range(second, Registers)]);
                }

                while (listener.TryRead(out var readings))
                {
                    received += readings.Count;
                }
            }

            return received;
        }
    }
}
