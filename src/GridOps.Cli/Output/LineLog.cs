using Microsoft.Extensions.Logging;

namespace GridOps.Cli.Output;

/// <summary>The log on standard error, one line for each entry: GridOps's own from a level up, and its libraries' warnings.</summary>
internal sealed class LineLog(Terminal terminal, TimeProvider clock, LogLevel level) : ILoggerFactory
{
    public const string Category = "GridOps";

    /// <summary>These repeat what GridOps says itself: a failed start as the command's error, an unhealthy link as an event.</summary>
    private static readonly string[] Muted = ["Microsoft.Extensions.Hosting", "Microsoft.Extensions.Diagnostics.HealthChecks"];

    public ILogger CreateLogger(string categoryName) =>
        new Logger(
            terminal,
            clock,
            categoryName == Category ? level
                : Muted.Any(muted => categoryName.StartsWith(muted, StringComparison.Ordinal)) ? LogLevel.None
                : LogLevel.Warning
        );

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() { }

    private sealed class Logger(Terminal terminal, TimeProvider clock, LogLevel level) : ILogger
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
                var severity = logLevel switch
                {
                    <= LogLevel.Information => "info",
                    LogLevel.Warning => "warn",
                    _ => "fail",
                };
                terminal.Note(
                    Invariant($"{clock.GetUtcNow():u} {severity} {formatter(state, exception)} {exception?.Message}")
                        .ReplaceLineEndings(" ")
                        .TrimEnd()
                );
            }
        }
    }
}
