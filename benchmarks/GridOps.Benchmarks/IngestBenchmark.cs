using System.CommandLine;
using System.Runtime.InteropServices;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Interop;
using GridOps.OpcUa;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;
using GridOps.Scada;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Benchmarks;

/// <summary>
/// 10,000 counters on node-opcua under SignAndEncrypt. First the CPU per value of node-opcua's client and of our whole ingest,
/// from socket to telemetry; then our memory while the link is cut again and again.
/// </summary>
internal static class IngestBenchmark
{
    private const int Tags = 10_000;
    private const string Policy = "Aes256_Sha256_RsaPss";
    private const int PublishMs = 250;
    private const int ChangeMs = 1000;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Measured = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan BetweenCuts = TimeSpan.FromSeconds(15);
    private static readonly string[] Ids = [.. Enumerable.Range(0, Tags).Select(index => $"s=Count{index}")];

    public static Command Create()
    {
        var minutes = new Option<int>("--minutes") { Description = "How long to keep cutting the link.", DefaultValueFactory = _ => 10 };
        var command = new Command("ingest", "CPU per OPC UA value beside node-opcua's client, and memory under reconnects.") { minutes };
        command.SetAction(async args =>
        {
            var folder = Directory.CreateTempSubdirectory("gridops-benchmark-");
            await using var server = await NodeServer.StartAsync(
                new ServerSettings([.. Ids.Select(id => new ServerVariable(id, "Double", 0))])
            );
            new PkiStore(folder.FullName).Trust(server.Certificate);
            var theirs = await TheirsAsync(server, Path.Combine(folder.FullName, "node"));
            var ours = await OursAsync(server, folder.FullName);
            Console.WriteLine($"CPU per value: node-opcua {theirs:0.0} µs, GridOps {ours:0.0} µs, a ratio of {ours / theirs:0.00}");
            await SoakAsync(server, folder.FullName, args.GetValue(minutes));
            folder.Delete(recursive: true);
        });
        return command;
    }

    private static async Task<int> CountAsync(NodeServer server, int intervalMs) =>
        (await server.AskAsync("countUp", new { prefix = "s=Count", intervalMs })).GetInt32();

    /// <summary>Microseconds of the whole process's CPU for each value, once it is warm.</summary>
    private static async Task<double> CpuPerValueAsync(NodeServer server, Func<Task<(double Values, double CpuSeconds)>> usage)
    {
        await CountAsync(server, ChangeMs);
        await Task.Delay(WarmUp);
        var before = await usage();
        await Task.Delay(Measured);
        var after = await usage();
        return 1e6 * (after.CpuSeconds - before.CpuSeconds) / (after.Values - before.Values);
    }

    private static async Task<double> TheirsAsync(NodeServer server, string folder)
    {
        await using var client = new NodePeer("opcua-client.js");
        await client.AskAsync(
            "connect",
            new
            {
                url = server.Url,
                folder,
                policy = Policy,
            }
        );
        await client.AskAsync("subscribe", new { nodes = Ids.Select(id => $"ns=2;{id}"), intervalMs = PublishMs });
        var cpu = await CpuPerValueAsync(server, async () =>
        {
            var usage = await client.AskAsync("usage");
            return (usage.GetProperty("received").GetDouble(), usage.GetProperty("cpuSeconds").GetDouble());
        });
        await CountAsync(server, 0);
        await client.AskAsync("disconnect");
        return cpu;
    }

    private static async Task<double> OursAsync(NodeServer server, string pki)
    {
        await using var ingest = await Ingest.StartAsync(server.Url, pki);
        var cpu = await CpuPerValueAsync(server, () =>
            Task.FromResult(((double)ingest.Received, Environment.CpuUsage.TotalTime.TotalSeconds))
        );
        Console.WriteLine($"Steady link: {await ingest.TallyAsync(await CountAsync(server, 0))}");
        return cpu;
    }

    private static async Task SoakAsync(NodeServer server, string pki, int minutes)
    {
        await using var proxy = new FaultProxy(server.Port);
        await using var ingest = await Ingest.StartAsync(proxy.Url, pki);
        await CountAsync(server, ChangeMs);
        Console.WriteLine("| Minute | Cuts | Live heap | Working set |\n|---|---|---|---|");
        for (var (minute, cuts) = (1, 0); minute <= minutes; minute++)
        {
            for (var time = TimeSpan.Zero; time < TimeSpan.FromMinutes(1); time += BetweenCuts, cuts++)
            {
                proxy.Cut();
                await Task.Delay(BetweenCuts);
            }

            Console.WriteLine(
                $"| {minute} | {cuts} | {GC.GetTotalMemory(forceFullCollection: true) / 1e6:0.0} MB | {Environment.WorkingSet / 1e6:0} MB |"
            );
        }

        Console.WriteLine(
            $"With cuts: {await ingest.TallyAsync(await CountAsync(server, 0))}. Sessions open: {(await server.SessionsAsync()).Open}"
        );
    }

    /// <summary>The field link and telemetry of the product, and a listener that sees whether each counter goes up by one.</summary>
    private sealed class Ingest : IAsyncDisposable
    {
        private readonly Dictionary<string, double> _last = new(Tags);
        private readonly CancellationTokenSource _stopping = new();
        private readonly TelemetryStore _telemetry;
        private readonly Task _running;
        private long _skipped;

        private Ingest(Site site)
        {
            _telemetry = new TelemetryStore(site, TimeProvider.System);
            var events = new EventLog(TimeProvider.System, NullLogger.Instance);
            _running = Task.WhenAll(
                ListenAsync(),
                new OpcUaFieldLink(site, TimeProvider.System).RunAsync(_telemetry, events, _stopping.Token)
            );
        }

        public long Received { get; private set; }

        public static async Task<Ingest> StartAsync(Uri url, string pki)
        {
            var ingest = new Ingest(
                new Site
                {
                    Name = "Counters",
                    TimeZone = TimeZoneInfo.Utc,
                    ShortfallPrices = new ShortfallPrices(1, 1),
                    PkiFolder = pki,
                    Servers =
                    [
                        new FieldServer("plc", new(url))
                        {
                            SecurityPolicy = Policy,
                            PublishInterval = TimeSpan.FromMilliseconds(PublishMs),
                        },
                    ],
                    Tags = [.. Ids.Select(id => new Tag(new Signal(id, Quantity.PowerMw), "plc", NodeServer.NodeOf(id)))],
                }
            );
            for (var tries = 0; !ingest._telemetry.Links()[0].IsUp; tries++)
            {
                await Task.Delay(tries < 600 ? 100 : throw new TimeoutException(ingest._telemetry.Links()[0].Detail));
            }

            return ingest;
        }

        public async Task<string> TallyAsync(int lastCount)
        {
            await Task.Delay(TimeSpan.FromSeconds(5));
            return $"{Received:N0} values received, {_skipped + _last.Values.Sum(value => lastCount - value):N0} updates lost";
        }

        public async ValueTask DisposeAsync()
        {
            await _stopping.CancelAsync();
            await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _stopping.Dispose();
        }

        private void Note(string counter, double value)
        {
            ref var last = ref CollectionsMarshal.GetValueRefOrAddDefault(_last, counter, out var isKnown);
            _skipped += isKnown ? (long)Math.Max(0, value - last - 1) : 0;
            last = value;
        }

        private async Task ListenAsync()
        {
            using var listener = _telemetry.Stream.Listen();
            await foreach (var readings in listener.ReadAllAsync(_stopping.Token))
            {
                foreach (var (signal, value, _, _) in readings.Select(reading => reading.Sample))
                {
                    Note(signal.Asset, value);
                }

                Received += readings.Count;
            }
        }
    }
}
