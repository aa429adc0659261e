using System.Net.Sockets;

namespace GridOps.Modbus;

/// <summary>
/// One connection. It has one request open at a time, since many devices take no more. A reply that comes after its request has timed out
/// is known by its transaction id, and dropped.
/// </summary>
internal sealed class ModbusClient : IAsyncDisposable
{
    private readonly NetworkStream _stream;
    private readonly TimeSpan _timeout;
    private readonly TimeSpan _pause;
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Task _receiving;
    private volatile Awaited? _awaited;
    private ushort _lastTransaction;
    private long _answeredAt;

    private ModbusClient(Socket socket, TimeSpan timeout, TimeSpan pause)
    {
        _stream = new NetworkStream(socket, ownsSocket: true);
        _timeout = timeout;
        _pause = pause;
        _receiving = Task.Run(ReceiveAsync);
    }

    /// <summary>Why the connection has ended; null while it lasts.</summary>
    public string? Fault { get; private set; }

    /// <summary>The requests in a row that have had no fitting reply, not even an exception.</summary>
    public int Unanswered { get; private set; }

    /// <exception cref="IOException">With the cause.</exception>
    public static async Task<ModbusClient> ConnectAsync(Uri url, TimeSpan timeout, TimeSpan pause, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout);
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(url.IdnHost, url.Port < 0 ? Frame.DefaultPort : url.Port, deadline.Token);
            return new ModbusClient(socket, timeout, pause);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw new IOException(
                $"cannot connect: {(error is SocketException ? error.Message.TrimEnd('.') : "no answer in time")}",
                error
            );
        }
    }

    /// <summary>Callers take turns in the order in which they came.</summary>
    public async Task<Reply> AskAsync(Request request)
    {
        await _turn.WaitAsync();
        try
        {
            if (_pause - TimeProvider.System.GetElapsedTime(_answeredAt) is { Ticks: > 0 } rest)
            {
                await Task.Delay(rest);
            }

            var reply = await ExchangeAsync(request);
            Unanswered = reply.Status >= Status.NoAnswer ? Unanswered + 1 : 0;
            _answeredAt = TimeProvider.System.GetTimestamp();
            return reply;
        }
        finally
        {
            _turn.Release();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stream.DisposeAsync();
        await _receiving;
    }

    private async Task<Reply> ExchangeAsync(Request request)
    {
        var awaited = new Awaited(++_lastTransaction);
        _awaited = awaited;
        if (Fault is not null)
        {
            return Reply.Of(Status.NotConnected);
        }

        try
        {
            await _stream.WriteAsync(new Frame(awaited.Transaction, request.Unit, request.Pdu).ToBytes()).AsTask().WaitAsync(_timeout);
            return await awaited.Answer.Task.WaitAsync(_timeout) is { } frame ? request.Judge(frame) : Reply.Of(Status.ConnectionLost);
        }
        catch (TimeoutException)
        {
            return Reply.Of(Status.NoAnswer);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return Reply.Of(Status.ConnectionLost);
        }
    }

    private async Task ReceiveAsync()
    {
        try
        {
            while (true)
            {
                var frame = await Frame.ReadAsync(_stream, CancellationToken.None);
                if (_awaited is { } awaited && awaited.Transaction == frame.Transaction)
                {
                    awaited.Answer.TrySetResult(frame);
                }
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            Fault = error is IOException { InnerException: null } and not EndOfStreamException ? error.Message : "the connection was lost";
            _awaited?.Answer.TrySetResult(null);
        }
    }

    /// <summary>Its answer is null where the connection ends first.</summary>
    private sealed record Awaited(ushort Transaction)
    {
        public TaskCompletionSource<Frame?> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
