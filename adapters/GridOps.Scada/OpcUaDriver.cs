using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Ports;

namespace GridOps.Scada;

internal sealed class OpcUaDriver : IFieldDriver
{
    public string Scheme => FieldServer.OpcUaScheme;

    public IServerLink LinkTo(Site site, FieldServer server) => new ServerLink(site, server);

    public Task<Visit[]> VisitAsync(Site site, FieldServer server, IReadOnlyList<Point> points, CancellationToken cancellation) =>
        Task.WhenAll(Connections.Of(site, server).Select(options => VisitAsync(options, points, cancellation)));

    private static async Task<Visit> VisitAsync(ConnectionOptions options, IReadOnlyList<Point> points, CancellationToken cancellation)
    {
        await using var client = new UaClient(options);
        try
        {
            await client.ConnectAsync(resume: false, cancellation);
            return new Visit(options.Url, client.Security, await UaPoints.DescribeAsync(client, points, options.Timeout, cancellation));
        }
        catch (UaException error)
        {
            return new Visit(options.Url, null, new Dictionary<Point, PointInfo>(), error.Message);
        }
    }
}
