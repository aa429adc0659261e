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
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Http;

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
    public bool IsStateStale => !(Now - Observed?.State.Time <= (2 * Site.Cadences.RealTime) + TimeSpan.FromSeconds(2));

    internal Display Display => Site.Display;

    internal PlantQueries Plant { get; } = new(loop);

    internal JournalQueries Journal { get; } = new(loop);

    internal NodeQueries Node { get; } = new(loop);

    public long? Asked(string name) => long.TryParse(request.Query[name], out var number) ? number : null;

    public double? Good(Asset asset, Quantity quantity) =>
        Readings.TryGetValue(new Signal(asset.Name, quantity), out var reading) && reading.IsUsable
            ? reading.Sample.Value
            : null;

    internal string Power(double mw) => Words.Power(mw, Display);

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
