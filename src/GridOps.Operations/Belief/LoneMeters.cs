using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Belief;

/// <summary>
/// Where some loads have no meter, the sources' meters alone say what the demand is, and there is no balance to hold them to. One is
/// still found out by standing still when it should move, or by leaving its setpoint while no other source makes up for it.
/// </summary>
internal sealed class LoneMeters
{
    /// <summary>A leader's meter that had noise, and has then not moved for this long, has frozen.</summary>
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(45);

    /// <summary>What the other meters left for the leader when its own last moved.</summary>
    private readonly Dictionary<string, double> _leftMw = [];
    private readonly Dictionary<string, string> _rejected = [];

    public void Weigh(Evidence evidence, IReadOnlyDictionary<string, MeterHabit> habits)
    {
        var ledger = new PowerLedger(evidence);
        var leader = ledger.Leader;
        foreach (var source in ledger.Sources.OrderBy(source => source == leader))
        {
            if (evidence.Accepted(source, Quantity.PowerMw) is not { } mw)
            {
                continue;
            }

            var habit = habits[source.Name];
            var why = source == leader ? WhyNotOfLeader(evidence, source, mw, habit) : WhyNotOfFollower(evidence, source, mw, habit);
            if (why is null)
            {
                _rejected.Remove(source.Name);
            }
            else
            {
                _rejected[source.Name] = why;
                evidence.Reject(source, Quantity.PowerMw, null, why, 2 * Evidence.Lasting);
            }
        }
    }

    private string? WhyNotOfLeader(Evidence evidence, Asset leader, double mw, MeterHabit habit)
    {
        var ledger = new PowerLedger(evidence);
        var leftMw = ledger.MeteredMw - ledger.SuppliedMw(leader);
        var (minMw, maxMw) = leader.OnlineRange;
        if (
            leader.Machine is not null
            && mw <= leader.IdleMw(evidence.Site)
            && minMw > 2 * leader.IdleMw(evidence.Site)
            && !ledger.IsInSurplus(leader)
        )
        {
            return "shows no power while the unit runs and leads";
        }

        if (!habit.IsStill || leftMw is null)
        {
            _leftMw[leader.Name] = leftMw ?? 0;
            return null;
        }

        // Without noise, a source that rests at a limit reads the same however the others move.
        var isAtLimit = !habit.HasLostItsNoise && (mw < minMw + ledger.ToleranceMw || mw > maxMw - ledger.ToleranceMw);
        var isExactlyAtLimit = mw == minMw || mw == maxMw;

        // So does one that each dispatch puts back, while a plant that is curtailed follows the demand.
        var isPutBack =
            !habit.HasLostItsNoise
            && evidence.Fed.Renewables.Any(plant =>
                evidence.Told(plant, Quantity.PowerLimitMw) < evidence.Accepted(plant, Quantity.AvailableMw)
            );
        var stillFor = evidence.StillFor(leader, Quantity.PowerMw);
        var shouldHaveMoved = Math.Abs(leftMw.Value - _leftMw.GetValueOrDefault(leader.Name, leftMw.Value)) > ledger.ToleranceMw;
        var hasFrozen = (shouldHaveMoved && stillFor >= Evidence.Lasting) || (habit.HasLostItsNoise && stillFor >= Silence);
        return _rejected.ContainsKey(leader.Name) || (hasFrozen && !isAtLimit && !isExactlyAtLimit && !isPutBack)
            ? "stands still, though it takes up every change of the demand"
            : null;
    }

    private string? WhyNotOfFollower(Evidence evidence, Asset source, double mw, MeterHabit habit)
    {
        var ledger = new PowerLedger(evidence);
        var errorMw = Math.Abs(mw - ledger.OrderedMw(source) ?? 0);
        var wasRejected = _rejected.TryGetValue(source.Name, out var why);
        if (errorMw <= ledger.ToleranceMw * (wasRejected ? 0.5 : 1))
        {
            return wasRejected && habit.HasLostItsNoise && Math.Abs(mw) > source.IdleMw(evidence.Site) ? why : null;
        }

        if (wasRejected)
        {
            return why;
        }

        if (
            habit.HasLostItsNoise
            && Math.Abs(mw) > source.IdleMw(evidence.Site)
            && evidence.StillFor(source, Quantity.PowerMw) >= Evidence.Lasting
        )
        {
            return "stands still, though its setpoint has moved";
        }

        // At its export limit the grid takes no more, and the site's limiter holds the sources back.
        var isHeldBack =
            ledger.Leader is GridConnection grid
            && evidence.Believed(grid, Quantity.PowerMw) < ledger.ToleranceMw - grid.MaxExportMw
            && source.Sign * (mw - ledger.OrderedMw(source)) < 0;
        if (isHeldBack)
        {
            return null;
        }

        // Had it really left its setpoint, the leader would have moved by as much the other way.
        var isMadeUpFor = !(Math.Abs(ledger.ImpliedMw(source) - ledger.OrderedMw(source) ?? errorMw) < errorMw / 4);
        return isMadeUpFor || ledger.Leader is null ? null : "has left its setpoint, and no other source makes up for that";
    }
}
