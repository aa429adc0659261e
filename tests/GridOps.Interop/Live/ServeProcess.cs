using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;
using Grpc.Net.Client;

namespace GridOps.Interop.Live;

/// <summary><c>gridops serve</c> as a process of its own, with an admin's way to it.</summary>
internal sealed class ServeProcess : IAsyncDisposable
{
    private readonly Process _process;
    private readonly string _token;
    private readonly ConcurrentQueue<string> _output = new();

    public ServeProcess(string site, string token, string[] options, Dictionary<string, string>? environment = null)
    {
        // The shell becomes the service, which then gets an error in place of a signal when a file may not grow.
        string[] serve = ["dotnet", Path.Combine(AppContext.BaseDirectory, "gridops.dll"), "serve", site, "--json", .. options];
        string[] listen = options.Contains("--listen") ? [] : ["--listen", "127.0.0.1:0"];
        var start = new ProcessStartInfo("sh", ["-c", "trap '' XFSZ; exec \"$@\"", "sh", .. serve, .. listen])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["OTEL_BSP_SCHEDULE_DELAY"] = "200", ["OTEL_METRIC_EXPORT_INTERVAL"] = "500" },
        };
        foreach (var (name, value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        (_process, _token) = (Process.Start(start)!, token);
        _process.OutputDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => (line.Data is null ? null : Log)?.Enqueue(line.Data!);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public ConcurrentQueue<string> Log { get; } = new();

    /// <summary>What it printed when it was ready.</summary>
    public JsonElement Announced { get; private set; }

    public HttpClient Http { get; private set; } = null!;

    public GrpcChannel Channel { get; private set; } = null!;

    public int Id => _process.Id;

    public async Task<ServeProcess> ReadyAsync()
    {
        await Programs.UntilAsync(() => _output.Contains("}") || _process.HasExited, "the service is ready");
        await (_output.Contains("}") ? Task.CompletedTask : _process.WaitForExitAsync());
        Announced = JsonElement.Parse(_output.Contains("}") ? string.Join('\n', _output) : "{}");
        Http = Announced.TryGetProperty("webUrl", out var url)
            ? Client(url.GetString()!)
            : throw new InvalidOperationException(string.Join('\n', Log));
        var grpcUrl = Announced.GetProperty("grpcUrl").GetString()!;
        Channel = GrpcChannel.ForAddress(grpcUrl, new GrpcChannelOptions { HttpClient = Client(grpcUrl), DisposeHttpClient = true });
        return this;
    }

    public Task<JsonElement> GetAsync(string route) => Http.GetFromJsonAsync<JsonElement>(route);

    public async Task<bool> IsReadyAsync() => (await Http.GetAsync("/readyz")).IsSuccessStatusCode;

    /// <summary>By name, such as STOP.</summary>
    public Task SignalAsync(string signal) => Programs.RunAsync("sh", "-c", Invariant($"kill -{signal} {Id}"));

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(90));
        return _process.ExitCode;
    }

    public Task KillAsync()
    {
        _process.Kill();
        return ExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        Channel?.Dispose();
        Http?.Dispose();
        _process.Dispose();
    }

    /// <summary>Over TLS it takes the one certificate that the process was given.</summary>
    private HttpClient Client(string url)
    {
        var arguments = _process.StartInfo.ArgumentList;
        var handler = new SocketsHttpHandler { UseProxy = false, UseCookies = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, _) =>
            File.ReadAllText(arguments[arguments.IndexOf("--tls-certificate") + 1])
                .ReplaceLineEndings("")
                .Contains(Convert.ToBase64String(certificate!.GetRawCertData()));
        return new HttpClient(handler) { BaseAddress = new Uri(url), DefaultRequestHeaders = { Authorization = new("Bearer", _token) } };
    }
}
