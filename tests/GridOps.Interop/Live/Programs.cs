using System.Diagnostics;

namespace GridOps.Interop.Live;

/// <summary>Runs short programs, and waits for things that other processes do.</summary>
internal static class Programs
{
    /// <summary>Returns its standard output, or throws with all that it printed.</summary>
    public static async Task<string> RunAsync(string program, params IEnumerable<string> args)
    {
        var start = new ProcessStartInfo(program, args)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Path.GetTempPath(),
        };
        using var process = Process.Start(start) ?? throw new InvalidOperationException($"{program} did not start.");
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(5));
        return process.ExitCode == 0
            ? await output
            : throw new InvalidOperationException($"{program} failed: {await output}{await errors}");
    }

    /// <summary>The limit only ends a hang.</summary>
    public static async Task UntilAsync(Func<Task<bool>> holds, string what)
    {
        for (var began = Stopwatch.GetTimestamp(); !await holds(); await Task.Delay(50))
        {
            _ =
                Stopwatch.GetElapsedTime(began) < TimeSpan.FromSeconds(90)
                    ? 0
                    : throw new TimeoutException($"Gave up waiting until {what}.");
        }
    }

    public static Task UntilAsync(Func<bool> holds, string what) => UntilAsync(() => Task.FromResult(holds()), what);
}
