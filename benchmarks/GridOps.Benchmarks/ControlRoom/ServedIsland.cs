using System.Diagnostics;
using System.Text.Json;
using GridOps.Cli;
using GridOps.SimulatedPlant;
using GridOps.Simulation;
using Grpc.Net.Client;

namespace GridOps.Benchmarks.ControlRoom;

/// <summary>The island sample on the real clock: its plant in this process, and <c>gridops serve</c> in automatic mode in another.</summary>
internal sealed class ServedIsland : IAsyncDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gridops-benchmark-");
    private readonly List<GrpcChannel> _channels = [];
    private readonly Lock _stepping = new();
    private ITimer? _steps;
    private Process? _process;
    private Uri? _url;
    private string _token = "";

    public PlantServers Servers { get; private set; } = null!;

    public TimeSpan ProcessorTime => _process!.TotalProcessorTime;

    /// <summary>Completes when the first setpoints are at the plant.</summary>
    public static async Task<ServedIsland> StartAsync()
    {
        var island = new ServedIsland();
        try
        {
            await island.ServeAsync();
            return island;
        }
        catch
        {
            await island.DisposeAsync();
            throw;
        }
    }

    /// <summary>On a connection of its own.</summary>
    public GrpcChannel Connect()
    {
        var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            DefaultRequestHeaders = { Authorization = new("Bearer", _token) },
        };
        _channels.Add(GrpcChannel.ForAddress(_url!, new GrpcChannelOptions { HttpClient = http, DisposeHttpClient = true }));
        return _channels[^1];
    }

    /// <summary>The server's tags show the trip when this returns.</summary>
    public void Trip(string asset)
    {
        Servers.Plant.Trip(asset);
        Step();
    }

    /// <exception cref="OperationCanceledException">Nothing came for a minute.</exception>
    public async Task NextSetpointAsync(long written)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (Servers.SetpointsWritten == written)
        {
            await Task.Delay(1, patience.Token);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _channels.ForEach(channel => channel.Dispose());
        _process?.Kill();
        await (_process?.WaitForExitAsync() ?? Task.CompletedTask);
        _process?.Dispose();
        await (_steps?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (Servers?.DisposeAsync() ?? ValueTask.CompletedTask);
        _folder.Delete(recursive: true);
    }

    private async Task ServeAsync()
    {
        var made = await TimedCommand.RunAsync("init", _folder.FullName, "--sample", "island");
        _token = made.Result.GetProperty("token").GetString()!;
        var (path, clock) = (Sites.PathOf(_folder.FullName), TimeProvider.System);
        var (site, now) = (Sites.Read(path), clock.GetUtcNow());
        var weather = SyntheticProfiles.Generate(site.TimeZone, now.AddDays(-1), now.AddDays(1));
        Servers = new PlantServers(site, new Plant(site, weather.Actual, now), clock, portOf: _ => 0);
        Servers.Start();
        _steps = clock.CreateTimer(_ => Step(), null, TimeSpan.Zero, TimeSpan.FromSeconds(1));

        var text = (await File.ReadAllTextAsync(path))
            .Replace(site.Servers[0].Endpoint.Url.OriginalString, Servers.Site.Servers[0].Endpoint.Url.OriginalString)
            .Replace("mode: advisory", "mode: automatic");
        await File.WriteAllTextAsync(path, text);
        _process = TimedCommand.Start("serve", path, "--listen", "127.0.0.1:0");
        var log = _process.StandardError.ReadToEndAsync();
        await foreach (var ready in JsonSerializer.DeserializeAsyncEnumerable<JsonElement>(_process.StandardOutput.BaseStream, true))
        {
            _url = new Uri(ready.GetProperty("grpcUrl").GetString()!);
            await NextSetpointAsync(written: 0);
            return;
        }

        throw new InvalidOperationException(await log);
    }

    private void Step()
    {
        lock (_stepping)
        {
            Servers.Advance();
        }
    }
}
