using System.Net;
using System.Net.Sockets;

namespace GridOps.Interop.Live;

/// <summary>A TCP link on loopback that can be pulled out: nothing then gets through, and neither end is told.</summary>
internal sealed class Cable : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _ending = new();

    public Cable(int serverPort)
    {
        _listener.Start();
        _ = AcceptAsync(serverPort, _ending.Token);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>What was sent meanwhile arrives late, as TCP would have it.</summary>
    public bool IsCut { get; set; }

    public void Dispose()
    {
        _ending.Cancel();
        _listener.Dispose();
    }

    private async Task AcceptAsync(int serverPort, CancellationToken ending)
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(ending), serverPort, ending);
        }
    }

    private async Task RelayAsync(TcpClient client, int serverPort, CancellationToken ending)
    {
        using var near = client;
        using var far = new TcpClient { NoDelay = near.NoDelay = true };
        await far.ConnectAsync(IPAddress.Loopback, serverPort, ending);
        await Task.WhenAny(PumpAsync(near.GetStream(), far.GetStream(), ending), PumpAsync(far.GetStream(), near.GetStream(), ending));
    }

    private async Task PumpAsync(Stream from, Stream to, CancellationToken ending)
    {
        var buffer = new byte[65_536];
        for (var count = 1; count > 0; await to.WriteAsync(buffer.AsMemory(0, count), ending))
        {
            count = await from.ReadAsync(buffer, ending);
            while (IsCut)
            {
                await Task.Delay(20, ending);
            }
        }
    }
}
