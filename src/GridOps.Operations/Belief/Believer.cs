using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Assets;
using GridOps.Operations.Events;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Belief;

/// <summary>
/// The stage between telemetry and all that decides. It weighs each reading against ratings, its rate of change, the asset's other
/// tags and the power balance. Each check builds on the verdicts of those before it. One caller at a time.
/// </summary>
internal sealed class Believer(Site site, EventLog events, TimeProvider clock)
{
    private readonly long _origin = clock.GetTimestamp();
    private readonly RatingCheck _ratings = new(site);
    private readonly BalanceCheck _balance = new(site);
    private readonly TagAlarms _alarms = new(events);
    private readonly List<FlagCheck> _switches = [.. site.Switches.Select(each => new FlagCheck(each, Quantity.Closed))];
    private readonly Dictionary<Asset, IReadingCheck?> _own = site.Assets.ToDictionary(
        asset => asset,
        asset => OperatedAsset.For(asset).NewCheck()
    );

    /// <summary>Loads come first, since whether a source runs may have to be told from what they take.</summary>
    private readonly List<BreakerCheck> _breakers =
    [
        .. site
            .Assets.Where(asset => asset is { Machine: not null } or GridConnection or Load { ShedPriority: not null })
            .OrderBy(asset => asset is not Load)
            .Select(asset => new BreakerCheck(asset)),
    ];

    private readonly List<FlagCheck> _flags =
    [
        .. from asset in site.Assets
        from signal in asset.Signals(site.Network)
        where signal.Quantity is Quantity.Available or Quantity.Remote
        select new FlagCheck(asset, signal.Quantity),
    ];

    private volatile Beliefs _latest = Beliefs.None;

    public Beliefs Latest => _latest;

    public IEnumerable<IReadingCheck> OwnChecks => _own.Values.OfType<IReadingCheck>();

    /// <summary>An operator vouches for the energy that an asset says it has in store.</summary>
    public void Reset(string asset)
    {
        foreach (var each in site.Assets.Where(each => each.Name == asset && each.Window is not null))
        {
            _own[each] = OperatedAsset.For(each).NewCheck();
        }
    }

    /// <param name="readings">The latest of each signal.</param>
    /// <param name="told">The setpoints that were last sent.</param>
    /// <param name="lossMw">Of the network, as last worked out.</param>
    public Beliefs Weigh(IReadOnlyDictionary<Signal, Reading> readings, IReadOnlyDictionary<Signal, double> told, double lossMw)
    {
        var evidence = new Evidence(site, readings, told, _latest, clock.GetElapsedTime(_origin)) { LossMw = lossMw };
        _ratings.Weigh(evidence);
        _switches.ForEach(check => check.Weigh(evidence));
        evidence.Fed = FedPart(evidence, withGrid: true);
        _breakers.ForEach(check => check.Weigh(evidence));
        evidence.Fed = FedPart(evidence, withGrid: false);
        _flags.ForEach(check => check.Weigh(evidence));
        var balance = _balance.Weigh(evidence);
        foreach (var check in OwnChecks)
        {
            check.Weigh(evidence);
        }

        _alarms.Track(evidence);
        var believed = new Beliefs(Beliefs.None.Readings, evidence.Verdicts).AppliedTo(readings);
        _latest = new Beliefs(believed, evidence.Verdicts)
        {
            InDoubt = evidence.InDoubt,
            Balance = balance,
            Time = evidence.Now,
        };
        return _latest;
    }

    /// <param name="evidence">So far.</param>
    /// <param name="withGrid">Whether to keep the grid whatever its flag says, since that has yet to be weighed.</param>
    private Site FedPart(Evidence evidence, bool withGrid)
    {
        var open = site
            .Switches.Append<Asset?>(withGrid ? null : site.Grid)
            .OfType<Asset>()
            .Where(each => IsOpen(each) ?? site.NormallyOpen().Contains(each.Name));
        return site.Energised([.. open.Select(each => each.Name)]);

        bool? IsOpen(Asset each) =>
            (evidence.Believed(each, Quantity.Closed) ?? evidence.BelievedBefore(each, Quantity.Closed)) is { } closed ? closed == 0 : null;
    }
}
