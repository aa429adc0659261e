using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;

namespace GridOps.Modbus;

internal sealed class ModbusDriver : IFieldDriver
{
    public string Scheme => FieldServer.ModbusScheme;

    public static Uri[] UrlsOf(FieldServer server) =>
        server.Backup is { } backup ? [server.Endpoint.Url, backup.Url] : [server.Endpoint.Url];

    /// <summary>The setpoints whose registers cannot hold their assets' ranges, as far as the site file alone shows.</summary>
    public static IEnumerable<(Signal Signal, string Fault)> Misfits(Site site) =>
        from server in site.Servers
        where server.Modbus is not null
        let fitness = new TagFitness(site, point => Place.Of(point, server.Modbus!).InfoOf(RawValue.Bad("")))
        from tag in new ServerPoints(site, server.Name).Setpoints
        let fault = fitness.FaultOf(tag)
        where fault is not null
        select (tag.Signal, fault);

    public IServerLink LinkTo(Site site, FieldServer server) => new ModbusLink(server);

    public Task<Visit[]> VisitAsync(Site site, FieldServer server, IReadOnlyList<Point> points, CancellationToken cancellation) =>
        Task.WhenAll(UrlsOf(server).Select(url => VisitAsync(server, url, points, cancellation)));

    private static async Task<Visit> VisitAsync(FieldServer server, Uri url, IReadOnlyList<Point> points, CancellationToken cancellation)
    {
        var terms = server.Modbus ?? new ModbusTerms();
        var infos = new Dictionary<Point, PointInfo>();
        try
        {
            await using var client = await ModbusClient.ConnectAsync(url, server.Timeout, terms.Pause, cancellation);
            foreach (var (index, value) in await new Poller(client, server, points).PollAsync(cancellation))
            {
                infos[points[index]] = Place.Of(points[index], terms).InfoOf(value);
            }

            return new Visit(url, "none", infos, client.Fault);
        }
        catch (IOException error)
        {
            return new Visit(url, null, infos, error.Message);
        }
    }
}
