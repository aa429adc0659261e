using System.Net;
using System.Net.Sockets;
using GridOps.Domain.Signals;

namespace GridOps.Modbus;

/// <summary>
/// Just enough of a server for a simulator, on loopback. As a strict device does, it refuses a request that touches an address which it
/// does not have.
/// </summary>
/// <param name="port">Zero for any free one.</param>
internal sealed class ModbusServer(int port) : IAsyncDisposable
{
    private const int MaxConnections = 100;
    private const int MaxReadRegisters = 125;
    private const int MaxReadBits = 2000;

    private readonly Dictionary<(byte Unit, ModbusAddress Address), (ushort Word, bool IsWritable)> _words = [];
    private readonly HashSet<byte> _units = [];
    private readonly TcpListener _listener = new(IPAddress.Loopback, port);
    private readonly CancellationTokenSource _stopping = new();
    private Task _running = Task.CompletedTask;

    /// <summary>A client has written so many words from an address on. It is raised under <see cref="Lock"/>.</summary>
    public event Action<byte, ModbusAddress, int>? Written;

    /// <summary>No request is served while it is held.</summary>
    public Lock Lock { get; } = new();

    public Uri Url => new($"{FieldServer.ModbusScheme}://{_listener.LocalEndpoint}");

    public void Add(Place place, bool isWritable)
    {
        _units.Add(place.Unit);
        foreach (var key in Keys(place.Unit, place.Address, place.Count))
        {
            _words[key] = (0, isWritable || _words.GetValueOrDefault(key).IsWritable);
        }
    }

    public ushort[] Get(Place place)
    {
        lock (Lock)
        {
            return [.. Keys(place.Unit, place.Address, place.Count).Select(key => _words[key].Word)];
        }
    }

    public void Set(byte unit, ModbusAddress first, ushort[] words)
    {
        lock (Lock)
        {
            foreach (var (key, word) in Keys(unit, first, words.Length).Zip(words))
            {
                _words[key] = (word, _words[key].IsWritable);
            }
        }
    }

    /// <exception cref="SocketException">The port is taken.</exception>
    public void Start()
    {
        _listener.Start();
        _running = AcceptAsync(_stopping.Token);
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _listener.Dispose();
    }

    /// <summary>The reply to any bytes at all.</summary>
    internal byte[] Answer(byte unit, byte[] pdu)
    {
        var function = (Function)pdu[0];
        if (!_units.Contains(unit))
        {
            return Refusal(pdu, Status.GatewayTargetFailedToRespond);
        }

        if (!Enum.IsDefined(function) || pdu.Length < 5)
        {
            return Refusal(pdu, Enum.IsDefined(function) ? Status.IllegalDataValue : Status.IllegalFunction);
        }

        var fields = Words.FromBytes(pdu.AsSpan(1, 4));
        lock (Lock)
        {
            return function < Function.WriteCoil
                ? Read(unit, pdu, new ModbusAddress((ModbusTable)function, fields[0]), fields[1])
                : Write(unit, pdu, fields[0], WordsIn(pdu, fields[1]));
        }
    }

    private static IEnumerable<(byte, ModbusAddress)> Keys(byte unit, ModbusAddress first, int count) =>
        Enumerable.Range(first.Number, count).Select(number => (unit, first with { Number = number }));

    private static byte[] Refusal(byte[] pdu, Status status) => [(byte)(pdu[0] | Request.ExceptionFlag), (byte)status];

    /// <summary>Those that a write carries; none where it is malformed.</summary>
    private static ushort[] WordsIn(byte[] pdu, ushort field)
    {
        var size = pdu.Length > 6 && pdu[5] == pdu.Length - 6 ? pdu[5] : -1;
        return (Function)pdu[0] switch
        {
            Function.WriteCoil when pdu.Length == 5 && field is 0 or Request.CoilOn => [(ushort)Math.Sign(field)],
            Function.WriteRegister when pdu.Length == 5 => [field],
            Function.WriteCoils when size == (field + 7) / 8 => Words.Unpack(pdu[6..], field),
            Function.WriteRegisters when size == 2 * field => Words.FromBytes(pdu.AsSpan(6)),
            _ => [],
        };
    }

    private byte[] Read(byte unit, byte[] pdu, ModbusAddress first, int count)
    {
        if (pdu.Length != 5 || count < 1 || count > (first.IsBit ? MaxReadBits : MaxReadRegisters))
        {
            return Refusal(pdu, Status.IllegalDataValue);
        }

        if (!Keys(unit, first, count).All(_words.ContainsKey))
        {
            return Refusal(pdu, Status.IllegalDataAddress);
        }

        var words = Keys(unit, first, count).Select(key => _words[key].Word).ToArray();
        var bytes = first.IsBit ? Words.Pack(words) : Words.ToBytes(words);
        return [pdu[0], (byte)bytes.Length, .. bytes];
    }

    private byte[] Write(byte unit, byte[] pdu, int number, ushort[] words)
    {
        var first = new ModbusAddress(
            (Function)pdu[0] is Function.WriteCoil or Function.WriteCoils ? ModbusTable.Coil : ModbusTable.Holding,
            number
        );
        if (words.Length == 0 || !Keys(unit, first, words.Length).All(key => _words.GetValueOrDefault(key).IsWritable))
        {
            return Refusal(pdu, words.Length == 0 ? Status.IllegalDataValue : Status.IllegalDataAddress);
        }

        Set(unit, first, words);
        Written?.Invoke(unit, first, words.Length);
        return pdu[..5];
    }

    private async Task AcceptAsync(CancellationToken cancellation)
    {
        var connections = new List<Task>();
        try
        {
            while (true)
            {
                var socket = await _listener.AcceptSocketAsync(cancellation);
                connections.RemoveAll(connection => connection.IsCompleted);
                if (connections.Count < MaxConnections)
                {
                    connections.Add(ServeAsync(socket, cancellation));
                }
                else
                {
                    socket.Dispose();
                }
            }
        }
        finally
        {
            await Task.WhenAll(connections);
        }
    }

    private async Task ServeAsync(Socket socket, CancellationToken cancellation)
    {
        socket.NoDelay = true;
        await using var stream = new NetworkStream(socket, ownsSocket: true);
        try
        {
            while (true)
            {
                var request = await Frame.ReadAsync(stream, cancellation);
                await stream.WriteAsync((request with { Pdu = Answer(request.Unit, request.Pdu) }).ToBytes(), cancellation);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client has gone, or the server is stopping.
        }
    }
}
