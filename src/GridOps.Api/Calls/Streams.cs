using GridOps.Operations;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api.Calls;

/// <summary>Feeds a server stream until its source ends, its reader leaves, or the service stops.</summary>
internal sealed class Streams(ControlLoop loop, IHostApplicationLifetime lifetime)
{
    /// <summary>Where nodes share the site, only the leader's events and runs count, so a stream ends with its lease.</summary>
    public Task PumpAsync<T>(IAsyncEnumerable<T> messages, IServerStreamWriter<T> stream, ServerCallContext context) =>
        PumpAsync(messages, stream, context, endsWithLease: loop.Journal.Leadership.IsShared);

    public async Task PumpAsync<T>(
        IAsyncEnumerable<T> messages,
        IServerStreamWriter<T> stream,
        ServerCallContext context,
        bool endsWithLease
    )
    {
        var changed = endsWithLease ? loop.Nodes.LeaderChanged : CancellationToken.None;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping,
            changed
        );
        await (endsWithLease && loop.Lease is null ? ending.CancelAsync() : Task.CompletedTask);
        ending.Token.ThrowIfCancellationRequested();
        await foreach (var message in messages.WithCancellation(ending.Token))
        {
            await stream.WriteAsync(message, context.CancellationToken);
        }
    }
}
