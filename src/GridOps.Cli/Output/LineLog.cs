using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;

namespace GridOps.Cli.Output;

/// <summary>The log on standard error, one line for each entry: GridOps's own from a level up, and its libraries' warnings.</summary>
internal sealed class LineLog(Terminal terminal, TimeProvider clock, LogLevel level) : ILoggerFactory
{
    public const string Category = "GridOps";

    /// <summary>These repeat what GridOps says itself: a failed start, an unhealthy link, a leader that does not answer.</summary>
    private static readonly string[] Muted = ["Microsoft.Extensions.Hosting", "Microsoft.Extensions.Diagnostics.HealthChecks", "Yarp"];

    public bool IsJson { get; init; }

    public ILogger CreateLogger(string categoryName) =>
        new Logger(
            this,
            categoryName,
            categoryName == Category ? level
                : Muted.Any(muted => categoryName.StartsWith(muted, StringComparison.Ordinal)) ? LogLevel.None
                : LogLevel.Warning
        );

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() { }

    private void Write(string category, LogLevel logLevel, string message, IEnumerable<KeyValuePair<string, object?>> values)
    {
        var severity = logLevel switch
        {
            <= LogLevel.Information => "info",
            LogLevel.Warning => "warn",
            _ => "fail",
        };
        if (!IsJson)
        {
            terminal.Note(Invariant($"{clock.GetUtcNow():u} {severity} {message.ReplaceLineEndings(" ")}"));
            return;
        }

        var fields = new JsonObject();
        foreach (var (name, value) in values.Where(each => !each.Key.StartsWith('{')))
        {
            fields[JsonNamingPolicy.CamelCase.ConvertName(name)] = Invariant($"{value}");
        }

        var line = new JsonObject
        {
            ["time"] = clock.GetUtcNow().UtcDateTime,
            ["level"] = severity,
            ["category"] = category,
            ["message"] = message,
            ["fields"] = fields,
            ["traceId"] = Activity.Current is { Recorded: true } span ? span.TraceId.ToString() : null,
        };
        terminal.Note(line.ToJsonString());
    }

    private sealed class Logger(LineLog log, string category, LogLevel level) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= level;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            if (IsEnabled(logLevel))
            {
                var message = $"{formatter(state, exception)} {exception?.Message}".TrimEnd();
                log.Write(category, logLevel, message, state as IEnumerable<KeyValuePair<string, object?>> ?? []);
            }
        }
    }
}
