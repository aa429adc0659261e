using System.Buffers.Binary;
using System.Text;
using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Transport;

/// <summary>The first three bytes of a frame, read as a little-endian number.</summary>
internal enum FrameType
{
    Hello = 'H' | ('E' << 8) | ('L' << 16),
    Acknowledge = 'A' | ('C' << 8) | ('K' << 16),
    Error = 'E' | ('R' << 8) | ('R' << 16),
    Open = 'O' | ('P' << 8) | ('N' << 16),
    Message = 'M' | ('S' << 8) | ('G' << 16),
    Close = 'C' | ('L' << 8) | ('O' << 16),
}

/// <summary>What each side announces in its Hello or Acknowledge. Zero means no limit.</summary>
internal sealed record TransportLimits(
    uint ProtocolVersion,
    uint ReceiveBufferSize,
    uint SendBufferSize,
    uint MaxMessageSize,
    uint MaxChunkCount
)
{
    public static TransportLimits Own { get; } = new(0, 65_535, 65_535, 4 << 20, 4096);
}

internal sealed record Hello(TransportLimits Limits, string? EndpointUrl);

internal sealed record Error(StatusCode Status, string? Reason)
{
    /// <summary>The reason is the peer's text, so it is cut short and kept to one line.</summary>
    public UaException ToException(string action) =>
        new(
            Status,
            string.IsNullOrWhiteSpace(Reason) ? action : $"{action}: {string.Concat(Reason.Take(200).Where(c => !char.IsControl(c)))}"
        );
}

/// <summary>The frames of the OPC UA Connection Protocol (OPC 10000-6, 7.1) on a stream.</summary>
internal sealed class FrameStream(Stream stream) : IDisposable
{
    public const int HeaderSize = 8;
    public const byte Final = (byte)'F';
    public const byte Intermediate = (byte)'C';
    public const byte Abort = (byte)'A';

    /// <summary>The smallest buffer that the standard allows.</summary>
    private const int MinBufferSize = 8192;
    private const int MaxUrlSize = 4096;

    private readonly byte[] _header = new byte[HeaderSize];

    public TransportLimits Own { get; init; } = TransportLimits.Own;

    public TransportLimits Peer { get; private set; } = TransportLimits.Own;

    public int MaxChunkSize => (int)Math.Min(Peer.ReceiveBufferSize, Own.SendBufferSize);

    public static FrameType TypeOf(ReadOnlySpan<byte> frame) => (FrameType)(BinaryPrimitives.ReadInt32LittleEndian(frame) & 0xFF_FFFF);

    public static void WriteHeader(Span<byte> frame, FrameType type, byte chunkType, int size)
    {
        BinaryPrimitives.WriteInt32LittleEndian(frame, (int)type | (chunkType << 24));
        BinaryPrimitives.WriteInt32LittleEndian(frame[4..], size);
    }

    public async Task SayHelloAsync(Uri url, CancellationToken cancellation)
    {
        await WriteAsync(FrameType.Hello, new Hello(Own, url.OriginalString), cancellation);
        var limits = await ReadAsync<TransportLimits>(FrameType.Acknowledge, cancellation);
        Agree(limits, limits.ReceiveBufferSize);
    }

    public async Task AnswerHelloAsync(CancellationToken cancellation)
    {
        var hello = await ReadAsync<Hello>(FrameType.Hello, cancellation);
        if (Encoding.UTF8.GetByteCount(hello.EndpointUrl ?? "") > MaxUrlSize)
        {
            throw new UaException(StatusCode.BadTcpEndpointUrlInvalid, Invariant($"The URL is over {MaxUrlSize} bytes"));
        }

        Agree(hello.Limits, Math.Min(hello.Limits.ReceiveBufferSize, hello.Limits.SendBufferSize));
        var receiveSize = Math.Min(Peer.SendBufferSize, Own.ReceiveBufferSize);
        var limits = Own with { ReceiveBufferSize = receiveSize, SendBufferSize = (uint)MaxChunkSize };
        await WriteAsync(FrameType.Acknowledge, limits, cancellation);
    }

    /// <summary>A whole frame, with its header. An Error frame is thrown.</summary>
    public async Task<byte[]> ReadAsync(CancellationToken cancellation)
    {
        await stream.ReadExactlyAsync(_header, cancellation);
        if (!Enum.IsDefined(TypeOf(_header)) || _header[3] is not (Final or Intermediate or Abort))
        {
            throw new UaException(StatusCode.BadTcpMessageTypeInvalid, "The other side does not speak OPC UA");
        }

        var size = BinaryPrimitives.ReadUInt32LittleEndian(_header.AsSpan(4));
        if (size < HeaderSize || size > Own.ReceiveBufferSize)
        {
            var limit = Own.ReceiveBufferSize;
            throw new UaException(StatusCode.BadTcpMessageTooLarge, Invariant($"A chunk claims {size} bytes; the limit is {limit}"));
        }

        var frame = new byte[size];
        _header.CopyTo(frame, 0);
        await stream.ReadExactlyAsync(frame.AsMemory(HeaderSize), cancellation);
        return TypeOf(frame) == FrameType.Error
            ? throw new UaReader(frame.AsMemory(HeaderSize)).Read<Error>().ToException("The other side ended the connection")
            : frame;
    }

    public ValueTask WriteAsync(byte[] frame, CancellationToken cancellation) => stream.WriteAsync(frame, cancellation);

    public ValueTask WriteAsync(FrameType type, object content, CancellationToken cancellation)
    {
        var writer = new UaWriter();
        writer.WriteRaw(stackalloc byte[HeaderSize]);
        writer.Write(content);
        var frame = writer.ToArray();
        WriteHeader(frame, type, Final, frame.Length);
        return WriteAsync(frame, cancellation);
    }

    public void Dispose() => stream.Dispose();

    private async Task<T> ReadAsync<T>(FrameType expected, CancellationToken cancellation)
    {
        var frame = await ReadAsync(cancellation);
        return TypeOf(frame) == expected
            ? new UaReader(frame.AsMemory(HeaderSize)).Read<T>()
            : throw new UaException(StatusCode.BadTcpMessageTypeInvalid, $"The connection began with {TypeOf(frame)}, not {expected}");
    }

    private void Agree(TransportLimits peer, uint bufferSize) =>
        Peer =
            bufferSize >= MinBufferSize
                ? peer
                : throw new UaException(
                    StatusCode.BadTcpNotEnoughResources,
                    Invariant($"The other side's buffer is under {MinBufferSize} bytes")
                );
}
