using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Studies;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Files.Reports;
using GridOps.Operations;
using Spectre.Console;

namespace GridOps.Cli.Commands;

internal static class SiteStorageCommand
{
    public static Command Create()
    {
        var (path, seed, files) = (
            new Argument<string>("STUDY") { Description = "A siting study in YAML." },
            MethodOptions.SeedOption(),
            new ReportOptions()
        );
        var assets = new Option<string>("--assets")
        {
            Description = "Write the chosen plan as a site file's storage section, into a new file.",
            HelpName = "FILE",
        };
        var command = new Command("site-storage", "Choose where to put storage and how much, for losses, voltage and cost.")
        {
            path,
            seed,
            assets,
        };
        return files
            .AddTo(command)
            .Doing(
                (args, terminal, cancellation) =>
                {
                    files.Check(args);
                    var document = new Document(args.GetRequiredValue(path));
                    var study =
                        args.GetValue(assets) is { } target && (target == "" || Path.Exists(target))
                            ? throw new UsageException(
                                "--assets: must name a file that is not there yet, so that no site file is replaced."
                            )
                            : StorageFile.Read(document);
                    terminal.Warn(document.Warnings);
                    var result = ProgressLine.During(terminal, progress =>
                        Studies.Storage(study, args.GetValue(seed), progress.Show, cancellation)
                    );
                    if (result.Fault is { } fault)
                    {
                        return Task.FromResult(terminal.Fail(ExitCode.NoResult, fault));
                    }

                    files.Write(args, terminal, () => new ReportWriter().Of(study, result));
                    if (args.GetValue(assets) is { } assetsPath)
                    {
                        ReportOptions.Save(terminal, assetsPath, new ReportWriter().SiteAssets(study, result));
                    }

                    return Task.FromResult(terminal.Show(ToJson(study, result), console => Print(console, study, result)));
                }
            );
    }

    private static IEnumerable<(int Bus, double CapacityMwh, double PowerMw)> Sites(StorageStudy study, StoragePlan plan) =>
        study
            .Candidates.Zip(plan.Modules, (site, count) =>
                (site.Bus, Math.Round(count * study.Module.CapacityMwh, 9), Math.Round(count * study.Module.MaxDischargeMw, 9))
            )
            .Where(site => site.Item2 > 0);

    private static object ToJson(StorageStudy study, StorageResult result) =>
        new
        {
            objectiveNames = (string[])["lossMwhPerYear", "voltageDeviation", "costPerYear"],
            front = result.Front.Select(plan => new
            {
                plan.Objectives,
                plan.Score,
                sites = Sites(study, plan)
                    .Select(site => new
                    {
                        site.Bus,
                        site.CapacityMwh,
                        site.PowerMw,
                    }),
            }),
            result.Chosen,
            result.AhpWeights,
            result.ConsistencyRatio,
            result.EntropyWeights,
            result.Weights,
            scenarios = result.Scenarios.Select(each => new
            {
                each.Name,
                each.LossMwh,
                each.Deviation,
                each.LossCost,
                each.DeviationCost,
                each.AssetCost,
                each.Earnings,
                each.Net,
                each.Violations,
            }),
            result.Evaluations,
        };

    private static void Print(IAnsiConsole console, StorageStudy study, StorageResult result)
    {
        var sites = Sites(study, result.Front[result.Chosen]).ToList();
        console.Write(
            Tables.Of(
                sites.Select(site =>
                    new[] { Invariant($"{site.Bus}"), Invariant($"{site.CapacityMwh:0.000}"), Invariant($"{site.PowerMw:0.000}") }
                ),
                ">Bus",
                ">MWh",
                ">MW"
            )
        );
        console.Say(
            Invariant($"{sites.Sum(site => site.CapacityMwh):0.###} MWh at {sites.Count} buses, chosen from a front of ")
                + Invariant($"{result.Front.Count}. The plan passed its check.\n")
        );
        var scenarios = result.Scenarios.Select(each =>
            new[]
            {
                each.Name,
                Invariant($"{each.LossMwh:N1}"),
                Invariant($"{each.Deviation:0.000}"),
                Invariant($"{each.AssetCost:N0}"),
                Invariant($"{each.Net:N0}"),
                string.Join("; ", each.Violations),
            }
        );
        console.Write(Tables.Of(scenarios, "For one year", ">Loss MWh", ">Deviation", ">Assets", ">Net", "Limits broken"));
    }
}
