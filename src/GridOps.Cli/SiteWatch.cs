using GridOps.Files;
using GridOps.Operations;
using GridOps.Operations.Commands;

namespace GridOps.Cli;

/// <summary>Has the loop take up the site file whenever it changes. It looks by polling, which works on every file system and through links.</summary>
internal sealed class SiteWatch(string path)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly FileStamp _first = FileStamp.Of(path);

    /// <summary>Returns when it is cancelled. A file is read once it has been still for one interval, so not while it is being saved.</summary>
    public async Task RunAsync(ControlLoop loop, CancellationToken cancellation)
    {
        using var ticks = new PeriodicTimer(Interval);
        await using var stop = cancellation.Register(ticks.Dispose);
        for (var (read, seen) = (_first, _first); await ticks.WaitForNextTickAsync(CancellationToken.None);)
        {
            var stamp = FileStamp.Of(path);
            if (stamp == seen && stamp != read)
            {
                // A file that is refused has its alarm. One that a failing journal kept out is tried again.
                var reload = new ServiceCommands(loop).ReloadSiteAsync(Order.SiteFile);
                await reload.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                read = reload.Exception?.InnerException is null or RefusedException ? stamp : read;
            }

            seen = stamp;
        }
    }
}
