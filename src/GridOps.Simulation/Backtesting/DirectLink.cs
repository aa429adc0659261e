using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Simulation.Backtesting;

/// <summary>The field link without the wire. Loads that have no meter on the site have none here.</summary>
internal sealed class DirectLink(Site site, Plant plant, IEnumerable<Signal>? meters = null) : IFieldLink
{
    private readonly HashSet<Signal> _measured =
    [
        .. site
            .EssentialSignals.Concat(site.Tags.Select(tag => tag.Signal))
            .Concat(meters ?? [])
            .Where(signal => !signal.Quantity.IsSetpoint()),
    ];

    /// <summary>What was written since the last step, which its tags show from the next.</summary>
    private readonly List<Setpoint> _written = [];

    public void Report(TelemetryStore telemetry)
    {
        var lost = plant.TakeLostSetpoints().Select(signal => new Setpoint(signal, 0));
        var shown = _written.Concat(lost).Select(each => new SetpointSample(each.Signal, each.Value, Resolution: 1e-9)).ToList();
        var readings = plant.Readings().Where(each => _measured.Contains(each.Key));
        _written.Clear();
        telemetry.Report(null, [.. readings.Select(each => new Sample(each.Key, each.Value ?? double.NaN))], shown);
    }

    public Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation) => Task.CompletedTask;

    public Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence)
    {
        foreach (var setpoint in setpoints)
        {
            plant.Command(setpoint);
            _written.Add(setpoint);
        }

        return Task.FromResult<IReadOnlyList<WriteResult>>([.. setpoints.Select(_ => new WriteResult(WriteOutcome.Written, "Good"))]);
    }

    public Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence) =>
        Task.FromResult<IReadOnlyDictionary<string, WriteResult>>(new Dictionary<string, WriteResult>());
}
