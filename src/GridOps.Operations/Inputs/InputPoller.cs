using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Inputs;

/// <summary>
/// Polls the files and URLs that the site names while this node leads. One that fails has an alarm, and its last good data stay.
/// </summary>
/// <param name="loop">Takes what comes.</param>
/// <param name="inputsOf">Is asked anew for a site that has changed.</param>
internal sealed class InputPoller(ControlLoop loop, Func<Site, IReadOnlyList<IPolledInput>> inputsOf)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    /// <summary>After a failure, the next try comes no later than this.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(5);

    /// <summary>Returns when it is cancelled.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            var (site, lease) = (loop.Site, loop.Lease);
            using var changed = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            var inputs = lease is null ? [] : inputsOf(site);
            var polling = Task.WhenAll(
                inputs.Select(input => Task.Run(() => PollAsync(input, site, changed.Token), CancellationToken.None))
            );
            while (!cancellation.IsCancellationRequested && ReferenceEquals(loop.Site, site) && loop.Lease == lease)
            {
                await Task.Delay(Tick, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            await changed.CancelAsync();
            await polling;
        }
    }

    private async Task PollAsync(IPolledInput input, Site site, CancellationToken cancellation)
    {
        IReadOnlyList<string> warned = [];
        while (!cancellation.IsCancellationRequested)
        {
            string? fault = null;
            try
            {
                if (await input.PollAsync(loop.OwnClock.GetUtcNow(), cancellation) is { } news)
                {
                    await TakeAsync(news, site);
                    news.Warnings.Except(warned).ToList().ForEach(warning => loop.Events.Tell(input.FaultKind, input.Name, warning));
                    warned = news.Warnings;
                }
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                // Whatever a stranger's server sends, the plant must go on being run.
                fault = $"its last good data stay in use. {error.Message}";
            }
            catch (Exception) when (cancellation.IsCancellationRequested)
            {
                break;
            }

            loop.Events.Track(Severity.Warning, input.FaultKind, input.Name, fault);
            var wait = fault is not null && input.Interval > LongestWait ? LongestWait : input.Interval;
            await Task.Delay(wait, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task TakeAsync(Polled news, Site site)
    {
        if (news is PolledWeather weather)
        {
            var isFirst = (await loop.Journal.ListCarriedAsync<PolledWeather>()).Count == 0;
            await loop.Journal.SaveCarriedAsync("weather", weather);
            loop.Replan(isFirst ? RunTrigger.NewInput : null);
        }
        else if (news is SourcedPrices prices && site.Grid is { } grid)
        {
            var hasChanged = await loop.Prices.TakeAsync(prices, grid, loop.OwnClock.GetUtcNow());
            loop.Replan(hasChanged ? RunTrigger.NewInput : null);
        }
    }
}
