using System.CommandLine;
using System.Text.Json;
using GridOps.Cli.Output;
using GridOps.Domain.Studies;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Files.Reports;
using GridOps.Operations;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal static class BuildVppCommand
{
    private const int MaxRows = 40;

    public static Command Create()
    {
        var (path, seed, files) = (
            new Argument<string>("STUDY") { Description = "A virtual power plant study in YAML." },
            MethodOptions.SeedOption(),
            new ReportOptions()
        );
        var command = new Command("build-vpp", "Choose the resources of a virtual power plant, area by area.") { path, seed };
        return files
            .AddTo(command)
            .Doing(
                (args, terminal, cancellation) =>
                {
                    files.Check(args);
                    var study = VirtualPlantFile.Read(new Document(args.GetRequiredValue(path)));
                    var result = ProgressLine.During(terminal, progress =>
                        Studies.VirtualPlant(study, args.GetValue(seed), progress.Show, cancellation)
                    );
                    if (result.Fault is { } fault)
                    {
                        terminal.Note(fault);
                        var blocking = result.Blocking.Select(each => JsonNamingPolicy.CamelCase.ConvertName(each.ToString()));
                        return Task.FromResult(terminal.Show(new { error = fault, blocking }, _ => { }, ExitCode.NoResult));
                    }

                    files.Write(args, terminal, () => new ReportWriter().Of(study, result));
                    return Task.FromResult(terminal.Show(ToJson(result), console => Print(console, result)));
                }
            );
    }

    private static IEnumerable<int> AreasOf(Selection member, ResourceGroup group) =>
        member.Choices.Where(choice => choice.Group == group).Select(choice => choice.Area);

    private static object ToJson(VirtualPlantResult result) =>
        new
        {
            objectiveNames = (string[])["costPerDay", "volatility", "negatedGenerationUsedMwh", "dispersion"],
            front = result.Front.Select(member => new
            {
                member.Objectives,
                member.Score,
                generationAreas = AreasOf(member, ResourceGroup.Generation),
                storageAreas = AreasOf(member, ResourceGroup.Storage),
                responseAreas = AreasOf(member, ResourceGroup.Response),
            }),
            result.Chosen,
            result.Weights,
            exact = result.IsExact,
            result.Evaluations,
            areas = result.Areas.Select(area => new
            {
                area.Number,
                zone = area.Zone.Name,
                resources = area.Resources.Select(resource => resource.Name),
            }),
            result.OutputMw,
        };

    private static void Print(IAnsiConsole console, VirtualPlantResult result)
    {
        var (choices, objectives, _) = result.Front[result.Chosen];
        var taken = choices.GroupBy(choice => result.Areas[choice.Area - 1], choice => choice.Group).ToList();
        var rows = taken
            .Take(MaxRows)
            .Select(area =>
                new[]
                {
                    Invariant($"{area.Key.Number}"),
                    area.Key.Zone.Name,
                    string.Join(", ", area.Key.Resources.Where(each => area.Contains(each.Group)).Select(each => each.Name)),
                }
            );
        console.Write(Tables.Of(rows, ">Area", "Zone", "Resources taken"));
        console.Say(
            Invariant(
                $"\n{taken.Count} of {result.Areas.Count} areas, chosen from {(result.IsExact ? "the exact" : "a")} front of {result.Front.Count}. "
            )
                + (taken.Count > MaxRows ? "--json lists them all. " : "")
                + "The front passed its check."
        );
        console.Say(
            Invariant(
                $"Cost {objectives[0]:N2} a day, volatility {objectives[1]:0.000}, generation used {-objectives[2]:N2} MWh, dispersion {objectives[3]:0.000}."
            )
        );
    }
}
