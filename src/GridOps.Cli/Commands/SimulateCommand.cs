using System.CommandLine;
using System.Net.Sockets;
using GridOps.Cli.Demo;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Modbus;
using GridOps.OpcUa;
using GridOps.SimulatedPlant;

namespace GridOps.Cli.Commands;

internal static class SimulateCommand
{
    private static readonly TimeSpan Step = TimeSpan.FromSeconds(1);

    public static Command Create()
    {
        var (path, options) = (Sites.Argument(), new ScenarioOptions());
        var command = new Command("simulate", "Serve a simulated plant at a site's server addresses, in real time, until interrupted.")
        {
            path,
        };
        return options
            .AddTo(command)
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var (site, clock) = (Sites.Read(args.GetRequiredValue(path)), TimeProvider.System);
                    if (site.Servers.All(server => server.IsGateway))
                    {
                        throw new UsageException("The site file names no OPC UA or Modbus server, so there is nothing to serve.");
                    }

                    var scenario = options.Read(args, site, _ => null, terminal, cancellation).PlayedFrom(clock.GetUtcNow(), site.TimeZone);
                    scenario.ListFaults(terminal);
                    await using var servers = new PlantServers(site, scenario.PlantOf(site), clock, PortOf);
                    try
                    {
                        servers.Start();
                    }
                    catch (SocketException error)
                    {
                        throw new IOException($"Cannot listen at {UrlsOf(site)}: {error.Message}");
                    }

                    terminal.Note($"Simulating {site.Name} at {UrlsOf(servers.Site)}");
                    using var steps = new PeriodicTimer(Step, clock);
                    await using var stop = cancellation.Register(steps.Dispose);
                    while (await steps.WaitForNextTickAsync(CancellationToken.None) && clock.GetUtcNow() + Step < scenario.End)
                    {
                        scenario.TripWhatIsDue(servers.Plant, clock.GetUtcNow());
                        servers.Advance();
                    }

                    return AccountReport.Show(terminal, servers, plans: null);
                }
            );
    }

    private static string UrlsOf(Site site) =>
        string.Join(", ", site.Servers.Where(each => !each.IsGateway).Select(each => each.Endpoint.Url.OriginalString));

    private static int PortOf(FieldServer server) =>
        server.Endpoint.Url is { IsLoopback: true } url
            ? (url.Port >= 0 ? url.Port : server.Modbus is null ? ConnectionOptions.DefaultPort : Frame.DefaultPort)
            : throw new UsageException(
                $"servers.{server.Name}.url: the simulator listens on loopback only, such as opc.tcp://127.0.0.1:4840."
            );
}
