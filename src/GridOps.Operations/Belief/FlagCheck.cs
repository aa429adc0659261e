using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Belief;

/// <summary>
/// The flags that are no breaker's: <c>available</c>, <c>remote</c>, and a switch's <c>closed</c>. A change is believed at once where
/// it is harmless or borne out, and otherwise once it has lasted.
/// </summary>
internal sealed class FlagCheck(Asset asset, Quantity quantity)
{
    private readonly Streak _gainsaid = new();
    private bool? _believed;
    private bool _wasHeldBack;
    private TimeSpan? _changedAt;

    private enum Support
    {
        /// <summary>Nothing speaks for the change or against it.</summary>
        None,
        BorneOut,
        Gainsaid,
    }

    public void Weigh(Evidence evidence)
    {
        var flag = evidence.Accepted(asset, quantity) is { } value ? value != 0 : (bool?)null;
        if (flag is null)
        {
            Bridge(evidence);
            return;
        }

        var support = flag == _believed ? Support.BorneOut : SupportFor(flag.Value, evidence);
        var gainsaidFor = _gainsaid.For(support == Support.Gainsaid, evidence.Now);
        var hasLasted = _believed is null || evidence.StillFor(asset, quantity) >= Evidence.Lasting;
        if (support == Support.BorneOut || (support == Support.None && hasLasted))
        {
            Accept(flag.Value, evidence);
            return;
        }

        var why =
            support == Support.Gainsaid ? "reads 0 while power flows. It is taken as 1" : "has changed, and nothing bears that out yet";
        evidence.Reject(asset, quantity, flag.Value ? 0 : 1, why, support == Support.Gainsaid ? Evidence.Lasting : Evidence.Bridging);
        _believed = !flag;
        _wasHeldBack = true;
        if (asset is StorageUnit && gainsaidFor >= Evidence.Lasting)
        {
            evidence.InDoubt.Add(asset.Name);
        }
    }

    private void Accept(bool flag, Evidence evidence)
    {
        if (_wasHeldBack && flag == _believed)
        {
            evidence.Reject(asset, quantity, flag ? 1 : 0, "changed for a moment, and went back", TimeSpan.Zero);
        }

        _changedAt = _believed is not null && flag != _believed ? evidence.Now : _changedAt;
        _believed = flag;
        _wasHeldBack = false;
    }

    /// <summary>With no good value, an asset stays available for a moment, and a store for as long as it gives or takes power.</summary>
    private void Bridge(Evidence evidence)
    {
        var isWatched = quantity == Quantity.Available && _believed == true && evidence.IsAnythingHeard;
        if (_gainsaid.For(isWatched, evidence.Now) is not { } silentFor)
        {
            return;
        }

        if (silentFor < Evidence.Bridging || (asset is StorageUnit && Flows(asset, evidence)))
        {
            evidence.Estimate(asset, quantity, 1);
        }

        if (asset is StorageUnit && silentFor >= Evidence.Bridging)
        {
            evidence.InDoubt.Add(asset.Name);
        }
    }

    private Support SupportFor(bool flag, Evidence evidence)
    {
        if (asset is Switch)
        {
            return flag ? UnlessBouncing(evidence) : SupportForOpening(evidence);
        }

        // Someone may be at the device, so local control is believed at once.
        if (flag || quantity == Quantity.Remote)
        {
            return flag ? Support.None : Support.BorneOut;
        }

        if (asset.Machine is not null)
        {
            var isStopped = evidence.Believed(asset, Quantity.Running) == 0;
            var isStarting = evidence.Told(asset, Quantity.RunCommand) == 1 && evidence.BelievedBefore(asset, Quantity.Running) != 1;
            return isStopped && !isStarting ? Support.BorneOut : Support.None;
        }

        if (Flows(asset, evidence))
        {
            return IsBorneOutByBalance(evidence) ? Support.Gainsaid : Support.BorneOut;
        }

        return Flowed(asset, evidence) ? Support.BorneOut : Support.None;
    }

    /// <summary>Whether the power that the asset's meter shows is real, as far as the other meters can tell.</summary>
    private bool IsBorneOutByBalance(Evidence evidence)
    {
        var impliedMw = new PowerLedger(evidence).ImpliedMw(asset);
        var shownMw = evidence.Accepted(asset, Quantity.PowerMw);
        return impliedMw is not { } mw || Math.Abs(mw) > Math.Abs(mw - shownMw ?? 0);
    }

    private Support UnlessBouncing(Evidence evidence) => evidence.Now - _changedAt < Evidence.Lasting ? Support.None : Support.BorneOut;

    /// <summary>What an open switch cuts off is dead, unless a source there forms a grid of its own.</summary>
    private Support SupportForOpening(Evidence evidence)
    {
        var site = evidence.Site;
        var open = site
            .Switches.Where(each => evidence.Believed(each, Quantity.Closed) == 0 && each != asset)
            .Select(each => each.Name)
            .ToList();
        var left = site.Energised([.. open, asset.Name]).Assets.Select(each => each.Name).ToHashSet();
        var cutOff = site.Energised(open).Assets.Where(each => each.RatedMw > 0 && !left.Contains(each.Name)).ToList();
        if (cutOff.Count == 0)
        {
            return UnlessBouncing(evidence);
        }

        if (cutOff.Exists(each => Flows(each, evidence)))
        {
            var formsAGrid = cutOff.Exists(each => each is { FormsGrid: true } and not GridConnection);
            return formsAGrid ? Support.None : Support.Gainsaid;
        }

        return cutOff.Exists(each => Flowed(each, evidence)) || HasSupplyFallen(cutOff, evidence) ? Support.BorneOut : Support.None;
    }

    /// <summary>By at least half of the share that the loads have of the peak.</summary>
    private static bool HasSupplyFallen(List<Asset> cutOff, Evidence evidence)
    {
        var ledger = new PowerLedger(evidence);
        var beforeMw = ledger.Sources.Sum(source => source.Sign * evidence.BelievedBefore(source, Quantity.PowerMw) ?? 0);
        var share = evidence.Site.ShareOfPeak(cutOff.OfType<Load>().Sum(load => load.PeakMw));
        return beforeMw - ledger.SuppliedMw() > Math.Max(share / 2, 0.02) * beforeMw;
    }

    private static bool Flows(Asset each, Evidence evidence) =>
        Math.Abs(evidence.Accepted(each, Quantity.PowerMw) ?? 0) > each.IdleMw(evidence.Site);

    private static bool Flowed(Asset each, Evidence evidence) =>
        evidence.Accepted(each, Quantity.PowerMw) is not null
        && Math.Abs(evidence.BelievedBefore(each, Quantity.PowerMw) ?? 0) > each.IdleMw(evidence.Site);
}
