using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace GridOps.Tests.Support;

/// <summary>Keeps the errors and unexpected faults that are logged, so that a test can fail on them.</summary>
internal sealed class RecordedLog : ILoggerFactory, ILogger
{
    public ConcurrentQueue<string> Errors { get; } = new();

    public ILogger CreateLogger(string categoryName) => categoryName.Contains("HealthChecks") ? new RecordedLog() : this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (logLevel >= LogLevel.Error || eventId.Name == "LogFault")
        {
            Errors.Enqueue($"{formatter(state, exception)} {exception}");
        }
    }

    public void Dispose() => Assert.True(Errors.IsEmpty, string.Join('\n', Errors));
}
