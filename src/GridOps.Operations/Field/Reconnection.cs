using Polly;
using Polly.Retry;

namespace GridOps.Operations.Field;

/// <summary>How drivers connect again: soon at first, and then at most every 10 s.</summary>
internal static class Reconnection
{
    /// <summary>A link that was heard from for less than this does not reset the backoff.</summary>
    public static readonly TimeSpan Settled = TimeSpan.FromSeconds(5);

    private static readonly ResiliencePipeline<bool> Backoff = new ResiliencePipelineBuilder<bool>()
        .AddRetry(
            new RetryStrategyOptions<bool>
            {
                ShouldHandle = new PredicateBuilder<bool>().HandleResult(false),
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = TimeSpan.FromMilliseconds(250),
                MaxDelay = TimeSpan.FromSeconds(10),
            }
        )
        .Build();

    /// <summary>Returns when it is cancelled.</summary>
    /// <param name="attempt">Connects and listens, and returns whether the link had settled before it failed.</param>
    /// <param name="cancellation">Ends it.</param>
    public static async Task KeepAsync(Func<CancellationToken, Task<bool>> attempt, CancellationToken cancellation)
    {
        try
        {
            while (true)
            {
                await Backoff.ExecuteAsync(async token => await attempt(token), cancellation);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // As asked.
        }
    }
}
