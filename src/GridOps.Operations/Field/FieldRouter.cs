using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>The way to the plant: one independent link for each of the site's servers, by the driver of its URL's scheme.</summary>
internal sealed class FieldRouter : IFieldLink
{
    private readonly Site _site;
    private readonly TimeProvider _clock;
    private readonly Dictionary<string, Route> _routes;
    private readonly Dictionary<Signal, Tag> _tags;

    /// <param name="site">Its servers and tags.</param>
    /// <param name="clock">The site's, by which values age. A protocol's own timeouts run in real time.</param>
    /// <param name="drivers">One for each scheme.</param>
    public FieldRouter(Site site, TimeProvider clock, params IFieldDriver[] drivers)
    {
        _site = site;
        _clock = clock;
        _tags = site.Tags.ToDictionary(tag => tag.Signal);
        _routes = site.Servers.ToDictionary(
            server => server.Name,
            server => new Route(site, server, DriverOf(server, drivers).LinkTo(site, server))
        );
    }

    public bool NeedsTending => _routes.Values.Any(route => route.Writer.NeedsTending);

    public IEnumerable<GatewayLink> Gateways => _routes.Values.Select(route => route.Link).OfType<GatewayLink>();

    /// <exception cref="IOException">There is none for its scheme.</exception>
    public static IFieldDriver DriverOf(FieldServer server, IFieldDriver[] drivers) =>
        Array.Find(drivers, driver => driver.Scheme == server.Endpoint.Url.Scheme)
        ?? throw new IOException($"The server {server.Name} has a URL of the scheme {server.Endpoint.Url.Scheme}, which no driver takes.");

    /// <summary>The value that a setpoint's own tag shows; null where it shows none, or a step that enables it does not stand.</summary>
    public async Task<double?> InForceAsync(Signal setpoint)
    {
        var tag = _tags[setpoint];
        var route = _routes[tag.Server];
        var enabling = tag.Shape.Steps.Where(step => step is { Carries: Carries.Constant, When: Occasion.Always, Pulse: null });
        var last = enabling.GroupBy(step => step.Target, (_, same) => same.Last());
        foreach (var step in last.Where(step => step.Target is { Second: null, Point.Owner: null }))
        {
            var word = await route.Link.ReadAsync(step.Target.Point);
            if (new FormValues(_ => word).Of(step.Target) is { Quality: Quality.Good, Number: { } number } && number != step.Constant)
            {
                return null;
            }
        }

        return FormWriter.Shown(tag, route.Values);
    }

    /// <summary>The links outlast the cancellation by any pulse that is under way.</summary>
    public async Task RunAsync(TelemetryStore telemetry, EventLog events, CancellationToken cancellation)
    {
        using var ending = new CancellationTokenSource();
        var links = Task.WhenAll(_routes.Values.Select(route =>
        {
            route.Intake = new TagIntake(_site, route.Server.Name, telemetry, events, _clock);
            return route.Link.RunAsync(route.Intake, events, ending.Token);
        }));
        await links.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(_routes.Values.Select(route => route.Writer.Pulses.WhenAllOverAsync()));
        await ending.CancelAsync();
        await links;
    }

    /// <summary>Ends the pulses that are left standing, and writes again the setpoints that must be.</summary>
    /// <param name="isOurs">Whether a pulse of a signal that is found standing can be GridOps's.</param>
    /// <param name="stands">Whether GridOps still holds a setpoint.</param>
    /// <param name="fence">Of this leader.</param>
    public Task TendAsync(Func<Signal, bool> isOurs, Func<Signal, bool> stands, Fence fence) =>
        Task.WhenAll(_routes.Values.Where(route => route.Writer.NeedsTending).Select(async route =>
        {
            if (route.Intake is { IsUp: true } intake)
            {
                await route.Writer.Pulses.TendAsync(intake.Values, isOurs, route.Own(fence));
            }

            await route.Writer.RewriteAsync(route.Values, stands, route.Own(fence));
        }));

    /// <summary>The order holds within each server. Servers are written side by side, so that a dead one delays no other.</summary>
    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<Setpoint> setpoints, Fence fence)
    {
        var results = Enumerable.Repeat(new WriteResult(WriteOutcome.NotSent, "the site file gives it no tag"), setpoints.Count).ToArray();
        var byServer = setpoints.Index().Where(each => _tags.ContainsKey(each.Item.Signal)).GroupBy(each => _tags[each.Item.Signal].Server);
        await Task.WhenAll(
            byServer.Select(async writes =>
            {
                var route = _routes[writes.Key];
                var answers = await route.Writer.WriteAsync(
                    writes.Select(each => (_tags[each.Item.Signal], each.Item.Value)),
                    route.Values,
                    route.Own(fence)
                );
                foreach (var ((index, _), answer) in writes.Zip(answers))
                {
                    results[index] = answer;
                }
            })
        );
        return results;
    }

    public async Task<IReadOnlyDictionary<string, WriteResult>> BeatAsync(Fence fence)
    {
        var beats = _routes.Values.Where(route => route.Server.HeartbeatNode is not null).Select(async route =>
        {
            route.Beat = (route.Beat % 100) + 1;
            return (route.Server.Name, await route.Link.BeatAsync(route.Beat, route.Own(fence)));
        });
        return (await Task.WhenAll(beats)).ToDictionary();
    }

    private sealed class Route(Site site, FieldServer server, IServerLink link)
    {
        public FieldServer Server => server;

        public IServerLink Link => link;

        public FormWriter Writer { get; } = new(link, server, new ServerPoints(site, server.Name).Setpoints);

        public FormValues Values =>
            Intake is { IsUp: true } intake ? intake.Values : new FormValues(_ => RawValue.Bad($"the link to {server.Name} is down"));

        public TagIntake? Intake { get; set; }

        public int Beat { get; set; }

        public Fence Own(Fence fence) => fence.ForServerAt(Intake?.ServerTime);
    }
}
