using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Field;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada;

/// <summary>One tag as its server has it. A watchdog has no scaled value.</summary>
public sealed record TagReport(string Name, string Node, VariableInfo Variable, double? Scaled, string? Fault);

/// <summary>One endpoint: the security in use and its tags, or why it could not be reached.</summary>
public sealed record EndpointReport(string Server, Uri Url, string? Security, IReadOnlyList<TagReport> Tags, string? Fault);

/// <summary>Looks at every tag of a site on every endpoint, and writes nothing.</summary>
public static class TagSurvey
{
    public static async Task<IReadOnlyList<EndpointReport>> RunAsync(Site site, CancellationToken cancellation) =>
        await Task.WhenAll(
            site.Servers.SelectMany(server =>
                Connections.Of(site, server).Select(options => SurveyAsync(site, server, options, cancellation))
            )
        );

    /// <summary>Why a tag is of no use as it stands; null where it is fine. A setpoint need not have a readable value.</summary>
    internal static string? FaultOf(Tag tag, VariableInfo variable) =>
        !tag.Signal.Quantity.IsSetpoint() ? OpcUaDriver.RawOf(variable.Value).FaultOf(tag)
        : variable.Value.Status == StatusCode.BadNodeIdUnknown ? $"{tag.Node} is {variable.Value.Status.Name()}"
        : !variable.IsWritable ? $"{tag.Node} is not writable"
        : Variant.FromNumber(0, variable.Type) is null ? $"{tag.Node} has the type {variable.Type}, which holds no number"
        : null;

    /// <summary>The same for the heartbeat or the fence.</summary>
    internal static string? FaultOf(OwnTags own, Tag tag, VariableInfo variable)
    {
        var isWideEnough = tag == own.Heartbeat || Variant.FromNumber(int.MaxValue, variable.Type)?.AsNumber() == int.MaxValue;
        return FaultOf(tag, variable)
            ?? (isWideEnough ? null : $"{tag.Node} has the type {variable.Type}, and needs an integer of 32 bits or more, or a Double");
    }

    private static async Task<EndpointReport> SurveyAsync(
        Site site,
        FieldServer server,
        ConnectionOptions options,
        CancellationToken cancellation
    )
    {
        await using var client = new UaClient(options);
        try
        {
            await client.ConnectAsync(resume: false, cancellation);
            var tags = site.Tags.Where(tag => tag.Server == server.Name).ToList();
            var own = new OwnTags(server);
            tags.AddRange(own.All);
            var watchdogs = site.Watchdogs.Where(watchdog => watchdog.Server == server.Name).ToList();
            var nodes = tags.Select(tag => tag.Node).Concat(watchdogs.Select(watchdog => watchdog.Node));
            var variables = await client.DescribeAsync([.. nodes.Select(ExpandedNodeId.Parse)], cancellation);
            TagReport[] reports = [.. tags.Zip(variables, (tag, variable) => own.All.Contains(tag)
                        ? Report(tag, variable) with
                        {
                            Name = tag.Signal.Asset,
                            Fault = FaultOf(own, tag, variable),
                        }
                    : Report(tag, variable) is { Fault: null } report ? report with { Fault = DoubtOf(site, tag, report.Scaled) }
                    : Report(tag, variable)), .. watchdogs.Zip(variables.Skip(tags.Count), Report)];
            return new EndpointReport(server.Name, options.Url, client.Security, reports, null);
        }
        catch (UaException error)
        {
            return new EndpointReport(server.Name, options.Url, null, [], error.Message);
        }
    }

    /// <summary>Devices mostly count in kW and per cent, which the tag must scale.</summary>
    private static string? DoubtOf(Site site, Tag tag, double? scaled)
    {
        var ratingMw = site.Assets.FirstOrDefault(asset => asset.Name == tag.Signal.Asset)?.RatedMw ?? 0;
        return tag.Signal.Quantity switch
        {
            Quantity.PowerMw
            or Quantity.AvailableMw
            or Quantity.PowerSetpointMw when ratingMw > 0 && Math.Abs(scaled ?? 0) > 5 * ratingMw =>
                Invariant($"{tag.Node} reads {scaled:0.###} MW, on an asset of {ratingMw} MW. If it is in kW, give it scale: 0.001, ")
                    + "or end its key in _kw",
            Quantity.Soc when scaled > 1.5 => Invariant(
                $"{tag.Node} reads {scaled:0.###}, and 1 is full. If it is in per cent, give it scale: 0.01"
            ),
            _ => null,
        };
    }

    private static TagReport Report(Tag tag, VariableInfo variable)
    {
        var sample = OpcUaDriver.RawOf(variable.Value).SampleOf(tag);
        return new TagReport(
            tag.Signal.ToString(),
            tag.Node,
            variable,
            sample.Quality == Quality.Bad ? null : sample.Value,
            FaultOf(tag, variable)
        );
    }

    private static TagReport Report(Watchdog watchdog, VariableInfo variable) =>
        new(
            $"{watchdog.Asset}.watchdog",
            watchdog.Node,
            variable,
            null,
            variable.Value.Status.IsGood() ? null : $"{watchdog.Node} is {variable.Value.Status.Name()}"
        );
}
