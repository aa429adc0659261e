using GridOps.Operations.Events;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api;

/// <summary>Feeds a server stream from a listener, and ends it with the status that says why.</summary>
internal sealed class Streams(IHostApplicationLifetime lifetime)
{
    /// <param name="listener">The source.</param>
    /// <param name="context">The call.</param>
    /// <param name="send">Writes one item, and says whether to go on.</param>
    public async Task PumpAsync<T>(Listener<T> listener, ServerCallContext context, Func<T, CancellationToken, Task<bool>> send)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        try
        {
            await foreach (var item in listener.Reader.ReadAllAsync(ending.Token))
            {
                if (!await send(item, ending.Token))
                {
                    return;
                }
            }
        }
        catch (SlowReaderException error)
        {
            throw new RpcException(new Status(StatusCode.ResourceExhausted, error.Message));
        }
        catch (Exception error)
            when (ending.IsCancellationRequested && error is OperationCanceledException or InvalidOperationException or IOException)
        {
            throw new RpcException(
                context.CancellationToken.IsCancellationRequested
                    ? Status.DefaultCancelled
                    : new Status(StatusCode.Unavailable, "The service is stopping.")
            );
        }
    }
}
