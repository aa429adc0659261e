using System.Buffers.Binary;

namespace GridOps.OpcUa.Transport;

/// <summary>
/// Pads, signs and encrypts the chunks that go one way, and undoes it (OPC 10000-6, 6.7.2). The signature covers the whole chunk;
/// encryption covers all but its headers. This base class is the policy None.
/// </summary>
internal class ChunkProtection
{
    public static ChunkProtection None { get; } = new();

    protected virtual int SignatureSize => 0;

    protected virtual bool Encrypts => false;

    protected virtual int PlainBlockSize => 1;

    protected virtual int CipherBlockSize => 1;

    /// <summary>Under a key of more than 2048 bits, the size of the padding takes a second byte.</summary>
    private int PaddingSizeBytes =>
        !Encrypts ? 0
        : CipherBlockSize > 256 ? 2
        : 1;

    /// <summary>The most that fits between the headers and the padding of a chunk.</summary>
    public int MaxPayload(int chunkSize, int headerSize) =>
        ((chunkSize - headerSize) / CipherBlockSize * PlainBlockSize) - SignatureSize - PaddingSizeBytes;

    /// <summary>Returns the chunk, with its size filled in.</summary>
    public byte[] Seal(ReadOnlySpan<byte> headers, ReadOnlySpan<byte> payload)
    {
        var unpadded = payload.Length + PaddingSizeBytes + SignatureSize;
        var blocks = (unpadded + PlainBlockSize - 1) / PlainBlockSize;
        var padding = (blocks * PlainBlockSize) - unpadded;
        byte[] chunk = [.. headers, .. payload, .. new byte[PaddingSizeBytes + padding + SignatureSize]];
        BinaryPrimitives.WriteInt32LittleEndian(chunk.AsSpan(4), headers.Length + (blocks * CipherBlockSize));

        var signed = chunk.AsSpan(..^SignatureSize);
        signed[(headers.Length + payload.Length)..].Fill((byte)padding);
        if (PaddingSizeBytes == 2)
        {
            signed[^1] = (byte)(padding >> 8);
        }

        Sign(signed).CopyTo(chunk.AsSpan(signed.Length));
        return Encrypts ? [.. chunk.AsSpan(0, headers.Length), .. Encrypt(chunk.AsSpan(headers.Length))] : chunk;
    }

    /// <summary>Returns the payload. Nothing behind the headers is looked at, not even the padding, until the signature holds.</summary>
    public ReadOnlyMemory<byte> Open(byte[] chunk, int headerSize)
    {
        if (Encrypts)
        {
            var isWhole = chunk.Length > headerSize && (chunk.Length - headerSize) % CipherBlockSize == 0;
            chunk = [.. chunk.AsSpan(0, headerSize), .. (isWhole ? Decrypt(chunk.AsSpan(headerSize)) : null) ?? throw Forged()];
        }

        var end = chunk.Length - SignatureSize;
        if (end < headerSize + PaddingSizeBytes || !Verify(chunk.AsSpan(0, end), chunk.AsSpan(end)))
        {
            throw Forged();
        }

        if (Encrypts)
        {
            var low = chunk[end - PaddingSizeBytes];
            var padding = PaddingSizeBytes == 2 ? (chunk[end - 1] << 8) | low : low;
            end -= padding + PaddingSizeBytes;
            if (end < headerSize || chunk.AsSpan(end, padding + 1).ContainsAnyExcept(low))
            {
                throw Forged();
            }
        }

        return chunk.AsMemory(headerSize..end);
    }

    protected virtual byte[] Sign(ReadOnlySpan<byte> data) => [];

    protected virtual bool Verify(ReadOnlySpan<byte> data, ReadOnlySpan<byte> signature) => true;

    protected virtual byte[] Encrypt(ReadOnlySpan<byte> plain) => plain.ToArray();

    /// <summary>Null where it cannot be decrypted.</summary>
    protected virtual byte[]? Decrypt(ReadOnlySpan<byte> cipher) => cipher.ToArray();

    /// <summary>One error for every cause, which tells a forger nothing.</summary>
    private static UaException Forged() => new(StatusCode.BadSecurityChecksFailed, "A chunk failed its signature check");
}
