using System.Collections.Concurrent;
using System.Text.Json;

namespace GridOps.Tests.Safety;

/// <summary>The node-opcua plant of tests/node/opcua-plant.js, which holds the islands of many cases at once.</summary>
public sealed class NodePlant : IAsyncLifetime
{
    private readonly Scratch _scratch = new();
    private readonly NodePeer _peer = new("opcua-plant.js");
    private readonly SemaphoreSlim _turn = new(1);
    private readonly ConcurrentDictionary<string, Lazy<Task>> _cases = [];
    private readonly int _port = Loopback.FreePort();

    public Uri Url => Loopback.OpcUrl(_port);

    public async ValueTask InitializeAsync() => await AskAsync("start", new { port = _port, folder = _scratch.Folder });

    public async Task<JsonElement> AskAsync(string name, object args)
    {
        await _turn.WaitAsync();
        try
        {
            return await _peer.AskAsync(name, args);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Begins a case, unless that has been done.</summary>
    public Task Begin(string name, Func<Task> play) => _cases.GetOrAdd(name, _ => new Lazy<Task>(() => Task.Run(play))).Value;

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_cases.Values.Select(each => each.Value)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _peer.DisposeAsync();
        _scratch.Dispose();
    }
}
