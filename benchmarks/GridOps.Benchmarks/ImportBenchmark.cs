using System.CommandLine;
using System.Diagnostics;

namespace GridOps.Benchmarks;

/// <summary>The time and memory of <c>gridops import-history</c>, as a process of its own, on one-minute rows for 50 loads.</summary>
internal static class ImportBenchmark
{
    private const int Loads = 50;

    public static Command Create()
    {
        var days = new Option<int[]>("--days") { AllowMultipleArgumentsPerToken = true, DefaultValueFactory = _ => [91, 182, 365] };
        var command = new Command("import", "Import one-minute rows for 50 loads, in the wide form and the long.") { days };
        command.SetAction(async args =>
        {
            var folder = Directory.CreateTempSubdirectory("gridops-benchmark-");
            var loads = string.Concat(Enumerable.Range(0, Loads).Select(load => $"  feeder-{load}: {{peak_kw: 400}}\n"));
            await File.WriteAllTextAsync(
                Path.Combine(folder.FullName, "site.yaml"),
                $"version: 1\nname: Town\ntime_zone: Europe/Berlin\ngrid: {{max_import_mw: 30, buy_price_per_mwh: 100}}\nloads:\n{loads}"
            );
            Console.WriteLine("| Form | Days | File | Time | Peak memory |\n|---|---|---|---|---|");
            foreach (var isLong in new[] { false, true })
            {
                foreach (var count in args.GetRequiredValue(days))
                {
                    var path = Path.Combine(folder.FullName, "history.csv");
                    Write(path, count, isLong);
                    var (took, peakBytes) = await ImportAsync(folder.FullName, path, $"{isLong}-{count}.db");
                    var form = isLong ? "Long" : "Wide";
                    Console.WriteLine(
                        $"| {form} | {count} | {new FileInfo(path).Length >> 20} MB | {took.TotalSeconds:0.0} s | {peakBytes >> 20} MB |"
                    );
                }
            }

            folder.Delete(recursive: true);
        });
        return command;
    }

    /// <summary>In local time with no offset, which takes the most work to read.</summary>
    private static void Write(string path, int days, bool isLong)
    {
        var (zone, random) = (TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin"), new Random(1));
        using var file = new StreamWriter(path);
        file.WriteLine(
            isLong ? "tag,time,value,quality" : $"time,{string.Join(',', Enumerable.Range(0, Loads).Select(load => $"feeder-{load}_kw"))}"
        );
        for (var minute = 0; minute < days * 1440; minute++)
        {
            var time = Invariant(
                $"{TimeZoneInfo.ConvertTime(new DateTimeOffset(2025, 1, 1, 0, 0, 0, TimeSpan.Zero).AddMinutes(minute), zone):yyyy-MM-dd HH:mm}"
            );
            file.Write(isLong ? "" : time);
            for (var load = 0; load < Loads; load++)
            {
                var kw = Invariant($"{100 + (200 * random.NextDouble()):0.00}");
                file.Write(isLong ? Invariant($"feeder-{load}_kw,{time},{kw},Good\n") : $",{kw}");
            }

            file.Write(isLong ? "" : "\n");
        }
    }

    private static async Task<(TimeSpan Took, long PeakBytes)> ImportAsync(string site, string path, string journal)
    {
        var tool = Path.Combine(AppContext.BaseDirectory, "gridops.dll");
        string[] arguments = [tool, "import-history", site, "--profiles", path, "--journal", Path.Combine(site, journal), "--json"];
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        var output = Task.WhenAll(process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEndAsync());
        var peakBytes = 0L;
        while (!process.WaitForExit(100))
        {
            process.Refresh();
            peakBytes = Math.Max(peakBytes, PeakOf(process));
        }

        return process.ExitCode == 0 ? (clock.Elapsed, peakBytes) : throw new InvalidOperationException((await output)[0]);
    }

    private static long PeakOf(Process process)
    {
        try
        {
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }
}
