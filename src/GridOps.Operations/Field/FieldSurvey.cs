using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>One tag as its server has it, by its first point. A watchdog has no scaled value.</summary>
internal sealed record TagFinding(string Name, Slot Slot, PointInfo Info, double? Scaled, string? Fault);

/// <summary>One endpoint of a server, with its tags.</summary>
internal sealed record EndpointFinding(FieldServer Server, Visit Visit, IReadOnlyList<TagFinding> Tags);

/// <summary>Looks at every tag of a site on every endpoint, and writes nothing.</summary>
internal sealed class FieldSurvey(Site site, params IFieldDriver[] drivers)
{
    public async Task<List<EndpointFinding>> RunAsync(CancellationToken cancellation) =>
        [.. (await Task.WhenAll(site.Servers.Select(server => SurveyAsync(server, cancellation)))).SelectMany(each => each)];

    private async Task<IEnumerable<EndpointFinding>> SurveyAsync(FieldServer server, CancellationToken cancellation)
    {
        var points = new ServerPoints(site, server.Name);
        var all = points.Read.Union(points.Written).Union(new OwnTags(server).All).ToList();
        var visits = await FieldRouter.DriverOf(server, drivers).VisitAsync(site, server, all, cancellation);
        return visits.Select(visit => new EndpointFinding(server, visit, visit.Fault is null ? [.. Findings(server, visit.Points)] : []));
    }

    private IEnumerable<TagFinding> Findings(FieldServer server, IReadOnlyDictionary<Point, PointInfo> infos)
    {
        var values = new FormValues(point => infos[point].Value);
        var fitness = new TagFitness(site, infos.GetValueOrDefault);
        foreach (var tag in site.Tags.Where(each => each.Server == server.Name))
        {
            var slot = tag.Shape.Terms.Concat(tag.Shape.Steps.Where(step => !step.IsAside).Select(step => step.Target)).First();
            var value = tag.Shape.Terms.Count > 0 ? values.Of(tag.Shape) : RawValue.Bad("");
            double? scaled = value.SampleOf(tag) is { Quality: not Quality.Bad } sample ? sample.Value : null;
            var fault = tag.Signal.Quantity.IsSetpoint() ? fitness.FaultOf(tag) : value.FaultOf(tag);

            // An OPC UA server says whether a node can be written. Of a register, that it can be read is the only sign that it is there.
            var written = tag.Shape.Steps.SelectMany(step => step.Target.Points).Select(point => infos[point].Value);
            var unread = written.Concat(tag.Shape.Terms.Count > 0 ? [value] : []).Where(each => each.Quality == Quality.Bad);
            if (server.Modbus is not null && !tag.Shape.IsWriteOnly)
            {
                fault ??= unread.Select(each => $"{each.Fault}. If it can only be written, say read_back: false").FirstOrDefault();
            }

            yield return new TagFinding($"{tag.Signal}", slot, infos[slot.Point], scaled, fault ?? DoubtOf(tag, scaled));
        }

        foreach (var (key, point) in server.OwnPoints)
        {
            yield return new TagFinding(
                key,
                new Slot(point),
                infos[point],
                infos[point].Value.Number,
                new OwnTags(server).FaultOf(point, infos[point])
            );
        }

        foreach (var watchdog in site.Watchdogs.Where(each => each.Server == server.Name))
        {
            var slot = new Slot(watchdog.Point);
            yield return new TagFinding($"{watchdog.Asset}.watchdog", slot, infos[slot.Point], null, values.Of(slot).Fault);
        }
    }

    /// <summary>Devices mostly count in kW and per cent, which the tag must scale.</summary>
    private string? DoubtOf(Tag tag, double? scaled)
    {
        var asset = site.Assets.FirstOrDefault(each => each.Name == tag.Signal.Asset);
        var ratingMw = asset?.RatedMw ?? 0;
        return tag.Signal.Quantity switch
        {
            Quantity.PowerMw
            or Quantity.AvailableMw
            or Quantity.PowerSetpointMw when ratingMw > 0 && Math.Abs(scaled ?? 0) > 5 * ratingMw => Invariant(
                $"{tag.Node} reads {scaled:0.###} MW, on an asset of {ratingMw} MW. If it is in kW, give it scale: 0.001, "
            ) + "or end its key in _kw",
            Quantity.PowerMw when asset?.PowerSetpoint is not null && ratingMw > 0 && Math.Abs(scaled ?? 0) > 1.3 * ratingMw =>
                $"{tag.Node} reads {site.Display.Power(scaled ?? 0)}, on an asset of {site.Display.Power(ratingMw)}. "
                    + "Check its rating and its scale",
            Quantity.Soc when scaled > 1.5 => Invariant(
                $"{tag.Node} reads {scaled:0.###}, and 1 is full. If it is in per cent, give it scale: 0.01"
            ),
            _ => null,
        };
    }
}
