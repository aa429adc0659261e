using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Operations.Events;
using GridOps.Operations.Recording;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Commitment.Costs;
using GridOps.Planning.PowerFlow;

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

    /// <summary>As the last dispatch with a complete state measured it.</summary>
    public PlantBalance? Balance => loop.Stages.Dispatch.Observed is { } observed ? PlantBalance.Of(observed) : null;

    /// <summary>Whether what the last dispatch worked out is too old, or rests on too old readings, to be shown as the present.</summary>
    public bool IsStateStale =>
        !(Now - Observed?.State.Time <= (2 * Site.Cadences.RealTime) + TimeSpan.FromSeconds(2))
        || (Links() is [_, ..] links && links.All(link => !link.IsUp));

    /// <summary>By the power flow of the last observation; null where there is none.</summary>
    public PowerFlowResult? Flow =>
        Observed is { Flow: { } flow } observed && Feeder.Report(observed.Site, flow.Point) is { Fault: null } report ? report : null;

    public NetworkSummary? NetworkSummary => NetworkSummary.Of(Site.Network, Flow);

    public AlarmState StateOf(Alarm alarm) => Directives.StateOf(alarm, Now);

    public IReadOnlyList<LinkState> Links() => loop.Telemetry.Links();

    public IReadOnlyList<Alarm> StandingAlarms() => loop.Events.Alarms();

    public IReadOnlyDictionary<Signal, Reading> BelievedReadings() => loop.BelievedReadings();

    /// <summary>As they came, before they were weighed.</summary>
    public IEnumerable<Reading> RawReadings() => loop.Telemetry.Snapshot().Values;

    public Feed<IReadOnlyList<Reading>>.Listener ListenToReadings() => loop.Telemetry.Stream.Listen();

    public IReadOnlyList<ForecastAccuracy> ForecastAccuracy() => loop.ForecastAccuracy();

    /// <summary>The dated prices from every source, for the days around now.</summary>
    public DatedPrices KnownPrices() => Site.Grid is { } grid ? loop.Prices.For(grid, Site.TimeZone, Now).Known : DatedPrices.None;

    /// <summary>Where each demand charge stands this month.</summary>
    public IEnumerable<ChargeStatus> DemandCharges()
    {
        var month = DemandCharge.MonthOf(Now, Site.TimeZone);
        var plan = PlanInForce;
        foreach (var charge in Site.Grid?.DemandCharges ?? [])
        {
            var peaksMw = loop.Stages.Observer.Peaks.GetValueOrDefault(charge.Name, PeakState.None).PeaksMw;
            var offer = plan?.Problem.Exchange?.Peaks.FirstOrDefault(each => each.Charge == charge.Name && each.Month == month);
            var billedMw = charge.BilledMw(month, peaksMw);
            double? targetMw = offer is null ? null : Math.Max(billedMw, DemandCost.PeakMw(plan!.Problem, plan.Schedule, offer));
            yield return new ChargeStatus(charge, month, peaksMw, billedMw, targetMw);
        }
    }

    public TimeSeries DemandHistory() => loop.DemandHistory();
}

/// <summary>A demand charge in the present month.</summary>
/// <param name="Charge">As the site file has it.</param>
/// <param name="Month">By its first day.</param>
/// <param name="PeaksMw">Of this month and earlier ones.</param>
/// <param name="BilledMw">This month's peak, or what the ratchet makes of the earlier ones.</param>
/// <param name="TargetMw">What real time holds the import under; null while no plan reaches a time at which the charge counts.</param>
internal sealed record ChargeStatus(
    DemandCharge Charge,
    DateOnly Month,
    IReadOnlyDictionary<DateOnly, double> PeaksMw,
    double BilledMw,
    double? TargetMw
)
{
    public double PeakMw => PeaksMw.GetValueOrDefault(Month);

    /// <summary>0 in a month in which it is not billed.</summary>
    public double PricePerMw => Charge.When.CoversMonth(Month.Month) ? Charge.PricePerMw : 0;
}
