using System.Text.Json;

namespace GridOps.Interop;

/// <summary>A request as the server took it. Only a write that it carried out has words.</summary>
internal sealed record ModbusRequest(int Unit, int Function, int First, int Count, int[] Words);

/// <summary>libmodbus on loopback, by way of tests/modbus/server.py. A unit exists once something has been put in it.</summary>
internal sealed class LibmodbusServer : IAsyncDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private NodePeer? _peer;

    public int Port { get; } = Loopback.FreePort();

    public string Url => Invariant($"modbus://127.0.0.1:{Port}");

    public static async Task<LibmodbusServer> StartAsync()
    {
        var server = new LibmodbusServer();
        await server.RestartAsync();
        await server.ListenAsync();
        return server;
    }

    /// <summary>A new process with no units, which does not listen yet.</summary>
    public async Task RestartAsync()
    {
        await DisposeAsync();
        _peer = new NodePeer("python3", Path.Combine(Checkout.Root, "tests", "modbus", "server.py"));
    }

    public Task ListenAsync(int? port = null) => AskAsync("listen", new { port = port ?? Port });

    public Task PutAsync(int unit, string table, int first, params int[] words) =>
        AskAsync("put", new { unit, table, first, words = words.Select(word => word & 0xFFFF) });

    public async Task<int[]> GetAsync(int unit, int first, int count = 1, string table = "holding") =>
        (await AskAsync("get", new { unit, table, first, count })).Deserialize<int[]>()!;

    /// <summary>With the unit, and any fields of the script's class Unit.</summary>
    public Task BehaveAsync(object quirks) => AskAsync("behave", quirks);

    /// <summary>Those since the last call.</summary>
    public async Task<List<ModbusRequest>> RequestsAsync() =>
        (await AskAsync("requests")).Deserialize<List<ModbusRequest>>(JsonSerializerOptions.Web)!;

    public ValueTask DisposeAsync() => Interlocked.Exchange(ref _peer, null)?.DisposeAsync() ?? ValueTask.CompletedTask;

    private async Task<JsonElement> AskAsync(string name, object? args = null)
    {
        await _turn.WaitAsync();
        try
        {
            return await _peer!.AskAsync(name, args);
        }
        finally
        {
            _turn.Release();
        }
    }
}
