using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace GridOps.Interop;

/// <summary>One of the scripts in tests/node, running as a process of its own and answering requests.</summary>
internal sealed class NodePeer : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly Task<string> _errors;

    public NodePeer(string script)
        : this("node", PathOf(script)) { }

    /// <summary>Any other program that takes requests in the same way.</summary>
    public NodePeer(string program, string path)
    {
        _process = Process.Start(
            new ProcessStartInfo(program, [path])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                StandardOutputEncoding = Encoding.UTF8,
            }
        )!;
        _errors = _process.StandardError.ReadToEndAsync();
    }

    /// <summary>One request at a time.</summary>
    public async Task<JsonElement> AskAsync(string name, object? args = null)
    {
        await _process.StandardInput.WriteLineAsync(JsonSerializer.Serialize(new { name, args }, JsonSerializerOptions.Web));
        while (await _process.StandardOutput.ReadLineAsync().WaitAsync(Patience) is { } line)
        {
            if (line.StartsWith('@'))
            {
                var answer = JsonElement.Parse(line[1..]);
                return answer.TryGetProperty("error", out var error)
                    ? throw new InvalidOperationException($"{error}")
                    : answer.GetProperty("result");
            }
        }

        throw new InvalidOperationException($"The peer ended during {name}: {await _errors}");
    }

    /// <summary>Ends it without warning, as a power cut would.</summary>
    public async ValueTask DisposeAsync()
    {
        _process.Kill();
        await _process.WaitForExitAsync();
        _process.Dispose();
    }

    private static string PathOf(string script)
    {
        var folder = Path.Combine(Checkout.Root, "tests", "node");
        return Directory.Exists(Path.Combine(folder, "node_modules"))
            ? Path.Combine(folder, script)
            : throw new DirectoryNotFoundException($"Run ./test.sh, or npm ci in {folder}.");
    }
}
