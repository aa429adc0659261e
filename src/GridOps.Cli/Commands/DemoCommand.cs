using System.CommandLine;
using GridOps.Api;
using GridOps.Cli.Demo;
using GridOps.Cli.Output;
using GridOps.Domain.Sites;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Simulation;
using Microsoft.Extensions.Logging;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal static class DemoCommand
{
    private const double UsualSpeed = 300;
    private const int UsualPastDays = 2;
    private const int MaxPastDays = 21;
    private static readonly TimeSpan RedrawInterval = TimeSpan.FromMilliseconds(100);

    public static Command Create()
    {
        var (options, listen) = (new ScenarioOptions(), new ListenOptions("127.0.0.1:0"));
        var sitePath = new Option<string>("--site")
        {
            Description = "A site file, or its folder, to simulate in place of the island sample.",
            HelpName = "SITE",
        };
        var hours = new Option<double?>("--hours") { Description = "Run this long, as fast as the loop allows.", HelpName = "N" };
        var speed = new Option<double?>("--speed")
        {
            Description = "Simulated seconds per second. Default: 300, or no limit with --hours.",
            HelpName = "N",
        };
        var past = new Option<int?>("--past-days")
        {
            Description = "Simulate this many days first, for the trends and reports. Default: 2 at a set speed, and otherwise none.",
            HelpName = "N",
        };
        var command = new Command("demo", "Run the whole loop against a simulated plant, on an accelerated clock.")
        {
            hours,
            speed,
            past,
            sitePath,
        };
        return options
            .AddTo(listen.AddTo(command))
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var pace = args.GetValue(speed) ?? (args.GetValue(hours) is null ? UsualSpeed : double.PositiveInfinity);
                    var settings = pace >= 0.01 ? listen.Read(args) : throw new UsageException("--speed: must be at least 0.01.");
                    var scratch = Directory.CreateTempSubdirectory("gridops-demo-");
                    try
                    {
                        var site = Sites.Read(args.GetValue(sitePath) ?? Sites.WriteSample("island", scratch.FullName), terminal.Warn);
                        var length = ScenarioOptions.LengthOf(args.GetValue(hours));
                        var scenario = options.Read(args, site, _ => length, terminal, cancellation);
                        scenario.ListFaults(terminal);
                        var clock = new SimulationClock(scenario.Start);
                        using var logs = new LineLog(terminal, clock, terminal.Screen is null ? LogLevel.Warning : LogLevel.None);
                        await using var run = new SimulatedRun(site, scenario, clock, Path.Combine(scratch.FullName, "journal.db"), logs);
                        if (PastOf(args.GetValue(past), pace, scenario, site) is { TotalDays: >= 1 } before)
                        {
                            terminal.Note(Invariant($"Simulating the {before.TotalHours:0} hours before the start."));
                            await run.RecordPastAsync(before, cancellation);
                        }

                        await using var api = await ApiHost.StartAsync(run.Loop, run.Keys, settings, logs);
                        var token = await run.Keys.CreateTokenAsync(Order.CommandLine, "demo", Role.Admin);
                        terminal.Note($"Control room: {api.WebUrl}#token={token}");
                        using var view = new LiveView(run, api.GrpcUrl);
                        await PlayAsync(run, view, terminal, pace, cancellation);
                        var code = AccountReport.Show(terminal, run.Servers, view.Plans);
                        return view.Plans > 0 && (run.IsOver || args.GetValue(hours) is null) ? code : Unfinished(terminal, view.Plans);
                    }
                    finally
                    {
                        scratch.Delete(recursive: true);
                    }
                }
            );
    }

    /// <summary>In whole days, and as far back as the profiles go.</summary>
    private static TimeSpan PastOf(int? asked, double speed, Scenario scenario, Site site)
    {
        var days = asked ?? (double.IsFinite(speed) ? UsualPastDays : 0);
        return days is >= 0 and <= MaxPastDays
            ? TimeSpan.FromDays(Math.Min(days, (scenario.Start - scenario.Profiles.SpanFor(site).Start).Days))
            : throw new UsageException(Invariant($"--past-days: must be from 0 to {MaxPastDays}."));
    }

    private static ExitCode Unfinished(Terminal terminal, int plans)
    {
        terminal.Note(plans > 0 ? "Interrupted before the end. The figures are those so far." : "No plan was made.");
        return ExitCode.NoResult;
    }

    /// <summary>On a screen the view is redrawn in place. Elsewhere a line goes to standard error for each simulated hour.</summary>
    private static async Task PlayAsync(SimulatedRun run, LiveView view, Terminal terminal, double speed, CancellationToken cancellation)
    {
        if (terminal.Screen is not { } screen)
        {
            terminal.Note(view.Heading);
            await StepAsync(() => view.HourlyLine(), terminal.Note);
            return;
        }

        var drawnAt = 0L;
        await screen
            .Live(new Text("Starting"))
            .AutoClear(false)
            .StartAsync(live =>
                StepAsync(
                    () =>
                        run.IsOver || TimeProvider.System.GetElapsedTime(drawnAt) > RedrawInterval
                            ? view.Draw(screen.Profile.Width, screen.Profile.Height - 2)
                            : null,
                    picture =>
                    {
                        live.UpdateTarget(picture);
                        drawnAt = TimeProvider.System.GetTimestamp();
                    }
                )
            );

        async Task StepAsync<T>(Func<T?> next, Action<T> show)
        {
            try
            {
                await run.StartAsync(cancellation);
                while (!run.IsOver)
                {
                    var (began, from) = (TimeProvider.System.GetTimestamp(), run.Loop.OwnClock.GetUtcNow());
                    await run.StepAsync(cancellation);
                    view.CatchUp();
                    if (next() is { } output)
                    {
                        show(output);
                    }

                    var rest = ((run.Loop.OwnClock.GetUtcNow() - from) / speed) - TimeProvider.System.GetElapsedTime(began);
                    await Task.Delay(rest > TimeSpan.Zero ? rest : TimeSpan.Zero, cancellation);
                }
            }
            catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
            {
                view.CatchUp();
            }
        }
    }
}
