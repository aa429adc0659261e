using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Queries;

/// <summary>
/// What the API and the page may ask of the plant as it is now. All of it comes from memory, so it holds while the journal is down.
/// </summary>
internal sealed class PlantQueries(ControlLoop loop)
{
    public TimeProvider Clock => loop.OwnClock;

    public DateTimeOffset Now => Clock.GetUtcNow();

    public Site Site => loop.Site;

    public long SiteId => loop.SiteId;

    public Directives Directives => loop.Directives;

    public Observation? Observed => loop.Observed;

    public ControlStatus Status => loop.Status;

    public IReadOnlyList<ShownLimit> Limits => loop.Limits;

    public Plan? PlanInForce => loop.Plans.CurrentAt(Now);

    public IEnumerable<Pin> PinsInForce => loop.Pins.Where(pin => pin.HoldsAt(Now));

    public IReadOnlyList<LinkState> Links() => loop.Telemetry.Links();

    public IReadOnlyList<Alarm> StandingAlarms() => loop.Events.Alarms();

    public IReadOnlyDictionary<Signal, Reading> BelievedReadings() => loop.BelievedReadings();

    /// <summary>As they came, before they were weighed.</summary>
    public IEnumerable<Reading> RawReadings() => loop.Telemetry.Snapshot().Values;

    public Feed<IReadOnlyList<Reading>>.Listener ListenToReadings() => loop.Telemetry.Stream.Listen();

    public IReadOnlyList<ForecastAccuracy> ForecastAccuracy() => loop.ForecastAccuracy();

    /// <summary>The dated prices from every source, for the days around now.</summary>
    public DatedPrices KnownPrices() => Site.Grid is { } grid ? loop.Prices.For(grid, Site.TimeZone, Now).Known : DatedPrices.None;

    public TimeSeries DemandHistory() => loop.DemandHistory();
}
