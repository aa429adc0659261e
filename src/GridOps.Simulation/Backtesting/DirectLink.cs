using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Simulation.Backtesting;

/// <summary>The field link without the wire. Loads that have no meter on the site have none here.</summary>
internal sealed class DirectLink(Site site, Plant plant) : IFieldLink
{
    private readonly HashSet<Signal> _measured =
    [
        .. site.EssentialSignals.Concat(site.Tags.Select(tag => tag.Signal)).Where(signal => !signal.Quantity.IsSetpoint()),
    ];

    public void Report(TelemetryStore telemetry) =>
        telemetry.Report(
            null,
            [.. plant.Values().Where(each => _measured.Contains(each.Key)).Select(each => new Sample(each.Key, each.Value))]
        );

    public Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation) => Task.CompletedTask;

    public Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence)
    {
        setpoints.ToList().ForEach(plant.Command);
        return Task.FromResult<IReadOnlyList<WriteResult>>([.. setpoints.Select(_ => new WriteResult(WriteOutcome.Written, "Good"))]);
    }

    public Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence) =>
        Task.FromResult<IReadOnlyDictionary<string, WriteResult>>(new Dictionary<string, WriteResult>());
}
