using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using GridOps.Cli;

namespace GridOps.Tests.Support;

/// <summary>What a <c>gridops</c> command printed.</summary>
internal sealed record Command(int ExitCode, string Output, string Error)
{
    public JsonElement Json => JsonElement.Parse(Output);

    /// <summary>Whichever test asks for a result in JSON also holds it to the fields of the last release.</summary>
    public static async Task<Command> RunAsync(params string[] args)
    {
        var (output, error) = (new StringWriter(), new StringWriter());
        var command = new Command(await CommandLine.RunAsync(args, output, error, Stop), output.ToString(), error.ToString());
        if (command.ExitCode == 0 && args.Contains("--json"))
        {
            Assert.Empty(Release.MissingFields(args, command.Json));
        }

        return command;
    }
}

/// <summary>A process that a test started, and ends.</summary>
internal sealed class Child : IAsyncDisposable
{
    private readonly Process _process;

    public Child(string program, IEnumerable<string> args, params (string Name, string Value)[] environment)
        : this(program, args, "", environment) { }

    public Child(string program, IEnumerable<string> args, string folder, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, args)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Keep(Output, line.Data);
        _process.ErrorDataReceived += (_, line) => Keep(Errors, line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public ConcurrentQueue<string> Output { get; } = new();

    public ConcurrentQueue<string> Errors { get; } = new();

    public static Child GridOps(string[] args, params (string Name, string Value)[] environment) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "gridops.dll"), .. args], environment);

    /// <summary>The first line of either stream that has the text.</summary>
    public async Task<string> LineAsync(string text)
    {
        await Eventually(() => Find() is not null || _process.HasExited, $"the process prints '{text}'");
        await (Find() is null ? _process.WaitForExitAsync(Stop) : Task.CompletedTask);
        return Find() ?? throw new InvalidOperationException($"The process ended without '{text}':\n{string.Join('\n', Errors)}");

        string? Find() => Output.Concat(Errors).FirstOrDefault(line => line.Contains(text));
    }

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync(Stop).WaitAsync(Minutes(3), Stop);
        return _process.ExitCode;
    }

    /// <summary>Asks it to stop, as a service manager would.</summary>
    public async Task<int> TerminateAsync()
    {
        await using var kill = new Child("sh", ["-c", Invariant($"kill -TERM {_process.Id}")]);
        await kill.ExitAsync();
        return await ExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        _process.Kill();
        await _process.WaitForExitAsync(CancellationToken.None);
        _process.Dispose();
    }

    private static void Keep(ConcurrentQueue<string> lines, string? line)
    {
        if (line is not null)
        {
            lines.Enqueue(line);
        }
    }
}
