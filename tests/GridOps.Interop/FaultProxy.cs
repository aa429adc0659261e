using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace GridOps.Interop;

/// <summary>Relays OPC UA or Modbus frames between a client and a server on loopback, and does to them what bad links do.</summary>
internal sealed class FaultProxy : IAsyncDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<Relay, bool> _relays = new();
    private readonly int _serverPort;
    private readonly Task _accepting;

    public FaultProxy(int serverPort)
    {
        _serverPort = serverPort;
        _listener.Start();
        _accepting = AcceptAsync();
    }

    public Uri Url => Loopback.OpcUrl(((IPEndPoint)_listener.LocalEndpoint).Port);

    /// <summary>What the client gets in place of each frame from the server.</summary>
    public Func<byte[], byte[][]> FromServer { get; set; } = frame => [frame];

    /// <summary>Sees each frame from the client.</summary>
    public Action<byte[]>? FromClient { get; set; }

    public bool IsModbus { get; init; }

    /// <summary>While it is set, new connections are closed at once.</summary>
    public bool IsDown { get; set; }

    public static bool IsOfType(byte[] frame, string type) => System.Text.Encoding.ASCII.GetString(frame, 0, 3) == type;

    /// <summary>Closes the connections that are open, at both ends.</summary>
    public void Cut() => _relays.Keys.ToList().ForEach(relay => relay.Dispose());

    /// <summary>Drops all that the open connections carry from now on, and tells neither end.</summary>
    public void Mute() => _relays.Keys.ToList().ForEach(relay => relay.IsMute = true);

    public async ValueTask DisposeAsync()
    {
        _listener.Dispose();
        await _accepting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Cut();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(new Relay(await _listener.AcceptTcpClientAsync(), IsModbus));
        }
    }

    private async Task RelayAsync(Relay relay)
    {
        _relays[relay] = true;
        if (!IsDown)
        {
            await relay.RunAsync(_serverPort, frame => FromServer(frame), Observed).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // A half-open link leaves the far end waiting, until the proxy goes.
        if (!relay.IsMute)
        {
            relay.Dispose();
            _relays.TryRemove(relay, out _);
        }

        byte[][] Observed(byte[] frame)
        {
            FromClient?.Invoke(frame);
            return [frame];
        }
    }

    private sealed class Relay(TcpClient client, bool isModbus) : IDisposable
    {
        private readonly TcpClient _server = new() { NoDelay = true };

        public bool IsMute { get; set; }

        public async Task RunAsync(int serverPort, Func<byte[], byte[][]> fromServer, Func<byte[], byte[][]> fromClient)
        {
            client.NoDelay = true;
            await _server.ConnectAsync(IPAddress.Loopback, serverPort);
            await Task.WhenAny(
                PumpAsync(_server.GetStream(), client.GetStream(), fromServer),
                PumpAsync(client.GetStream(), _server.GetStream(), fromClient)
            );
        }

        public void Dispose()
        {
            client.Dispose();
            _server.Dispose();
        }

        private async Task PumpAsync(Stream from, Stream to, Func<byte[], byte[][]> change)
        {
            var header = new byte[8];
            while (true)
            {
                await from.ReadExactlyAsync(header);
                var frame = new byte[isModbus ? 6 + (header[4] << 8) + header[5] : BitConverter.ToInt32(header, 4)];
                header.CopyTo(frame, 0);
                await from.ReadExactlyAsync(frame.AsMemory(header.Length));
                foreach (var changed in IsMute ? [] : change(frame))
                {
                    await to.WriteAsync(changed);
                }
            }
        }
    }
}
