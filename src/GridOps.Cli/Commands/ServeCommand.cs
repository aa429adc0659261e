using System.CommandLine;
using GridOps.Api;
using GridOps.Cli.Output;
using GridOps.Domain.Sites;
using GridOps.Files;
using GridOps.OpcUa;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Scheduling;
using GridOps.Persistence;
using GridOps.Scada;
using Microsoft.Extensions.Logging;

namespace GridOps.Cli.Commands;

internal static class ServeCommand
{
    public static Command Create()
    {
        var (path, journalPath, listen) = (Sites.Argument(), Sites.JournalOption(), new ListenOptions("127.0.0.1:50051"));
        var command = new Command("serve", "Run the loop against a site's servers, until interrupted.") { path, journalPath };
        return listen
            .AddTo(command)
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var (clock, given) = (TimeProvider.System, args.GetRequiredValue(path));
                    var watch = new SiteWatch(Sites.PathOf(given));
                    var (site, settings) = (Sites.Read(given), listen.Read(args));
                    using var logs = new LineLog(terminal, clock, LogLevel.Information);
                    using var journal = new SqliteJournal(args.GetValue(journalPath) ?? Sites.JournalOf(given));
                    var ports = new LoopPorts(
                        each => new OpcUaFieldLink(each, clock),
                        journal,
                        ForecastsOf,
                        clock,
                        logs.CreateLogger(LineLog.Category)
                    );
                    await using var loop = new ControlLoop(site, ports with { ReadSite = () => ReadUsable(given) });

                    // The ports are taken before the link opens, so that a service that cannot start has written nothing.
                    await loop.RestoreAsync();
                    var keys = new KeyRing(journal.Control, loop.Audit, clock);
                    await using var api = await ApiHost.StartAsync(loop, keys, settings, logs);
                    loop.Start();
                    await using var scheduler = await Scheduler.StartAsync(loop);
                    Announce(terminal, loop, api, keys);
                    await watch.RunAsync(loop, cancellation);
                    return ExitCode.Result;
                }
            );
    }

    private static ForecastFile? ForecastsOf(Site site) => site.ForecastFile is { } file ? new ForecastFile(site, file) : null;

    /// <summary>A password, certificate or key that cannot be read is a fault of the file that names it.</summary>
    private static Site ReadUsable(string given)
    {
        try
        {
            var site = Sites.Read(given);
            _ = new OpcUaFieldLink(site, TimeProvider.System);
            return site;
        }
        catch (UaException error)
        {
            throw new IOException(error.Message, error);
        }
    }

    private static void Announce(Terminal terminal, ControlLoop loop, ApiHost api, KeyRing keys)
    {
        var (mode, grpcUrl, webUrl) = (
            loop.Directives.Mode.ToString().ToLowerInvariant(),
            api.GrpcUrl.GetLeftPart(UriPartial.Authority),
            api.WebUrl.GetLeftPart(UriPartial.Authority)
        );
        var effect =
            loop.Directives.Writes ? "setpoints are written to the plant"
            : loop.Directives.Hold is null ? "nothing is written to the plant"
            : "the setpoints are on hold";
        if (keys.Credentials.All(each => each.RevokedAt is not null))
        {
            terminal.Note("No one can sign in yet. Make a token with: gridops access create-token SITE NAME --role admin");
        }

        terminal.Show(
            new
            {
                site = loop.Site.Name,
                mode,
                grpcUrl,
                webUrl,
            },
            console => console.Say($"Serving {loop.Site.Name} in {mode} mode: {effect}.\nPage and JSON at {webUrl}\ngRPC at {grpcUrl}")
        );
    }
}
