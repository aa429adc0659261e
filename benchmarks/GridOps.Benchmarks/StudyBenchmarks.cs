using System.CommandLine;
using System.Diagnostics;
using GridOps.Benchmarks.Bats;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Interop;
using GridOps.Operations;
using GridOps.Planning.Siting;
using GridOps.Solvers.Bats;
using GridOps.Solvers.Pareto;
using MathNet.Numerics.Statistics;

namespace GridOps.Benchmarks;

internal static class StudyBenchmarks
{
    public static Command Siting()
    {
        var command = new Command("siting", "The time of the paper's budget, and NSIBA's hypervolume beside two rivals' over 20 seeds.");
        command.SetAction(async _ =>
        {
            var path = Path.Combine(Checkout.Root, "samples", "ieee33", "storage.yaml");
            var study = StorageFile.Read(new Document(path));
            var (whole, warm) = (
                await TimedCommand.RunAsync("site-storage", path),
                Warm.Seconds(() => Studies.Storage(study with { Days = [study.Days[^1]] }, 1, null, default))
            );
            Console.WriteLine(
                $"24 hours, warm: {warm:0.00} s, {warm / 2:0.00} of 2 s. The sample's 48 hours, as a process: {whole.Seconds:0.0} s, {whole.PeakMegabytes:0} MB\n"
            );

            var (siting, (bats, iterations, _)) = (new StorageSiting(study), study.Search);
            var evaluations = Nsiba.Evaluations(bats, iterations);
            (string Name, Action<ParetoSearch<double[]>> Run)[] methods =
            [
                ("NSIBA", search => new Nsiba(search, new double[siting.Upper.Length], siting.Upper, bats).Run(iterations)),
                ("NSGA-II", search => ParetoRivals.Nsga2(search, siting.Upper, bats, evaluations)),
                ("Sorting PSO", search => ParetoRivals.SortingSwarm(search, siting.Upper, bats, evaluations)),
            ];
            var all = new ParetoSearch<double[]>(siting.Evaluate, 0, default) { Capacity = int.MaxValue };
            var fronts = Array.ConvertAll(methods, method => Enumerable
                    .Range(1, 20)
                    .Select(seed =>
                    {
                        var search = new ParetoSearch<double[]>(siting.Evaluate, seed, default);
                        method.Run(search);
                        return all.Evaluate([.. search.Archive.Select(member => member.Genes)])
                            .ConvertAll(member => member.Outcome.Objectives);
                    })
                    .ToList());
            var shares = Array.ConvertAll(fronts, runs =>
                runs.Select(front => Hypervolume.Share(front, [.. all.Archive.Select(member => member.Outcome.Objectives)])).ToArray()
            );
            Console.WriteLine(
                $"| {evaluations:N0} evaluations | Mean share of the pooled front's hypervolume | Worst | Best | p against NSIBA |\n|---|---|---|---|---|"
            );
            foreach (var (method, share) in methods.Zip(shares))
            {
                Console.WriteLine(
                    $"| {method.Name} | {100 * share.Mean():0.00}% | {100 * share.Min():0.00}% | {100 * share.Max():0.00}% | {Wilcoxon.Test(share, shares[0]).P:0.0e0} |"
                );
            }
        });
        return command;
    }

    public static Command VirtualPlant()
    {
        var command = new Command("vpp", "Time and memory against the number of areas, with the check and the preliminary division.");
        command.SetAction(_ =>
        {
            var sample = VirtualPlantFile.Read(new Document(Path.Combine(Checkout.Root, "samples", "city", "vpp.yaml")));
            Console.WriteLine("| Areas | Front | Time | Of 30 s | Peak memory |\n|---|---|---|---|---|");
            foreach (var areas in new[] { 100, 300, 1000, 2000 })
            {
                var (city, front) = (LargeCity.From(sample, areas, 1), 0);
                var seconds = Warm.Once(() => front = Studies.VirtualPlant(city, 1, null, default).Front.Count);
                Console.WriteLine(
                    $"| {areas:N0} | {front} | {seconds:0.0} s | {seconds / 30:0.00} | {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:0} MB |"
                );
            }
        });
        return command;
    }
}
