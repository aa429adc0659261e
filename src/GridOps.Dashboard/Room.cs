using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Queries;
using GridOps.Operations.Telemetry;
using GridOps.Simulation.Reporting;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace GridOps.Dashboard;

/// <summary>The service at one instant, as one caller asked to see it.</summary>
public sealed class Room(ControlLoop loop, Credential caller, HttpRequest request)
{
    /// <summary>For components of your own. The screens here go by the queries.</summary>
    public ControlLoop Loop => loop;

    public Credential Caller => caller;

    public string Path { get; } = request.Path.Value ?? "/";

    public DateTimeOffset Now { get; } = loop.OwnClock.GetUtcNow();

    public Site Site { get; } = loop.Site;

    public Directives Directives { get; } = loop.Directives;

    public IReadOnlyList<Alarm> Alarms { get; } = loop.Events.Alarms();

    public IReadOnlyDictionary<Signal, Reading> Readings { get; } = loop.BelievedReadings();

    public Observation? Observed { get; } = loop.Observed;

    /// <summary>Whether what the last dispatch worked out is too old to be shown as the present.</summary>
    public bool IsStateStale { get; } = new PlantQueries(loop).IsStateStale;

    internal Display Display => Site.Display;

    internal PlantQueries Plant { get; } = new(loop);

    internal JournalQueries Journal { get; } = new(loop);

    internal NodeQueries Node { get; } = new(loop);

    internal Wording Words => Site.Words;

    internal Advice Advice => field ??= new Advice(Plant);

    internal Asking Asking => new(request, Site.TimeZone);

    internal Lists Lists => new(Journal, Asking);

    internal Reporter Reporter => request.HttpContext.RequestServices.GetRequiredService<Reporter>();

    /// <summary>Those that are neither shelved nor out of service.</summary>
    internal List<Alarm> CallingAlarms =>
        [.. Alarms.Where(alarm => Plant.StateOf(alarm) is not (AlarmState.Shelved or AlarmState.OutOfService))];

    /// <summary>
    /// Whether a slow answer has come before the browser would give up. The work goes on, for the next time that it asks.
    /// </summary>
    internal static async Task<bool> ComesSoonAsync(Task answer) =>
        await Task.WhenAny(answer, Task.Delay(TimeSpan.FromSeconds(2))) == answer;

    public long? Asked(string name) => long.TryParse(request.Query[name], out var number) ? number : null;

    public double? Good(Asset asset, Quantity quantity) =>
        Readings.TryGetValue(new Signal(asset.Name, quantity), out var reading) && reading.IsUsable
            ? reading.Sample.Value
            : null;

    internal string Power(double mw) => Words.Of(Quantity.PowerMw, mw);

    /// <summary>On the site's wall clock, with the date unless it is today.</summary>
    public string Time(DateTimeOffset instant, bool withSeconds = false) =>
        Site
            .TimeZone.WallClock(instant)
            .ToString(
                (Site.TimeZone.DateOf(instant) == Site.TimeZone.DateOf(Now) ? "" : "yyyy-MM-dd ") + (withSeconds ? "HH:mm:ss" : "HH:mm"),
                System.Globalization.CultureInfo.InvariantCulture
            );
}

public abstract class RoomComponent : ComponentBase
{
    [CascadingParameter]
    public required Room Room { get; set; }
}
