using GridOps.Cli;
using GridOps.SimulatedPlant;
using GridOps.Simulation;

namespace GridOps.Tests.Devices;

/// <summary>The site with every form of tag, served by the simulator in real time, and a site file for it.</summary>
internal sealed class SimulatedDevices : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly PeriodicTimer _steps = new(TimeSpan.FromMilliseconds(50));
    private readonly string _text;
    private readonly Task _running;

    /// <param name="edit">Changes the site file, for the plant too.</param>
    public SimulatedDevices(Func<string, string>? edit = null)
    {
        var now = TimeProvider.System.GetUtcNow();
        var text = File.ReadAllText(Repository.PathOf("tests/cases/devices/site.yaml"));
        _text = (edit?.Invoke(text) ?? text)
            .Replace(":5020", Invariant($":{ModbusPort}"))
            .Replace(":4840", Invariant($":{Loopback.FreePort()}"));
        Site = Sites.Read(SiteFile());
        Servers = new PlantServers(Site, new Plant(Site, Steady(0.5, pv: 0.5, around: now), now), TimeProvider.System, server =>
            server.Endpoint.Url.Port
        );
        Servers.Start();
        Servers.Advance();
        _running = RunAsync();
    }

    public int ModbusPort { get; } = Loopback.FreePort();

    public Site Site { get; }

    public PlantServers Servers { get; }

    public double At(string signal) => Servers.Plant.Values()[Bench.SignalOf(signal)];

    /// <summary>With a slip that the plant does not share.</summary>
    public string SiteFile(string right = "version", string wrong = "version") => _scratch.Write("site.yaml", _text.Replace(right, wrong));

    public async ValueTask DisposeAsync()
    {
        _steps.Dispose();
        await _running;
        await Servers.DisposeAsync();
        _scratch.Dispose();
    }

    private async Task RunAsync()
    {
        while (await _steps.WaitForNextTickAsync())
        {
            Servers.Advance();
        }
    }
}
