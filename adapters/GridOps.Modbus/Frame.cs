using System.Buffers.Binary;

namespace GridOps.Modbus;

/// <summary>A request or a reply with its MBAP header (Modbus Messaging on TCP/IP Implementation Guide, 3.1.3).</summary>
internal sealed record Frame(ushort Transaction, byte Unit, byte[] Pdu)
{
    public const int DefaultPort = 502;

    private const int HeaderSize = 7;
    private const int MaxPduSize = 253;

    /// <exception cref="IOException">The stream has ended, or its bytes are no frame. Nothing after them can be believed.</exception>
    public static async ValueTask<Frame> ReadAsync(Stream stream, CancellationToken cancellation)
    {
        var header = new byte[HeaderSize];
        await stream.ReadExactlyAsync(header, cancellation);
        var protocol = BinaryPrimitives.ReadUInt16BigEndian(header.AsSpan(2));
        var pduSize = BinaryPrimitives.ReadUInt16BigEndian(header.AsSpan(4)) - 1;
        if (protocol != 0 || pduSize is < 1 or > MaxPduSize)
        {
            throw new IOException("the other side does not speak Modbus TCP");
        }

        var pdu = new byte[pduSize];
        await stream.ReadExactlyAsync(pdu, cancellation);
        return new Frame(BinaryPrimitives.ReadUInt16BigEndian(header), header[^1], pdu);
    }

    public byte[] ToBytes() => [.. Words.ToBytes([Transaction, 0, (ushort)(Pdu.Length + 1)]), Unit, .. Pdu];
}
