using System.Collections.Concurrent;
using GridOps.Cli;
using GridOps.Cli.Commands;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.SimulatedPlant;
using GridOps.Simulation;

namespace GridOps.Interop.Live;

/// <summary>A setpoint as the plant took it.</summary>
/// <param name="Setpoint">What it was.</param>
/// <param name="Leadership">The number that came with it.</param>
/// <param name="At">A timestamp.</param>
/// <param name="Switches">It tells a unit to start or stop.</param>
/// <param name="IsRepeat">The unit had already been told so, and had not yet done it.</param>
internal sealed record Obeyed(Setpoint Setpoint, long Leadership, long At, bool Switches, bool IsRepeat);

/// <summary>A small, quick site in a folder, with its plant running in real time and keeping a record, for real processes to serve.</summary>
internal sealed class LiveSite : IAsyncDisposable
{
    public const string Spare = "spare";

    private readonly PeriodicTimer _steps = new(TimeSpan.FromMilliseconds(100));
    private readonly ConcurrentBag<ServeProcess> _processes = [];
    private readonly Task _running;

    private LiveSite(string? journal, string dayAhead, string intraday, string lag)
    {
        var (now, port) = (TimeProvider.System.GetUtcNow(), PlantPort);
        File.WriteAllText(
            SitePath,
            Invariant(
                $$"""
                version: 1
                name: Live
                time_zone: UTC
                mode: automatic
                {{(journal is null ? "" : $"journal: {journal}")}}
                schedule: {day_ahead: "{{dayAhead}}", intraday: {{intraday}}, real_time: 250ms}
                solver: {gap: 0.2}
                servers:
                  plc:
                    url: opc.tcp://127.0.0.1:{{port}}
                    security: none
                    publish_interval: {{lag}}
                    tag_pattern: ns=2;s={asset}.{signal}
                    heartbeat: ns=2;s=beat
                    fence: {leadership: ns=2;s=leadership, expiry: ns=2;s=expiry}
                units:
                  main: {min_mw: 0.1, max_mw: 2, cost: {linear_per_mwh: 100}, must_run: true}
                  {{Spare}}: {min_mw: 0.1, max_mw: 0.5, cost: {fixed_per_h: 20, linear_per_mwh: 300}, start_delay: 1s, ramp_mw_per_min: 12}
                storage:
                  battery: {capacity_mwh: 1, max_charge_mw: 0.2, max_discharge_mw: 0.2}
                loads:
                  town: {peak_mw: 1}
                """
            )
        );

        // The load never rests, so that every dispatch has something to write.
        var load = new TimeSeries([
            .. Enumerable.Range(-1, 1000).Select(step => new TimePoint(now.AddSeconds(10 * step), step % 2 == 0 ? 0.6 : 0.62)),
        ]);
        var site = Sites.Read(SitePath);
        Servers = new PlantServers(
            site,
            new Plant(site, new Profiles(load, TimeSeries.Empty, TimeSeries.Empty), now),
            TimeProvider.System,
            _ => port
        );
        Servers.Obeying += Note;
        Servers.Start();
        _running = RunAsync();
    }

    public string Folder { get; } = Directory.CreateTempSubdirectory("gridops-live-").FullName;

    public string SitePath => Path.Combine(Folder, "site.yaml");

    public PlantServers Servers { get; }

    public int PlantPort { get; } = Loopback.FreePort();

    public ConcurrentQueue<Obeyed> Record { get; } = new();

    /// <summary>Of an admin.</summary>
    public string Token { get; private set; } = "";

    /// <summary>Of the last setpoint that the plant took.</summary>
    public long Leadership => Record.LastOrDefault()?.Leadership ?? 0;

    public bool IsSpareRunning => Servers.Plant.Values()[new Signal(Spare, Quantity.Running)] != 0;

    /// <param name="journal">Null for SQLite.</param>
    /// <param name="dayAhead">By default so rare that it is out of the way.</param>
    /// <param name="intraday">A duration.</param>
    /// <param name="lag">How late a reading may be.</param>
    public static async Task<LiveSite> CreateAsync(
        string? journal = null,
        string dayAhead = "59 23 29 2 *",
        string intraday = "3s",
        string lag = "50ms"
    )
    {
        var site = new LiveSite(journal, dayAhead, intraday, lag);
        site.Token = await AccessCommands.WithKeysAsync(journal ?? JournalOptions.Beside(site.SitePath), async keys =>
            await keys.CreateTokenAsync(Order.CommandLine, "admin", Role.Admin) ?? ""
        );
        return site;
    }

    /// <summary>It is killed with the site, unless it has ended.</summary>
    public ServeProcess Launch(params string[] options) => LaunchFrom(SitePath, options);

    public ServeProcess LaunchFrom(string sitePath, string[] options, Dictionary<string, string>? environment = null)
    {
        var process = new ServeProcess(sitePath, Token, options, environment);
        _processes.Add(process);
        return process;
    }

    public async Task<ServeProcess> ServeAsync(params string[] options) => await Launch(options).ReadyAsync();

    /// <summary>Returns the first setpoint of a leader after the given one.</summary>
    public async Task<Obeyed> SuccessorAsync(long leadership)
    {
        await Programs.UntilAsync(() => Leadership > leadership, "a new leader writes to the plant");
        return Record.First(each => each.Leadership > leadership);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var process in _processes)
        {
            await process.DisposeAsync();
        }

        _steps.Dispose();
        await _running;
        await Servers.DisposeAsync();
        Directory.Delete(Folder, recursive: true);
    }

    private void Note(Setpoint setpoint, long leadership)
    {
        var (values, signal) = (Servers.Plant.Values(), setpoint.Signal);
        var switches = signal.Quantity == Quantity.RunCommand && values[signal with { Quantity = Quantity.Running }] != setpoint.Value;
        Record.Enqueue(
            new Obeyed(setpoint, leadership, TimeProvider.System.GetTimestamp(), switches, switches && values[signal] == setpoint.Value)
        );
    }

    private async Task RunAsync()
    {
        while (await _steps.WaitForNextTickAsync())
        {
            Servers.Advance();
        }
    }
}
