using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Belief;

/// <summary>
/// Holds the power meters against each other. What the sources give, the loads and the losses take. Where the meters disagree, the one
/// that is likeliest to be wrong is replaced by what the others imply, and so is one that has no good value.
/// </summary>
internal sealed class BalanceCheck(Site site)
{
    /// <summary>Meters update at their own pace, so they must disagree this long before one is named in an alarm.</summary>
    private static readonly TimeSpan AlarmAfter = TimeSpan.FromSeconds(15);

    /// <summary>Where the demand of loads without meters is estimated, it may be higher by this share.</summary>
    private const double UnmeteredError = 0.2;

    /// <summary>As a share of its peak.</summary>
    private const double PlausibleLoad = 1.25;

    private readonly Dictionary<string, MeterHabit> _habits = site.Assets.ToDictionary(asset => asset.Name, _ => new MeterHabit());
    private readonly Dictionary<string, Streak> _unknown = site.Assets.ToDictionary(asset => asset.Name, _ => new Streak());
    private readonly LoneMeters _lone = new();
    private readonly Streak _imbalance = new();
    private Suspicion? _suspicion;
    private bool _isAskedBeyondSupply;

    /// <summary>Each asset's power when the believed values last balanced.</summary>
    private Dictionary<string, double?> _balancedMw = [];

    public BalanceFindings Weigh(Evidence evidence)
    {
        var ledger = new PowerLedger(evidence);
        foreach (var asset in ledger.Sources.Concat(ledger.Loads))
        {
            if (evidence.Read(asset, Quantity.PowerMw) is { } mw)
            {
                _habits[asset.Name].Note(mw, evidence.Now);
            }
        }

        if (!ledger.AreAllLoadsMetered)
        {
            _lone.Weigh(evidence, _habits);
        }

        _isAskedBeyondSupply = false;
        var isMeasured = ledger.Sources.TrueForAll(source => evidence.Accepted(source, Quantity.PowerMw) is not null);
        var findings = isMeasured ? Compare(evidence, ledger) : new BalanceFindings();
        var doubtMw = EstimateSources(evidence, ledger);
        EstimateLoads(evidence, ledger);
        if (!_isAskedBeyondSupply)
        {
            _balancedMw = ledger
                .Sources.Concat(ledger.Loads)
                .ToDictionary(asset => asset.Name, asset => evidence.Believed(asset, Quantity.PowerMw));
        }

        return findings with { DoubtMw = findings.DoubtMw + doubtMw };
    }

    private BalanceFindings Compare(Evidence evidence, PowerLedger ledger)
    {
        var surplusMw = ledger.SuppliedMw().GetValueOrDefault() - evidence.LossMw - ledger.MeteredMw;
        var isComplete = ledger.AreAllLoadsMetered;

        // Loads without meters take any surplus. Some loads' meters show what is asked for, which an exhausted site does not serve.
        var isExplained = surplusMw > 0 ? !isComplete : IsExhausted(evidence, ledger) && !IsFollowerStillWrong(evidence, ledger);
        var isFrozenStill =
            _suspicion is { } last && _habits[last.Meter.Name].HasStopped && isComplete && Math.Abs(surplusMw) > ledger.ToleranceMw / 10;
        var toleranceMw = ledger.ToleranceMw * (_suspicion is null ? 1 : 0.6);
        var isOff = !isExplained && (Math.Abs(surplusMw) > toleranceMw || isFrozenStill);
        _isAskedBeyondSupply = isExplained && surplusMw < -toleranceMw;
        var offFor = _imbalance.For(isOff, evidence.Now);
        _suspicion = isOff ? new Suspects(evidence, _habits, _balancedMw, surplusMw).Likeliest(_suspicion) : null;
        if (_suspicion is not { } suspicion)
        {
            return new BalanceFindings { IsWitnessedTwice = isComplete && !isOff };
        }

        var shownMw = evidence.Accepted(suspicion.Meter, Quantity.PowerMw).GetValueOrDefault();
        var display = evidence.Site.Display;
        var why = $"reads {display.Power(shownMw)}, and the other meters imply {display.Power(suspicion.EstimateMw)}, which is used";
        why += suspicion.Others.Count == 0 ? "" : $". The fault may also be in the meter of {string.Join(" or ", suspicion.Others)}";
        evidence.Reject(suspicion.Meter, Quantity.PowerMw, suspicion.EstimateMw, why, AlarmAfter);

        var hasLasted = offFor >= Evidence.Lasting;

        // A load that could truly be that high is provided for, however likely its meter is to be wrong.
        var mayBeRight = !suspicion.IsSure || (suspicion.Meter is Load load && shownMw <= PlausibleLoad * load.PeakMw);
        var lowersDemand = suspicion.Meter is Load ? surplusMw < 0 : surplusMw > 0;
        var isLeaderShort = hasLasted && suspicion.Meter == ledger.Leader && surplusMw < 0 && shownMw > suspicion.Meter.IdleMw(site);
        return new BalanceFindings
        {
            IsContested = !suspicion.IsSure,
            DoubtMw = hasLasted && lowersDemand && mayBeRight ? Math.Abs(surplusMw) : 0,
            LeaderShortAtMw = isLeaderShort && !_habits[suspicion.Meter.Name].HasLostItsNoise ? shownMw : null,
        };
    }

    /// <summary>A meter that was found out while the leader had room is no sounder now that it has none.</summary>
    private bool IsFollowerStillWrong(Evidence evidence, PowerLedger ledger) =>
        _suspicion is { IsSure: true, Meter: not Load and var meter }
        && evidence.Accepted(meter, Quantity.PowerMw) < ledger.OrderedMw(meter) - meter.IdleMw(site);

    private static bool IsExhausted(Evidence evidence, PowerLedger ledger)
    {
        if (ledger.Leader is not { } leader)
        {
            return true;
        }

        return evidence.Accepted(leader, Quantity.PowerMw) > 0.97 * leader.OnlineRange.HighMw;
    }

    /// <summary>
    /// With all loads metered, the balance gives one unknown source. Otherwise those that follow are taken to be at their setpoints, and
    /// the leader to balance them. Returns by how much the demand may then be higher.
    /// </summary>
    private double EstimateSources(Evidence evidence, PowerLedger ledger)
    {
        var unknown = ledger
            .Sources.Where(source => evidence.HasReported(source, Quantity.PowerMw) && evidence.IsAnythingHeard)
            .Select(source =>
                (Source: source, For: _unknown[source.Name].For(evidence.Accepted(source, Quantity.PowerMw) is null, evidence.Now))
            )
            .Where(each => each.For is not null && each.Source != _suspicion?.Meter)
            .OrderBy(each => each.Source == ledger.Leader)
            .ToList();
        var doubtMw = 0.0;
        foreach (var (source, unknownFor) in unknown)
        {
            var isLast = source == unknown[^1].Source;
            var isImplied = isLast && (ledger.AreAllLoadsMetered || (source == ledger.Leader && ledger.MeteredMw > 0));
            var estimateMw = (isImplied ? ledger.ImpliedMw(source) : null) ?? ledger.OrderedMw(source);
            if (unknownFor < Evidence.Bridging)
            {
                estimateMw ??= evidence.BelievedBefore(source, Quantity.PowerMw);
            }
            else if (!(isImplied && ledger.AreAllLoadsMetered) && source is StorageUnit && source != ledger.Leader)
            {
                evidence.InDoubt.Add(source.Name);
            }

            evidence.Estimate(source, Quantity.PowerMw, estimateMw);
            if (source == ledger.Leader && !ledger.AreAllLoadsMetered && unknownFor >= Evidence.Lasting)
            {
                doubtMw = UnmeteredError * Math.Max(0, ledger.SuppliedMw() - ledger.MeteredMw ?? 0);
            }
        }

        return doubtMw;
    }

    /// <summary>
    /// A load whose meter is rejected shares, by its peak, what the sources give beyond the loads whose meters are sound.
    /// </summary>
    private void EstimateLoads(Evidence evidence, PowerLedger ledger)
    {
        var unmetered = ledger.Loads.FindAll(load => evidence.Accepted(load, Quantity.PowerMw) is null);
        var share = (ledger.SuppliedMw() - evidence.LossMw - ledger.MeteredMw) / unmetered.Sum(load => load.PeakMw);
        foreach (var load in unmetered.Where(load => evidence.Read(load, Quantity.PowerMw) is not null && load != _suspicion?.Meter))
        {
            evidence.Estimate(
                load,
                Quantity.PowerMw,
                share is { } known && double.IsFinite(known) ? Math.Max(0, known) * load.PeakMw : null
            );
        }
    }
}
