using System.Net.Sockets;
using System.Threading.Channels;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Server;

/// <summary>One client's channel, with the policy None. A client that does not read its answers is cut off.</summary>
internal sealed class ServerConnection(Socket socket, uint channelId, TimeProvider clock, TimeProvider timer)
{
    private static readonly TimeSpan HelloTimeout = TimeSpan.FromSeconds(10);

    private readonly Channel<(Call Call, FrameType Type, byte[] Body)> _outbox = Channel.CreateBounded<(Call, FrameType, byte[])>(256);
    private uint _lastTokenId;

    public bool IsOpen { get; private set; } = true;

    public void Send(Call call, object response, StatusCode status)
    {
        var type = response is OpenSecureChannelResponse ? FrameType.Open : FrameType.Message;
        if (!_outbox.Writer.TryWrite((call, type, Encode(call, response, status))))
        {
            socket.Dispose();
        }
    }

    /// <param name="serve">Takes a call, the encoding id of its request, and a reader at the request's fields.</param>
    /// <param name="cancellation">Ends the connection.</param>
    public async Task RunAsync(Action<Call, NodeId, UaReader> serve, CancellationToken cancellation)
    {
        var frames = new FrameStream(new NetworkStream(socket, ownsSocket: true));
        using var conversation = new SecureConversation(frames, ChannelSecurity.None, timer);
        var sending = UntilLostAsync(() => SendAllAsync(conversation, cancellation));
        Error? fault = null;
        try
        {
            await UntilLostAsync(async () =>
            {
                await frames.AnswerHelloAsync(cancellation).WaitAsync(HelloTimeout, timer, cancellation);
                await ReceiveAllAsync(conversation, serve, cancellation);
            });
        }
        catch (UaException error)
        {
            fault = new Error(error.Status, error.Reason);
        }

        IsOpen = false;
        _outbox.Writer.Complete();
        await sending;
        if (fault is not null)
        {
            await UntilLostAsync(async () => await frames.WriteAsync(FrameType.Error, fault, cancellation));
        }
    }

    private static async Task UntilLostAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException or TimeoutException)
        {
            // The client has gone, or the server is stopping.
        }
    }

    private byte[] Encode(Call call, object response, StatusCode status) =>
        ServiceMessage.Encode(
            new ResponseHeader(clock.GetUtcNow(), call.Header.RequestHandle, status, DiagnosticInfo.None, [], ExtensionObject.Null),
            response
        );

    private async Task ReceiveAllAsync(
        SecureConversation conversation,
        Action<Call, NodeId, UaReader> serve,
        CancellationToken cancellation
    )
    {
        while (await conversation.ReceiveAsync(cancellation) is { Type: not FrameType.Close } message)
        {
            if (message.Abort is not null)
            {
                continue;
            }

            var reader = new UaReader(message.Body);
            var (encodingId, call) = (reader.ReadNodeId(), new Call(this, message.RequestId, reader.Read<RequestHeader>()));
            if (message.Type == FrameType.Message)
            {
                serve(call, encodingId, reader);
                continue;
            }

            var lifetimeMs = Math.Clamp(reader.Read<OpenSecureChannelRequest>().RequestedLifetime, 1000, 3_600_000);
            var issued = new ChannelSecurityToken(channelId, ++_lastTokenId, clock.GetUtcNow(), lifetimeMs);
            conversation.Install(channelId, ChannelSecurity.None.Token(issued, [], []), useAtOnce: false);
            call.Answer(new OpenSecureChannelResponse(0, issued, null));
        }
    }

    private async Task SendAllAsync(SecureConversation conversation, CancellationToken cancellation)
    {
        await foreach (var (call, type, body) in _outbox.Reader.ReadAllAsync(cancellation))
        {
            if (!await conversation.TrySendAsync(type, call.RequestId, body, cancellation))
            {
                await conversation.TrySendAsync(
                    type,
                    call.RequestId,
                    Encode(call, new ServiceFault(), StatusCode.BadResponseTooLarge),
                    cancellation
                );
            }
        }
    }
}
