using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api;

/// <summary>Feeds a server stream until its source ends, its reader leaves, or the service stops.</summary>
internal sealed class Streams(IHostApplicationLifetime lifetime)
{
    public async Task PumpAsync<T>(IAsyncEnumerable<T> messages, IServerStreamWriter<T> stream, ServerCallContext context)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        await foreach (var message in messages.WithCancellation(ending.Token))
        {
            await stream.WriteAsync(message, context.CancellationToken);
        }
    }
}
