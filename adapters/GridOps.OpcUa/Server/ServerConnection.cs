using System.Net.Sockets;
using System.Threading.Channels;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Server;

/// <summary>One client's channel (OPC 10000-4, 5.5 and OPC 10000-6, 6.7). A client that does not read its answers is cut off.</summary>
internal sealed class ServerConnection : IDisposable
{
    private const int MaxUnsentBytes = 16 << 20;
    private const int MaxUnsent = 256;
    private const double TokenGrace = 1.25;

    private static readonly TimeSpan TimeToOpen = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan TimeToSend = TimeSpan.FromSeconds(10);

    private readonly Channel<(Call Call, FrameType Type, byte[] Body)> _outbox = Channel.CreateBounded<(Call, FrameType, byte[])>(
        MaxUnsent
    );
    private readonly FrameStream _frames;
    private readonly uint _channelId;
    private readonly Admission? _admission;
    private readonly TimeProvider _clock;
    private byte[]? _clientNonce;
    private uint _lastTokenId;
    private int _unsentBytes;

    public ServerConnection(Socket socket, uint channelId, ServerTerms terms, TimeProvider clock)
    {
        _frames = new FrameStream(new NetworkStream(socket, ownsSocket: true)) { Own = terms.Transport };
        _channelId = channelId;
        _admission = terms.Admission;
        _clock = clock;
    }

    public bool IsOpen { get; private set; } = true;

    public ChannelSecurity Security { get; private set; } = ChannelSecurity.None;

    public void Dispose() => _frames.Dispose();

    public void Send(Call call, object response, StatusCode status)
    {
        var type = response is OpenSecureChannelResponse ? FrameType.Open : FrameType.Message;
        var body = Encode(call, response, status);
        body = call.MaxResponseSize > 0 && body.Length > call.MaxResponseSize ? TooLarge(call) : body;
        if (Interlocked.Add(ref _unsentBytes, body.Length) > MaxUnsentBytes || !_outbox.Writer.TryWrite((call, type, body)))
        {
            Dispose();
        }
    }

    /// <param name="serve">Takes a call and its request, which is null for a service that is not known.</param>
    /// <param name="cancellation">Ends the connection.</param>
    public async Task RunAsync(Action<Call, object?> serve, CancellationToken cancellation)
    {
        using var conversation = new SecureConversation(_frames, ChannelSecurity.None, TimeProvider.System)
        {
            Choose = header => _admission?.ChannelFor(header) ?? ChannelSecurity.None,
        };
        using var expiry = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        expiry.CancelAfter(TimeToOpen);
        var sending = UntilLostAsync(() => SendAllAsync(conversation, expiry.Token));
        Error? fault = null;
        try
        {
            await UntilLostAsync(() => ReceiveAllAsync(conversation, serve, expiry));
        }
        catch (UaException error)
        {
            // A client must not learn which check of security it has failed (OPC 10000-6, 6.7.3).
            fault = new Error(error.Status, error.Status == StatusCode.BadSecurityChecksFailed ? null : error.Reason);
        }
        finally
        {
            IsOpen = false;
            _outbox.Writer.Complete();
            expiry.CancelAfter(TimeToSend);
            await sending;
        }

        if (fault is not null)
        {
            await UntilLostAsync(async () => await _frames.WriteAsync(FrameType.Error, fault, expiry.Token));
        }
    }

    private static async Task UntilLostAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The client has gone or let its channel expire, or the server is stopping.
        }
    }

    private byte[] Encode(Call call, object response, StatusCode status) =>
        ServiceMessage.Encode(
            new ResponseHeader(_clock.GetUtcNow(), call.Header.RequestHandle, status, DiagnosticInfo.None, [], ExtensionObject.Null),
            response
        );

    private byte[] TooLarge(Call call) => Encode(call, new ServiceFault(), StatusCode.BadResponseTooLarge);

    private async Task ReceiveAllAsync(SecureConversation conversation, Action<Call, object?> serve, CancellationTokenSource expiry)
    {
        await _frames.AnswerHelloAsync(expiry.Token);
        while (await conversation.ReceiveAsync(expiry.Token) is { Type: not FrameType.Close } message)
        {
            if (message.Abort is not null)
            {
                continue;
            }

            var reader = new UaReader(message.Body);
            var encodingId = reader.ReadNodeId();
            var call = new Call(this, message.RequestId, reader.Read<RequestHeader>());
            var request = Services.Decode(encodingId, reader);
            if (message.Type == FrameType.Open)
            {
                var open =
                    request as OpenSecureChannelRequest
                    ?? throw new UaException(StatusCode.BadRequestTypeInvalid, "That does not open a channel");
                expiry.CancelAfter(TokenGrace * Open(conversation, call, open));
            }
            else
            {
                serve(call, request);
            }
        }
    }

    /// <summary>Returns the lifetime of the new token.</summary>
    private TimeSpan Open(SecureConversation conversation, Call call, OpenSecureChannelRequest request)
    {
        var security = conversation.Security;
        var isRenewal = _lastTokenId > 0;
        ChainCheck.Require(
            request.RequestType == (isRenewal ? TokenRequestType.Renew : TokenRequestType.Issue),
            StatusCode.BadRequestTypeInvalid,
            "A channel is issued once, and then renewed"
        );
        ChainCheck.Require(
            request.SecurityMode == security.Mode,
            StatusCode.BadSecurityModeRejected,
            $"This policy is offered in the mode {security.Mode} only"
        );
        ChainCheck.Require(request.ClientProtocolVersion == _frames.Peer.ProtocolVersion, StatusCode.BadProtocolVersionUnsupported, "The version is not that of the Hello");
        if (isRenewal && security.Peer is not null)
        {
            ChainCheck.Require(
                Nonces.IsFresh(request.ClientNonce, _clientNonce),
                StatusCode.BadNonceInvalid,
                "The nonce is short, constant or repeated"
            );
            _admission?.Trusted(conversation.PeerChain ?? []);
        }

        var nonce = security.NewNonce();
        var issued = new ChannelSecurityToken(
            _channelId,
            ++_lastTokenId,
            _clock.GetUtcNow(),
            Math.Clamp(request.RequestedLifetime, 1000, 3_600_000)
        );
        var token = security.Token(issued, nonce, request.ClientNonce);
        conversation.Install(_channelId, token, useAtOnce: false);
        _clientNonce = request.ClientNonce;
        Security = security;
        call.Answer(new OpenSecureChannelResponse(0, issued, nonce));
        return token.Lifetime;
    }

    private async Task SendAllAsync(SecureConversation conversation, CancellationToken cancellation)
    {
        await foreach (var (call, type, body) in _outbox.Reader.ReadAllAsync(cancellation))
        {
            if (!await conversation.TrySendAsync(type, call.RequestId, body, cancellation))
            {
                await conversation.TrySendAsync(type, call.RequestId, TooLarge(call), cancellation);
            }

            Interlocked.Add(ref _unsentBytes, -body.Length);
        }
    }
}
