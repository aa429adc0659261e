using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Field;
using Spectre.Console;

namespace GridOps.Cli.Output;

/// <summary>What <c>check</c> has found at a site's servers.</summary>
internal static class SurveyReport
{
    /// <summary>Where the site does without security that it would otherwise have.</summary>
    public static IEnumerable<string> Weaknesses(Site site) =>
        [
            .. from server in site.Servers
            where server.Modbus is not null
            select $"{server.Name} speaks Modbus, which has no security. Whoever can reach it can read and command its devices.",
            .. from server in site.Servers
            from waiver in WaiverNames.In(server.Waivers)
            select $"{server.Name} is allowed {waiver.Key}: {waiver.Meaning}.",
        ];

    public static IEnumerable<string> Faults(IReadOnlyList<EndpointFinding> endpoints) =>
        [
            .. from each in endpoints
            where each.Visit.Fault is not null
            select $"{each.Server.Name} at {each.Visit.Url.OriginalString}: {each.Visit.Fault}",
            .. from tag in endpoints.SelectMany(each => each.Tags) where tag.Fault is not null select $"{tag.Name}: {tag.Fault}",
        ];

    public static object ToJson(EndpointFinding endpoint) =>
        new
        {
            name = endpoint.Server.Name,
            url = endpoint.Visit.Url.OriginalString,
            security = endpoint.Visit.Security,
            allowed = WaiverNames.In(endpoint.Server.Waivers).Select(waiver => waiver.Key),
            fault = endpoint.Visit.Fault,
            tags = endpoint.Tags.Select(tag => new
            {
                signal = tag.Name,
                node = tag.Slot.Point.Node,
                value = UaValues.ToJson(ValueOf(tag)),
                scaledValue = tag.Scaled,
                status = StatusOf(tag),
                type = tag.Info.Type,
                writable = tag.Info.IsWritable,
                fault = tag.Fault,
            }),
        };

    public static void Print(IAnsiConsole console, Site site, IReadOnlyList<EndpointFinding> endpoints)
    {
        console.Say(
            Invariant($"{site.Name}: the site file is valid. {site.Assets.Count()} assets, {site.Tags.Count} tags, a peak load of ")
                + $"{site.Display.Power(site.PeakLoadMw)}, {Wording.Of(site.Mode)} mode."
        );
        foreach (var (server, visit, tags) in endpoints.Where(each => each.Visit.Fault is null))
        {
            console.Say($"\n{server.Name} at {visit.Url.OriginalString}, security {visit.Security}");
            var rows = tags.Select(
                string[] (tag) =>
                    [
                        tag.Name,
                        UaValues.ToText(ValueOf(tag)),
                        UaValues.ToText(tag.Scaled),
                        StatusOf(tag),
                        tag.Info.Type,
                        tag.Info.IsWritable ? "yes" : "no",
                        $"{tag.Slot}",
                    ]
            );
            console.Write(Tables.Of(rows, "Signal", ">Value", ">Scaled", "Status", "Type", "Writable", "Node"));
        }

        foreach (var gateway in site.Servers.Where(server => server.IsGateway))
        {
            var setpoints = site.Tags.Where(tag => tag.Server == gateway.Name).Select(tag => $"{tag.Signal}").DefaultIfEmpty("none");
            console.Say(
                $"\n{gateway.Name} is a gateway, which dials in once the service runs. Its setpoints: {string.Join(", ", setpoints)}"
            );
        }
    }

    private static object? ValueOf(TagFinding tag) =>
        tag.Info.Native is VariableInfo variable && tag.Slot.Point.Index is null ? variable.Value.Value : tag.Info.Value.Number;

    private static string StatusOf(TagFinding tag) =>
        tag.Info.Native is VariableInfo variable ? variable.Value.Status.Name() : tag.Info.Value.Status ?? "Good";
}
