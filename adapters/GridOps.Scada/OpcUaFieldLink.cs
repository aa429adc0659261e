using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada;

/// <summary>The field link over OPC UA: one independent link for each of the site's servers.</summary>
public sealed class OpcUaFieldLink : IFieldLink
{
    private readonly Dictionary<string, ServerLink> _links;
    private readonly Dictionary<Signal, Tag> _tags;

    /// <param name="site">Its servers and tags.</param>
    /// <param name="clock">The site's, by which values age. The protocol's own timeouts run in real time.</param>
    /// <exception cref="OpcUa.UaException">A password, certificate or key cannot be read.</exception>
    public OpcUaFieldLink(Site site, TimeProvider clock)
    {
        _links = site.Servers.ToDictionary(server => server.Name, server => new ServerLink(site, server, clock));
        _tags = site.Tags.ToDictionary(tag => tag.Signal);
    }

    public Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation) =>
        Task.WhenAll(_links.Values.Select(link => link.RunAsync(telemetry, events, cancellation)));

    /// <summary>The order holds within each server. Servers are written side by side, so that a dead one delays no other.</summary>
    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence)
    {
        var results = Enumerable.Repeat(new WriteResult(WriteOutcome.NotSent, "the site file gives it no tag"), setpoints.Count).ToArray();
        var byServer = setpoints.Index().Where(each => _tags.ContainsKey(each.Item.Signal)).GroupBy(each => _tags[each.Item.Signal].Server);
        await Task.WhenAll(
            byServer.Select(async writes =>
            {
                var answers = await _links[writes.Key]
                    .WriteAsync([.. writes.Select(each => (_tags[each.Item.Signal], each.Item.Value))], fence);
                foreach (var ((index, _), answer) in writes.Zip(answers))
                {
                    results[index] = answer;
                }
            })
        );
        return results;
    }

    public async Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence) =>
        (
            await Task.WhenAll(
                _links.Where(each => each.Value.HasHeartbeat).Select(async each => (each.Key, await each.Value.BeatAsync(fence)))
            )
        ).ToDictionary();
}
