using GridOps.Domain.Signals;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Ports;

/// <param name="IsWritten">Whether the device confirmed the write. If not, it may or may not have arrived.</param>
/// <param name="Detail">The device's own word for the outcome, or why it could not be asked.</param>
public sealed record WriteResult(bool IsWritten, string Detail);

/// <summary>The way to the plant.</summary>
public interface IFieldLink
{
    /// <summary>Keeps measurements and link states up to date, through any fault, until cancelled.</summary>
    Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation);

    /// <summary>One result for each setpoint. A write is tried once, now, and never queued for later.</summary>
    Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints);
}
