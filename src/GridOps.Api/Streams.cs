using GridOps.Operations;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api;

/// <summary>Feeds a server stream until its source ends, its reader leaves, or the service stops.</summary>
internal sealed class Streams(ControlLoop loop, IHostApplicationLifetime lifetime)
{
    /// <summary>Where nodes share the site, only the leader's events and runs count, so a stream ends with its lease.</summary>
    public async Task PumpAsync<T>(IAsyncEnumerable<T> messages, IServerStreamWriter<T> stream, ServerCallContext context)
    {
        var isShared = loop.Journal.Leadership.IsShared;
        var changed = isShared ? loop.Nodes.LeaderChanged : CancellationToken.None;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping,
            changed
        );
        await (isShared && loop.Lease is null ? ending.CancelAsync() : Task.CompletedTask);
        ending.Token.ThrowIfCancellationRequested();
        await foreach (var message in messages.WithCancellation(ending.Token))
        {
            await stream.WriteAsync(message, context.CancellationToken);
        }
    }
}
