using GridOps.Operations.Queries;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api.Calls;

/// <summary>Feeds a server stream until its source ends, its reader leaves, or the service stops.</summary>
internal sealed class Streams(NodeQueries node, IHostApplicationLifetime lifetime)
{
    /// <summary>Where nodes share the site, only the leader's events and runs count, so a stream ends with its lease.</summary>
    public Task PumpAsync<T>(IAsyncEnumerable<T> messages, IServerStreamWriter<T> stream, ServerCallContext context) =>
        PumpAsync(messages, stream, context, endsWithLease: node.IsJournalShared);

    public async Task PumpAsync<T>(
        IAsyncEnumerable<T> messages,
        IServerStreamWriter<T> stream,
        ServerCallContext context,
        bool endsWithLease
    )
    {
        var changed = endsWithLease ? node.Nodes.LeaderChanged : CancellationToken.None;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping,
            changed
        );
        if (endsWithLease && node.Leadership is null)
        {
            await ending.CancelAsync();
        }
        ending.Token.ThrowIfCancellationRequested();
        await foreach (var message in messages.WithCancellation(ending.Token))
        {
            await stream.WriteAsync(message, context.CancellationToken);
        }
    }
}
