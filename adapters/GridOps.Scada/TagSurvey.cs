using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Field;

namespace GridOps.Scada;

/// <summary>One tag as its server has it. A watchdog has no scaled value.</summary>
public sealed record TagReport(string Name, string Node, VariableInfo Variable, double? Scaled, string? Fault);

/// <summary>One endpoint: the security in use and its tags, or why it could not be reached.</summary>
public sealed record EndpointReport(string Server, Uri Url, string? Security, IReadOnlyList<TagReport> Tags, string? Fault);

/// <summary>Looks at every tag of a site on every OPC UA endpoint, and writes nothing.</summary>
public static class TagSurvey
{
    public static async Task<IReadOnlyList<EndpointReport>> RunAsync(Site site, CancellationToken cancellation)
    {
        var own = site with { Servers = [.. site.Servers.Where(server => server.Endpoint.Url.Scheme == FieldServer.OpcUaScheme)] };
        var findings = await new FieldSurvey(own, new OpcUaDriver()).RunAsync(cancellation);
        return findings.ConvertAll(each => new EndpointReport(
            each.Server.Name,
            each.Visit.Url,
            each.Visit.Security,
            [.. each.Tags.Select(ReportOf)],
            each.Visit.Fault
        ));
    }

    private static TagReport ReportOf(TagFinding tag) =>
        new(tag.Name, tag.Slot.Point.Node, UaPoints.VariableOf(tag.Info), tag.Scaled, tag.Fault);
}
