using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Files.Feeds;
using GridOps.Modbus;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create()
    {
        var path = Sites.Argument();
        var offline = new Option<bool>("--offline") { Description = "Check the files only." };
        var watch = new Option<bool>("--watch") { Description = "Show live values and the power balance, until interrupted." };
        var seconds = new Option<double?>("--seconds") { Description = "End --watch after this long.", HelpName = "N" };
        var command = new Command("check", "Check a site file, and read each of its tags and URLs. Writes nothing to the plant.")
        {
            path,
            offline,
            watch,
            seconds,
        };
        return command.Doing(
            async (args, terminal, cancellation) =>
            {
                var (warnings, now) = (new List<string>(), TimeProvider.System.GetUtcNow());
                var site = Sites.Read(args.GetRequiredValue(path), warnings.AddRange);
                if (args.GetValue(watch) || args.GetValue(seconds) is not null)
                {
                    return args.GetValue(watch) && !args.GetValue(offline) && args.GetValue(seconds) is null or (> 0 and < 1e6)
                        ? await LiveWatch.RunAsync(site, terminal, args.GetValue(seconds), cancellation)
                        : throw new UsageException("--seconds goes with --watch, and must be above 0. --watch does not go with --offline.");
                }

                warnings.AddRange(DoubtsOfForecasts(site, now));
                warnings.AddRange(SurveyReport.Weaknesses(site));
                var survey = new FieldSurvey(site, Sites.Drivers(TimeProvider.System));
                var endpoints = args.GetValue(offline) ? [] : await survey.RunAsync(cancellation);
                var misfits = ModbusDriver.Misfits(site).Select(each => $"{each.Signal}: {each.Fault}");
                var faults = SurveyReport.Faults(endpoints).Union(misfits).ToList();
                foreach (var input in args.GetValue(offline) ? [] : PolledInputs.Urls(site))
                {
                    try
                    {
                        var news = await input.PollAsync(now, cancellation);
                        warnings.AddRange(news?.Warnings ?? []);
                        if (news is SourcedPrices { Prices.Buy: { Points.Count: > 0 } buy } && buy.ShortOf(Period.At(now)) is { } lack)
                        {
                            warnings.Add($"The {input.Name} {lack}, so the prices of the site file count.");
                        }
                    }
                    catch (IOException error)
                    {
                        faults.Add(error.Message);
                    }
                }

                warnings.AddRange(TagDoubts.Of(site));
                warnings.AddRange(site.Assets.Select(asset => asset.DoubtAt(now)).OfType<string>());
                var json = new
                {
                    ok = faults.Count == 0,
                    site = site.Name,
                    assets = site.Assets.Count(),
                    buses = site.Network.Buses.Count,
                    peakLoadMw = site.PeakLoadMw,
                    servers = endpoints.Select(SurveyReport.ToJson),
                    warnings,
                };
                var code = terminal.Show(
                    json,
                    console => SurveyReport.Print(console, site, endpoints),
                    faults.Count == 0 ? ExitCode.Result : ExitCode.NoResult
                );
                terminal.Warn(warnings);
                faults.ForEach(terminal.Note);
                return code;
            }
        );
    }

    private static List<string> DoubtsOfForecasts(Site site, DateTimeOffset now)
    {
        if (site.ForecastFile is not { } path)
        {
            return [];
        }

        var file = new ForecastFile(site, path);
        var lack =
            file.KnownAt(now).MaxBy(forecast => forecast.PowerMw.End)?.PowerMw is { } latest && latest.End <= now
                ? latest.ShortOf(Period.At(now))
                : null;
        return lack is null ? [.. file.Warnings] : [.. file.Warnings, $"The forecasts_file {lack}."];
    }
}
