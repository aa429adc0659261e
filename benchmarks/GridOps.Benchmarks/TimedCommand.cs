using System.Diagnostics;
using System.Text.Json;

namespace GridOps.Benchmarks;

/// <summary>One run of <c>gridops --json</c> as a process of its own, start-up included.</summary>
internal sealed record TimedCommand(JsonElement Result, double Seconds, double PeakMegabytes)
{
    public static Process Start(params string[] args) =>
        Process.Start(
            new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "gridops.dll"), .. args, "--json"])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;

    public static async Task<TimedCommand> RunAsync(params string[] args)
    {
        var clock = Stopwatch.StartNew();
        using var process = Start(args);
        var (output, error, exit) = (
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync(),
            process.WaitForExitAsync()
        );
        var peakBytes = 0L;
        while (await Task.WhenAny(exit, Task.Delay(20)) != exit)
        {
            peakBytes = Math.Max(peakBytes, PeakOf(process));
        }

        return process.ExitCode == 0
            ? new TimedCommand(JsonElement.Parse(await output), clock.Elapsed.TotalSeconds, peakBytes / 1e6)
            : throw new InvalidOperationException(await error);
    }

    public double Number(string name) => Result.GetProperty(name).GetDouble();

    /// <summary>The system keeps the peak, but forgets it when the process ends.</summary>
    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
