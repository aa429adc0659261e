using GridOps.OpcUa;

namespace GridOps.Tests.OpcUa;

/// <summary>One node-opcua server for all the tests of a class.</summary>
public sealed class SharedServer : IAsyncLifetime
{
    internal static readonly ServerVariable Level = new("s=Level", "Double", 4.25, Writable: true);

    internal NodeServer Server { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Server = await NodeServer.StartAsync(new ServerSettings(Level));

    public ValueTask DisposeAsync() => Server.DisposeAsync();
}

internal static class Clients
{
    public static ExpandedNodeId Node(string id) => ExpandedNodeId.Parse(NodeServer.NodeOf(id));

    /// <summary>With the server's certificate in the trusted folder.</summary>
    public static ConnectionOptions Trusting(this Scratch scratch, NodeServer server, Uri? url = null)
    {
        var pki = new PkiStore(scratch.PathOf("pki"));
        pki.Trust(server.Certificate);
        return new ConnectionOptions(url ?? server.Url, pki) { Timeout = Seconds(30) };
    }

    public static async Task<UaClient> ConnectAsync(this ConnectionOptions options)
    {
        var client = new UaClient(options);
        try
        {
            await client.ConnectAsync(resume: false, Stop);
            return client;
        }
        catch
        {
            await client.DisposeAsync();
            throw;
        }
    }

    public static async Task<double?> LevelAsync(this UaClient client) =>
        (await client.ReadAsync([Node("s=Level")], Stop))[0].Value.AsNumber();

    /// <summary>Connects, reads and leaves.</summary>
    public static async Task AssertReadsAsync(this ConnectionOptions options)
    {
        await using var client = await options.ConnectAsync();
        Assert.Equal(4.25, await client.LevelAsync());
    }

    public static async Task<UaException> AssertRefusedAsync(this ConnectionOptions options, StatusCode status)
    {
        var error = await Assert.ThrowsAsync<UaException>(options.ConnectAsync);
        Assert.True(error.Status == status, error.Message);
        return error;
    }
}
