using System.Buffers;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Security;

namespace GridOps.OpcUa.Transport;

/// <summary>A whole message, or the reason why its sender gave it up.</summary>
internal sealed record Message(FrameType Type, uint ChannelId, uint RequestId, ReadOnlyMemory<byte> Body, Error? Abort = null);

/// <summary>The keys of one period of a channel's life.</summary>
internal sealed record ChannelToken(uint Id, TimeSpan Lifetime, ChunkProtection Sending, ChunkProtection Receiving);

/// <summary>Messages as numbered, protected chunks (OPC 10000-6, 6.7). Any number may send at once; one receives.</summary>
internal sealed class SecureConversation(FrameStream frames, ChannelSecurity security, TimeProvider clock) : IDisposable
{
    private const int SequenceHeaderSize = 8;
    private const int MaxOpenSize = 16_384;
    private const int MaxTokens = 8;

    /// <summary>A sequence number may wrap only from above this to below <see cref="WrapWindow"/>.</summary>
    private const uint WrapFrom = uint.MaxValue - WrapWindow;
    private const uint WrapWindow = 1024;

    /// <summary>A message may arrive until a quarter of its token's lifetime after the token expired.</summary>
    private const double Grace = 1.25;

    private readonly SemaphoreSlim _sending = new(1);
    private readonly List<(ChannelToken Token, long IssuedAt)> _tokens = [];
    private volatile ChannelToken? _sendToken;
    private uint _lastSent;
    private uint? _lastReceived;

    public uint ChannelId { get; private set; }

    public ChannelSecurity Security { get; private set; } = security;

    /// <summary>As the last request or response that opened the channel had it.</summary>
    public byte[]? PeerChain { get; private set; }

    /// <summary>For a server, which learns the channel's policy and the client's certificate from the first chunk.</summary>
    public Func<AsymmetricHeader, ChannelSecurity>? Choose { get; init; }

    /// <summary>Takes up a new token. Only the receiver may call this.</summary>
    /// <param name="channelId">The channel that the token is for.</param>
    /// <param name="token">The new token.</param>
    /// <param name="useAtOnce">A client sends with it at once; a server waits until the client has.</param>
    public void Install(uint channelId, ChannelToken token, bool useAtOnce)
    {
        ChannelId = channelId;
        _tokens.RemoveAll(each => each.Token.Id == token.Id || IsExpired(each));
        _tokens.RemoveRange(0, Math.Max(0, _tokens.Count + 1 - MaxTokens));
        _tokens.Add((token, clock.GetTimestamp()));
        _sendToken = useAtOnce || _sendToken is null ? token : _sendToken;
    }

    /// <summary>False, with nothing sent, where the message is larger than the other side takes.</summary>
    public async Task<bool> TrySendAsync(FrameType type, uint requestId, byte[] body, CancellationToken cancellation)
    {
        await _sending.WaitAsync(cancellation);
        try
        {
            var (headers, protection) = Headers(type);
            var room = protection.MaxPayload(frames.MaxChunkSize, headers.Length) - SequenceHeaderSize;
            if (Exceeds(body.Length, (body.Length + room - 1) / room, frames.Peer))
            {
                return false;
            }

            for (var offset = 0; offset < body.Length; offset += room)
            {
                var end = Math.Min(body.Length, offset + room);
                FrameStream.WriteHeader(headers, type, end == body.Length ? FrameStream.Final : FrameStream.Intermediate, 0);
                _lastSent = _lastSent > WrapFrom ? 1 : _lastSent + 1;
                byte[] payload = [.. BitConverter.GetBytes(_lastSent), .. BitConverter.GetBytes(requestId), .. body.AsSpan(offset..end)];
                await frames.WriteAsync(protection.Seal(headers, payload), cancellation);
            }

            return true;
        }
        finally
        {
            _sending.Release();
        }
    }

    public async Task<Message> ReceiveAsync(CancellationToken cancellation)
    {
        var (first, chunkType) = Open(await frames.ReadAsync(cancellation));
        var (chunk, body) = (first, new ArrayBufferWriter<byte>());
        for (var count = 1; chunkType != FrameStream.Abort; count++)
        {
            if (chunkType == FrameStream.Final && count == 1)
            {
                return first;
            }

            if (Exceeds(body.WrittenCount + chunk.Body.Length, count, frames.Own))
            {
                var (bytes, chunks) = (frames.Own.MaxMessageSize, frames.Own.MaxChunkCount);
                throw new UaException(StatusCode.BadTcpMessageTooLarge, Invariant($"A message is over {bytes} bytes or {chunks} chunks"));
            }

            body.Write(chunk.Body.Span);
            if (chunkType == FrameStream.Final)
            {
                return first with { Body = body.WrittenMemory };
            }

            (chunk, chunkType) = Open(await frames.ReadAsync(cancellation));
            if ((chunk.Type, chunk.RequestId) != (first.Type, first.RequestId))
            {
                throw new UaException(StatusCode.BadDecodingError, "The chunks of two messages are mixed");
            }
        }

        return first with
        {
            Body = default,
            Abort = new UaReader(chunk.Body).Read<Error>(),
        };
    }

    public void Dispose() => frames.Dispose();

    internal static bool Follows(uint number, uint last) => number == last + 1 || (last > WrapFrom && number < WrapWindow);

    private static bool Exceeds(int bytes, int chunks, TransportLimits limits) =>
        (limits.MaxMessageSize > 0 && bytes > limits.MaxMessageSize) || (limits.MaxChunkCount > 0 && chunks > limits.MaxChunkCount);

    private bool IsExpired((ChannelToken Token, long IssuedAt) each) => clock.GetElapsedTime(each.IssuedAt) > each.Token.Lifetime * Grace;

    private (byte[] Headers, ChunkProtection Protection) Headers(FrameType type)
    {
        var writer = new UaWriter();
        writer.WriteRaw(stackalloc byte[FrameStream.HeaderSize]);
        writer.WriteNumber(ChannelId);
        if (type == FrameType.Open)
        {
            writer.Write(Security.OwnHeader);
            return (writer.ToArray(), Security.SendingOpen);
        }

        var token = _sendToken ?? throw new UaException(StatusCode.BadSecureChannelClosed, "The channel is not open");
        writer.WriteNumber(token.Id);
        return (writer.ToArray(), token.Sending);
    }

    private (Message Chunk, byte ChunkType) Open(byte[] frame)
    {
        var (type, headers) = (FrameStream.TypeOf(frame), new UaReader(frame));
        headers.Take(FrameStream.HeaderSize);
        var channelId = headers.ReadNumber<uint>();
        if (_tokens.Count > 0 ? channelId != ChannelId : type != FrameType.Open)
        {
            throw new UaException(StatusCode.BadTcpSecureChannelUnknown, "A chunk belongs to another channel");
        }

        var protection = type switch
        {
            FrameType.Open => ReceivingOpen(headers.Read<AsymmetricHeader>(), frame),
            FrameType.Message or FrameType.Close => TokenOf(headers.ReadNumber<uint>()).Receiving,
            _ => throw new UaException(StatusCode.BadTcpMessageTypeInvalid, $"{type} came in the middle of a conversation"),
        };
        var payload = new UaReader(protection.Open(frame, headers.Position));
        var number = payload.ReadNumber<uint>();
        if (_lastReceived is { } last && !Follows(number, last))
        {
            throw new UaException(StatusCode.BadSequenceNumberInvalid, Invariant($"Chunk {number} came after chunk {last}"));
        }

        _lastReceived = number;
        return (new Message(type, channelId, payload.ReadNumber<uint>(), payload.Rest), frame[3]);
    }

    private ChunkProtection ReceivingOpen(AsymmetricHeader header, byte[] frame)
    {
        // Each block of it costs the server an RSA operation, before it knows who has sent it.
        if (Choose is not null && (frame.Length > MaxOpenSize || frame[3] != FrameStream.Final))
        {
            throw new UaException(
                StatusCode.BadTcpMessageTooLarge,
                Invariant($"A request to open a channel must be one chunk of up to {MaxOpenSize} bytes")
            );
        }

        if (Choose is not null && _tokens.Count == 0)
        {
            Security = Choose(header);
        }

        PeerChain = header.SenderCertificate;
        return Security.ReceivingOpen(header);
    }

    private ChannelToken TokenOf(uint id)
    {
        var index = _tokens.FindIndex(each => each.Token.Id == id && !IsExpired(each));
        if (index < 0)
        {
            throw new UaException(StatusCode.BadSecureChannelTokenUnknown, "A chunk has an unknown or expired token");
        }

        _sendToken = index == _tokens.Count - 1 ? _tokens[index].Token : _sendToken;
        return _tokens[index].Token;
    }
}
