using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Belief;

/// <summary>Finds an outage upstream, which leaves the site's own breaker closed.</summary>
internal sealed class DeadGrid(GridConnection grid)
{
    /// <summary>Shares of the site's size. A live connection takes up every change, so it hardly ever rests within the first.</summary>
    private const double Nothing = 0.005;
    private const double Something = 0.01;

    /// <summary>Loads that took this share of the peak do not all stop at once of their own accord.</summary>
    private const double Lit = 0.1;

    private readonly Streak _suspected = new();
    private bool _isDead;

    /// <param name="evidence">With the grid among the sources.</param>
    /// <param name="hasOtherWitness">Whether the other meters show that power flows there.</param>
    public bool IsDead(Evidence evidence, bool hasOtherWitness)
    {
        var share = Math.Abs(evidence.Accepted(grid, Quantity.PowerMw) ?? double.PositiveInfinity) / evidence.Site.ScaleMw;
        var isStill = evidence.Accepted(grid, Quantity.Closed) == 1 && !hasOtherWitness && share <= (_isDead ? Something : Nothing);
        var ledger = new PowerLedger(evidence);
        var suspectedFor = _suspected.For(isStill && (IsCarriedByOthers(evidence, ledger) || IsFrequencyOff(evidence)), evidence.Now);
        _isDead = isStill && (_isDead || suspectedFor >= Evidence.Lasting || HasGoneDark(evidence, ledger));
        return _isDead;
    }

    /// <summary>Sources that form a grid leave their setpoints when they must. One that gives nothing may only be refusing.</summary>
    private static bool IsCarriedByOthers(Evidence evidence, PowerLedger ledger)
    {
        var offMw =
            from source in ledger.Sources
            where source is { FormsGrid: true } and not GridConnection
            let mw = evidence.Accepted(source, Quantity.PowerMw)
            where Math.Abs(mw ?? 0) > source.IdleMw(evidence.Site)
            select mw - ledger.OrderedMw(source) ?? 0;
        return Math.Abs(offMw.Sum()) > ledger.ToleranceMw;
    }

    private static bool IsFrequencyOff(Evidence evidence) =>
        evidence.Fed.FrequencyMeters.Any(meter =>
            Math.Abs(evidence.Accepted(meter, Quantity.FrequencyHz) - meter.NominalHz ?? 0) > meter.ToleranceHz
        );

    private static bool HasGoneDark(Evidence evidence, PowerLedger ledger)
    {
        var metered = ledger.Loads.FindAll(load => evidence.Accepted(load, Quantity.PowerMw) is not null);
        var beforeMw = metered.Sum(load => evidence.BelievedBefore(load, Quantity.PowerMw) ?? 0);
        return beforeMw > Lit * metered.Sum(load => load.PeakMw) && ledger.Sources.Concat(metered).All(IsIdle);

        bool IsIdle(Asset asset) => Math.Abs(evidence.Accepted(asset, Quantity.PowerMw) ?? 0) <= asset.IdleMw(evidence.Site);
    }
}
