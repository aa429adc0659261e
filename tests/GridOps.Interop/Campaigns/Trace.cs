using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Operations.Events;
using GridOps.Simulation;

namespace GridOps.Interop.Campaigns;

internal sealed record Command(DateTimeOffset Time, Signal Signal, double Value);

/// <summary>The plant at the end of one step, as it truly was.</summary>
/// <param name="Time">By the plant's clock.</param>
/// <param name="Values">Every signal, with no noise or fault. A setpoint is the one that its device went by.</param>
/// <param name="Readings">What the loop was told.</param>
/// <param name="CapabilityMw">The most that each source could give, if online.</param>
/// <param name="WantedMw">By all loads, shed or not.</param>
/// <param name="ServedMw">To them.</param>
internal sealed record Truth(
    DateTimeOffset Time,
    IReadOnlyDictionary<Signal, double> Values,
    IReadOnlyDictionary<Signal, double?> Readings,
    IReadOnlyDictionary<string, double> CapabilityMw,
    double WantedMw,
    double ServedMw
)
{
    public double this[Asset asset, Quantity quantity] => Values.GetValueOrDefault(new Signal(asset.Name, quantity));

    public bool IsOnline(Asset source) =>
        source switch
        {
            { Machine: not null } => this[source, Quantity.Running] == 1,
            StorageUnit => this[source, Quantity.Available] == 1,
            GridConnection => this[source, Quantity.Closed] == 1,
            _ => true,
        };
}

/// <summary>
/// What a campaign's plant did, what it was told, and what the control room heard. It holds nothing that the loop believed.
/// </summary>
internal sealed class Trace(Campaign campaign)
{
    public Campaign Campaign => campaign;

    public List<Asset> Sources { get; } =
    [.. campaign.Site.Dispatched.Where(asset => asset.Sign > 0)];

    public List<Truth> Steps { get; } = [];

    public List<Command> Commands { get; } = [];

    public List<SiteEvent> Events { get; } = [];

    public IEnumerable<SiteEvent> Alarms => Events.Where(happened => happened.Severity != Severity.Info);

    public void Note(Plant plant, DateTimeOffset now) =>
        Steps.Add(
            new Truth(
                now,
                plant.TrueValues(),
                plant.Readings(),
                Sources.ToDictionary(source => source.Name, source => plant.CapabilityMw(source.Name)),
                plant.WantedMw,
                plant.ServedMw
            )
        );

    /// <summary>The last step that had ended by an instant.</summary>
    public Truth At(DateTimeOffset instant) => Steps.FindLast(step => step.Time <= instant) ?? Steps[0];
}
