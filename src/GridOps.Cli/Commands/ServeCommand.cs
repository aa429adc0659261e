using System.CommandLine;
using GridOps.Api;
using GridOps.Calls;
using GridOps.Cli.Output;
using GridOps.Domain.Sites;
using GridOps.Files;
using GridOps.Files.Feeds;
using GridOps.OpcUa;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Cluster;
using GridOps.Operations.Inputs;
using GridOps.Operations.Observability;
using GridOps.Operations.Scheduling;
using GridOps.Persistence;
using GridOps.Scada.Serving;
using Microsoft.Extensions.Logging;

namespace GridOps.Cli.Commands;

internal sealed partial class ServeCommand
{
    private readonly JournalOptions _journal = new();
    private readonly ListenOptions _listen = new("127.0.0.1:50051");
    private readonly MonitoringOptions _monitoring = new();
    private readonly Option<string> _advertise = new("--advertise")
    {
        Description =
            "The name or address at which other nodes reach this one. Default: that of --listen or, for 0.0.0.0, the machine's name.",
        HelpName = "HOST",
    };

    private readonly Option<string> _opcUa = new("--opcua")
    {
        Description = "Also be an OPC UA server at this address and port, encrypted and for trusted clients only. Default: off.",
        HelpName = "ADDRESS:PORT",
    };

    public static Command Create()
    {
        var serve = new ServeCommand();
        var command = new Command("serve", "Run the loop against a site's servers, until interrupted.") { serve._advertise, serve._opcUa };
        return serve._monitoring.AddTo(serve._listen.AddTo(serve._journal.AddTo(command))).Doing(serve.RunAsync);
    }

    [LoggerMessage(
        Level = LogLevel.Warning,
        Message = "No one can sign in yet. Make a token with: gridops access create-token SITE NAME --role admin"
    )]
    private static partial void LogNoCredentials(ILogger logger);

    [LoggerMessage(Level = LogLevel.Information, Message = "Stopping, as asked.")]
    private static partial void LogStopping(ILogger logger);

    [LoggerMessage(Level = LogLevel.Warning, Message = "An OPC UA client was refused: {Why}")]
    private static partial void LogRefusal(ILogger logger, string why);

    private static ForecastFile? ForecastsOf(Site site) => site.ForecastFile is { } file ? new ForecastFile(site, file) : null;

    /// <summary>A password, certificate or key that cannot be read is a fault of the file that names it.</summary>
    private static Site ReadUsable(string given)
    {
        try
        {
            var site = Sites.ReadToServe(given, _ => { });
            _ = Sites.LinkTo(site, TimeProvider.System);
            return site;
        }
        catch (UaException error)
        {
            throw new IOException(error.Message, error);
        }
    }

    private static void Announce(Terminal terminal, ILogger logger, ControlLoop loop, ApiHost api, KeyRing keys, string? opcUaUrl)
    {
        var (mode, role, grpcUrl, webUrl) = (
            loop.Directives.Mode.ToString().ToLowerInvariant(),
            loop.Lease is null ? "standby" : "leader",
            api.GrpcUrl.GetLeftPart(UriPartial.Authority),
            api.WebUrl.GetLeftPart(UriPartial.Authority)
        );
        var effect =
            loop.Lease is null ? "this node stands by"
            : loop.Directives.Writes ? "setpoints are written to the plant"
            : loop.Directives.Hold is null ? "nothing is written to the plant"
            : "the setpoints are on hold";
        if (keys.Credentials.All(each => each.RevokedAt is not null))
        {
            LogNoCredentials(logger);
        }

        var opcUa = opcUaUrl is null ? "" : $"\nOPC UA at {opcUaUrl}";
        terminal.Show(
            new
            {
                site = loop.Site.Name,
                mode,
                role,
                grpcUrl,
                webUrl,
                opcUaUrl,
            },
            console => console.Say($"Serving {loop.Site.Name} in {mode} mode: {effect}.\nPage and JSON at {webUrl}\ngRPC at {grpcUrl}{opcUa}")
        );
    }

    private async Task<ExitCode> RunAsync(ParseResult args, Terminal terminal, CancellationToken cancellation)
    {
        var (clock, path) = (TimeProvider.System, _journal.SitePath(args));
        var watch = new SiteWatch(path);
        var (site, settings, collector) = (Sites.ReadToServe(path, terminal.Warn), _listen.Read(args), _monitoring.Collector(args));
        var host =
            args.GetValue(_advertise) is var given && (given is null || Uri.CheckHostName(given) != UriHostNameType.Unknown)
                ? given
                : throw new UsageException("--advertise: must be a host's name or address, with no port.");
        var opcUaAddress = args.GetValue(_opcUa) is { } address ? ListenOptions.AddressOf(_opcUa, address) : null;
        using var logs = new LineLog(terminal, clock, LogLevel.Information) { IsJson = _monitoring.LogsJson(args) };
        using var instruments = new Instruments();
        using var metrics = MonitoringOptions.Metrics(site.Name, collector);
        using var traces = MonitoringOptions.Traces(site.Name, collector);
        using var journal = SqlJournal.Open(_journal.Location(args));
        var logger = logs.CreateLogger(LineLog.Category);
        var ports = new LoopPorts(each => Sites.LinkTo(each, clock), journal, ForecastsOf, clock, logger)
        {
            ReadSite = () => ReadUsable(path),
            Jobs = journal.CreateJobs(logger),
            Instruments = instruments,
            CallSender = new CallSender(),
        };
        await using var loop = new ControlLoop(site, ports);

        // The ports are taken before the lease and the link, so that a service that cannot start has written nothing.
        var keys = new KeyRing(journal.Control, loop.Audit, clock);
        await using var api = await ApiHost.StartAsync(
            loop,
            keys,
            MonitoringOptions.Serving(settings with { Jobs = ports.Jobs }, metrics),
            logs
        );
        await using var opcUa = opcUaAddress is null ? null : SiteServer.Start(loop, keys, opcUaAddress, why => LogRefusal(logger, why));
        await using var working = ports.Jobs is { } jobs ? await jobs.StartAsync() : null;
        await using var scheduler = await Scheduler.StartAsync(loop);
        await using var node = await Node.StartAsync(loop, api.AsMember(host));
        loop.Start();
        Announce(terminal, logger, loop, api, keys, opcUa?.Url.OriginalString);
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var polling = new InputPoller(loop, PolledInputs.Of).RunAsync(stopping.Token);
        var calling = loop.Calls.RunAsync(stopping.Token);
        try
        {
            await await Task.WhenAny(watch.RunAsync(loop, cancellation), node.Running, opcUa?.Running ?? node.Running);
        }
        finally
        {
            await stopping.CancelAsync();
            await Task.WhenAll(polling, calling);
        }

        LogStopping(logger);
        return ExitCode.Result;
    }
}
