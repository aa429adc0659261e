using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Files.Feeds;
using GridOps.OpcUa;
using GridOps.Operations.Ports;
using GridOps.Scada;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create()
    {
        var (path, offline) = (Sites.Argument(), new Option<bool>("--offline") { Description = "Check the files only." });
        var command = new Command("check", "Check a site file, and read each of its tags and URLs. Writes nothing to the plant.")
        {
            path,
            offline,
        };
        return command.Doing(
            async (args, terminal, cancellation) =>
            {
                var (warnings, now) = (new List<string>(), TimeProvider.System.GetUtcNow());
                var site = Sites.Read(args.GetRequiredValue(path), warnings.AddRange);
                warnings.AddRange(DoubtsOfForecasts(site, now));
                var endpoints = args.GetValue(offline) ? [] : await TagSurvey.RunAsync(site, cancellation);
                List<string> faults =
                [
                    .. endpoints
                        .Where(each => each.Fault is not null)
                        .Select(each => $"{each.Server} at {each.Url.OriginalString}: {each.Fault}"),
                    .. endpoints
                        .SelectMany(each => each.Tags)
                        .Where(tag => tag.Fault is not null)
                        .Select(tag => $"{tag.Name}: {tag.Fault}"),
                ];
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
                    servers = endpoints.Select(ToJson),
                    warnings,
                };
                var code = terminal.Show(
                    json,
                    console => Print(console, site, endpoints),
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

    private static object ToJson(EndpointReport endpoint) =>
        new
        {
            name = endpoint.Server,
            url = endpoint.Url.OriginalString,
            security = endpoint.Security,
            fault = endpoint.Fault,
            tags = endpoint.Tags.Select(tag => new
            {
                signal = tag.Name,
                node = tag.Node,
                value = UaValues.ToJson(tag.Variable.Value.Value),
                scaledValue = tag.Scaled,
                status = tag.Variable.Value.Status.Name(),
                type = tag.Variable.Type.ToString(),
                writable = tag.Variable.IsWritable,
                fault = tag.Fault,
            }),
        };

    private static void Print(IAnsiConsole console, Site site, IReadOnlyList<EndpointReport> endpoints)
    {
        var mode = site.Mode.ToString().ToLowerInvariant();
        console.Say(
            Invariant($"{site.Name}: the site file is valid. {site.Assets.Count()} assets, {site.Tags.Count} tags, a peak load of ")
                + Invariant($"{site.Display.Power(site.PeakLoadMw)}, {mode} mode.")
        );
        foreach (var endpoint in endpoints.Where(each => each.Fault is null))
        {
            console.Say($"\n{endpoint.Server} at {endpoint.Url.OriginalString}, security {endpoint.Security}");
            var rows = endpoint.Tags.Select(tag =>
                new[]
                {
                    tag.Name,
                    UaValues.ToText(tag.Variable.Value.Value),
                    UaValues.ToText(tag.Scaled),
                    tag.Variable.Value.Status.Name(),
                    tag.Variable.Type.ToString(),
                    tag.Variable.IsWritable ? "yes" : "no",
                    tag.Node,
                }
            );
            console.Write(Tables.Of(rows, "Signal", ">Value", ">Scaled", "Status", "Type", "Writable", "Node"));
        }
    }
}
