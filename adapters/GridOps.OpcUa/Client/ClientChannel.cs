using System.Collections.Concurrent;
using System.Net.Sockets;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Client;

/// <summary>One TCP connection and its secure channel. The first fault ends it for good, and fails every call with that cause.</summary>
internal sealed class ClientChannel : IAsyncDisposable
{
    /// <summary>The standard has a client renew its token after this share of the lifetime.</summary>
    private const double RenewAfter = 0.75;

    private static readonly TimeSpan Goodbye = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ShortestRenewal = TimeSpan.FromMilliseconds(100);

    private readonly SecureConversation _conversation;
    private readonly ConnectionOptions _options;
    private readonly ConcurrentDictionary<uint, TaskCompletionSource<Message>> _pending = new();
    private readonly CancellationTokenSource _ended = new();
    private readonly Task _receiving;
    private Task _renewing = Task.CompletedTask;
    private UaException? _fault;
    private uint _lastRequestId;
    private long _serverTicks;
    private volatile Opening? _opening;

    private ClientChannel(FrameStream frames, ChannelSecurity security, ConnectionOptions options)
    {
        (_conversation, Security, _options) = (new SecureConversation(frames, security, options.Clock), security, options);
        _receiving = Task.Run(ReceiveAsync);
    }

    public ChannelSecurity Security { get; }

    /// <summary>By the server's clock, when it sent its latest answer.</summary>
    public DateTimeOffset? ServerTime => UaReader.Stated(new DateTimeOffset(Interlocked.Read(ref _serverTicks), TimeSpan.Zero));

    public bool IsOpen => _fault is null;

    /// <summary>Always dials <see cref="ConnectionOptions.Url"/>: the address that a server advertises is often out of reach.</summary>
    public static async Task<ClientChannel> OpenAsync(ConnectionOptions options, ChannelSecurity security, CancellationToken cancellation)
    {
        var channel = new ClientChannel(await DialAsync(options, cancellation), security, options);
        try
        {
            var lifetime = await channel.RequestTokenAsync(TokenRequestType.Issue, cancellation);
            channel._renewing = channel.RenewAsync(lifetime);
            return channel;
        }
        catch
        {
            await channel.DisposeAsync();
            throw;
        }
    }

    /// <summary>A server that does not answer in time is taken to be gone, which ends the channel.</summary>
    public async Task<TResponse> CallAsync<TResponse>(
        IRequest<TResponse> request,
        NodeId session,
        TimeSpan timeout,
        CancellationToken cancellation
    )
        where TResponse : class
    {
        try
        {
            return await AskAsync(request, session, timeout, hint: timeout, cancellation);
        }
        catch (TimeoutException error)
        {
            throw Fail(new UaException(StatusCode.BadTimeout, error.Message));
        }
    }

    /// <summary>
    /// For a request that a server may pass on to a device, which may be dead while the server is not. A timeout fails this call alone.
    /// A server waits for at least the TimeoutHint before it gives up (OPC 10000-4, 7.32), so the hint leaves it time to say so.
    /// </summary>
    public async Task<TResponse> CallDevicesAsync<TResponse>(
        IRequest<TResponse> request,
        NodeId session,
        TimeSpan timeout,
        CancellationToken cancellation
    )
        where TResponse : class
    {
        try
        {
            return await AskAsync(request, session, timeout, hint: timeout / 2, cancellation);
        }
        catch (TimeoutException error)
        {
            throw new UaException(StatusCode.BadTimeout, error.Message);
        }
    }

    private async Task<TResponse> AskAsync<TResponse>(
        IRequest<TResponse> request,
        NodeId session,
        TimeSpan timeout,
        TimeSpan hint,
        CancellationToken cancellation
    )
        where TResponse : class
    {
        var (requestId, service) = (Interlocked.Increment(ref _lastRequestId), request.GetType().Name.Replace("Request", ""));
        var type = request is OpenSecureChannelRequest ? FrameType.Open : FrameType.Message;
        var answer = _pending[requestId] = new TaskCompletionSource<Message>(TaskCreationOptions.RunContinuationsAsynchronously);
        if (request is OpenSecureChannelRequest open)
        {
            _opening = new Opening(requestId, open.ClientNonce ?? []);
        }

        try
        {
            if (!await TrySendAsync(type, requestId, request, session, timeout, hint))
            {
                throw new UaException(StatusCode.BadRequestTooLarge, $"{service} is larger than the server takes");
            }

            var message = await answer.Task.WaitAsync(timeout, _options.Clock, cancellation);
            var (response, header) = message.Abort is { } abort
                ? throw abort.ToException($"The server gave up {service}")
                : Decoded(() => ServiceMessage.DecodeResponse<TResponse>(message.Body));
            Interlocked.Exchange(ref _serverTicks, header.Timestamp.UtcTicks);
            var advice = header.ServiceResult == StatusCode.BadUserAccessDenied ? ". Check the user and the password" : "";
            return response ?? throw new UaException(header.ServiceResult, $"The server refused {service}{advice}");
        }
        catch (TimeoutException)
        {
            throw new TimeoutException(Invariant($"The server did not answer {service} in {timeout.TotalSeconds:0.#} s"));
        }
        finally
        {
            _pending.TryRemove(requestId, out _);
        }
    }

    /// <summary>Runs a decoder. What cannot be decoded ends the connection, since nothing more from it can be believed.</summary>
    public T Decoded<T>(Func<T> decode)
    {
        try
        {
            return decode();
        }
        catch (UaException error)
        {
            throw Fail(error);
        }
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            var requestId = Interlocked.Increment(ref _lastRequestId);
            await TrySendAsync(FrameType.Close, requestId, new CloseSecureChannelRequest(), NodeId.Null, Goodbye, Goodbye);
        }
        catch (UaException)
        {
            // The connection is gone, which is what was wanted.
        }

        Fail(new UaException(StatusCode.BadSecureChannelClosed, "The connection was closed"));
        await Task.WhenAll(_receiving, _renewing);
    }

    private static async Task<FrameStream> DialAsync(ConnectionOptions options, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(options.Timeout, options.Clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(
                options.Url.IdnHost,
                options.Url.Port < 0 ? ConnectionOptions.DefaultPort : options.Url.Port,
                either.Token
            );
            var frames = new FrameStream(new NetworkStream(socket, ownsSocket: true));
            await frames.SayHelloAsync(options.Url, either.Token);
            return frames;
        }
        catch (Exception error)
        {
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw Explain(error);
        }
    }

    private static UaException Explain(Exception error) =>
        error switch
        {
            UaException known => known,
            SocketException refused => new(StatusCode.BadConnectionRejected, $"Cannot connect: {refused.Message.TrimEnd('.')}", error),
            OperationCanceledException => new(StatusCode.BadTimeout, "The server did not answer in time", error),
            IOException or ObjectDisposedException => new(StatusCode.BadConnectionClosed, "The connection was lost", error),
            _ => new(StatusCode.BadUnexpectedError, error.Message.TrimEnd('.'), error),
        };

    /// <summary>A caller cannot cancel a send, because half a chunk would ruin the stream for all the others.</summary>
    private async Task<bool> TrySendAsync(FrameType type, uint requestId, object request, NodeId session, TimeSpan timeout, TimeSpan hint)
    {
        var header = new RequestHeader(
            session,
            _options.Clock.GetUtcNow(),
            requestId,
            0,
            null,
            (uint)hint.TotalMilliseconds,
            ExtensionObject.Null
        );
        using var deadline = new CancellationTokenSource(timeout, _options.Clock);
        try
        {
            return _fault is { } fault
                ? throw fault
                : await _conversation.TrySendAsync(type, requestId, ServiceMessage.Encode(header, request), deadline.Token);
        }
        catch (Exception error) when (error is UaException or IOException or ObjectDisposedException or OperationCanceledException)
        {
            throw Fail(Explain(error));
        }
    }

    private async Task<TimeSpan> RequestTokenAsync(TokenRequestType type, CancellationToken cancellation)
    {
        var request = new OpenSecureChannelRequest(
            0,
            type,
            Security.Mode,
            Security.NewNonce(),
            (uint)_options.TokenLifetime.TotalMilliseconds
        );
        var response = await CallAsync(request, NodeId.Null, _options.Timeout, cancellation);
        return TimeSpan.FromMilliseconds(Math.Min(response.SecurityToken.RevisedLifetime, request.RequestedLifetime));
    }

    private async Task RenewAsync(TimeSpan lifetime)
    {
        try
        {
            while (true)
            {
                await Task.Delay(
                    lifetime * RenewAfter > ShortestRenewal ? lifetime * RenewAfter : ShortestRenewal,
                    _options.Clock,
                    _ended.Token
                );
                lifetime = await RequestTokenAsync(TokenRequestType.Renew, _ended.Token);
            }
        }
        catch (Exception error) when (error is UaException or OperationCanceledException)
        {
            Fail(Explain(error));
        }
    }

    private async Task ReceiveAsync()
    {
        try
        {
            while (true)
            {
                var message = await _conversation.ReceiveAsync(_ended.Token);
                if (message.Type != FrameType.Message)
                {
                    InstallToken(message);
                }

                // A caller that has given up leaves no one waiting.
                _pending.GetValueOrDefault(message.RequestId)?.TrySetResult(message);
            }
        }
        catch (Exception error)
        {
            Fail(Explain(error));
        }
    }

    /// <summary>Here and not in the caller, since the very next chunk may need the new keys.</summary>
    private void InstallToken(Message message)
    {
        if (message.Type != FrameType.Open || _opening is not var (requestId, nonce) || requestId != message.RequestId)
        {
            throw new UaException(StatusCode.BadTcpMessageTypeInvalid, $"The server sent {message.Type} unasked");
        }

        _opening = null;
        var (response, header) = ServiceMessage.DecodeResponse<OpenSecureChannelResponse>(message.Body);
        var issued = response?.SecurityToken ?? throw new UaException(header.ServiceResult, "The server refused to open a channel");
        if (issued.ChannelId != message.ChannelId)
        {
            throw new UaException(StatusCode.BadSecureChannelIdInvalid, "The server's token is for another channel");
        }

        _conversation.Install(issued.ChannelId, Security.Token(issued, nonce, response.ServerNonce), useAtOnce: true);
    }

    private UaException Fail(UaException cause)
    {
        if (Interlocked.CompareExchange(ref _fault, cause, null) is null)
        {
            _ended.Cancel();
            _conversation.Dispose();
        }

        foreach (var answer in _pending.Values)
        {
            answer.TrySetException(_fault);
        }

        return _fault;
    }

    private sealed record Opening(uint RequestId, byte[] Nonce);
}
