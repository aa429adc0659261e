using System.CommandLine;
using System.Net;
using GridOps.Api;
using GridOps.Cli.Output;
using GridOps.Domain.Sites;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Files.Reports;
using GridOps.Operations;
using GridOps.Operations.Scheduling;
using GridOps.Persistence;
using GridOps.Scada;
using Microsoft.Extensions.Logging;

namespace GridOps.Cli.Commands;

internal static class ServeCommand
{
    public static Command Create()
    {
        var (path, listen) = (Sites.Argument(), ListenOption("127.0.0.1:50051"));
        var journalPath = Sites.JournalOption();
        var command = new Command("serve", "Run the loop against a site's servers, until interrupted.") { path, listen, journalPath };
        return command.Doing(
            async (args, terminal, cancellation) =>
            {
                var clock = TimeProvider.System;
                var (site, endpoint) = (Sites.Read(args.GetRequiredValue(path)), Endpoint(args.GetRequiredValue(listen)));
                var (field, forecasts) = (
                    new OpcUaFieldLink(site, clock),
                    site.ForecastFile is { } file ? new ForecastFile(site, file) : null
                );
                using var logs = new LineLog(terminal, clock, LogLevel.Information);
                using var journal = new SqliteJournal(args.GetValue(journalPath) ?? Sites.JournalOf(args.GetRequiredValue(path)));
                await using var loop = new ControlLoop(
                    site,
                    new LoopPorts(field, journal, forecasts, clock, logs.CreateLogger(LineLog.Category))
                );

                // The port is taken before the link opens, so that a service that cannot start has written nothing.
                await loop.RestoreAsync();
                await using var api = await ApiHost.StartAsync(loop, new CaseReader(), new ReportWriter(), endpoint, logs);
                loop.Start();
                await using var scheduler = await Scheduler.StartAsync(loop);

                var (mode, url) = (site.Mode.ToString().ToLowerInvariant(), api.Url.GetLeftPart(UriPartial.Authority));
                var effect = site.Mode == ControlMode.Automatic ? "setpoints are written to the plant" : "nothing is written to the plant";
                terminal.Show(
                    new
                    {
                        site = site.Name,
                        mode,
                        grpcUrl = url,
                    },
                    console => console.Say($"Serving {site.Name} in {mode} mode: {effect}. gRPC at {url}")
                );
                await Task.Delay(Timeout.InfiniteTimeSpan, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                return ExitCode.Result;
            }
        );
    }

    public static Option<string> ListenOption(string usual) =>
        new("--listen")
        {
            Description = "The loopback address and port for gRPC. Port 0 takes any free one.",
            HelpName = "ADDRESS:PORT",
            DefaultValueFactory = _ => usual,
        };

    public static IPEndPoint Endpoint(string text) =>
        !text.Contains(':') || !IPEndPoint.TryParse(text.Replace("localhost", "127.0.0.1"), out var endpoint)
            ? throw new UsageException($"--listen: '{text}' is not an address and port, such as 127.0.0.1:50051.")
        : IPAddress.IsLoopback(endpoint.Address) ? endpoint
        : throw new UsageException("--listen: the API has no access control, so it listens on loopback only, such as 127.0.0.1:50051.");
}
