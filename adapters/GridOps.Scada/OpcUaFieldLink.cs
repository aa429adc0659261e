using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada;

/// <summary>The field link of a site whose servers all speak OPC UA.</summary>
/// <param name="site">Its servers and tags.</param>
/// <param name="clock">The site's, by which values age. The protocol's own timeouts run in real time.</param>
/// <exception cref="OpcUa.UaException">A password, certificate or key cannot be read.</exception>
public sealed class OpcUaFieldLink(Site site, TimeProvider clock) : IFieldLink
{
    private readonly FieldRouter _router = new(site, clock, new OpcUaDriver());

    public Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation) =>
        _router.RunAsync(telemetry, events, cancellation);

    public Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence) =>
        _router.WriteAsync(setpoints, fence);

    public Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence) => _router.BeatAsync(fence);
}
