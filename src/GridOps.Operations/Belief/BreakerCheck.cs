using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Operations.Assets;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Belief;

/// <summary>
/// Whether a unit runs, or the breaker of the grid or of a load is closed. There are up to four witnesses: the flag, the asset's own
/// meter, the balance of the other meters, and the last command. A change takes two of them, or one that lasts with none against it.
/// </summary>
internal sealed class BreakerCheck(Asset asset)
{
    /// <summary>A unit whose minimum is at least this share of its rating cannot run without its meter showing it.</summary>
    private const double NotableMinimum = 0.1;

    private readonly Quantity _flag = asset.Machine is not null ? Quantity.Running : Quantity.Closed;
    private readonly Streak _idle = new();
    private readonly Streak _unsettled = new();
    private readonly DeadGrid? _upstream = asset is GridConnection grid ? new DeadGrid(grid) : null;
    private bool? _isOn;
    private TimeSpan? _flowedAt;

    /// <summary>The flag's last value, if that was rejected.</summary>
    private bool? _rejectedFlag;

    /// <summary>Whether that flag only trails a change that the other witnesses showed first, which is no fault.</summary>
    private bool _isFlagLate;

    /// <summary>Whether the flag has read off since the unit was told to start, so that its change is news.</summary>
    private bool _isStartUnderWay;

    /// <summary>Whether the unit's flag and meter both say off, while the other meters still show its power.</summary>
    private bool _isContested;

    private bool IsMachine => _flag == Quantity.Running;

    private bool MustCarry => asset.Machine is { } unit && unit.MinPowerMw >= NotableMinimum * unit.MaxPowerMw;

    public void Weigh(Evidence evidence)
    {
        if (!evidence.HasReported(asset, _flag) || !evidence.IsAnythingHeard)
        {
            _isOn = null;
            return;
        }

        var seen = Witnesses(evidence);
        var isOn =
            _upstream?.IsDead(evidence, seen.Balance == true && evidence.WasRejected(asset, Quantity.PowerMw)) == true
                ? false
                : Decide(evidence, seen);
        _isContested = IsMachine && seen is { Flag: false, Meter: false } && (isOn == true || IsStillMissed(evidence, seen));
        _isStartUnderWay = seen.Command == true && isOn == false && (_isStartUnderWay || seen.Flag == false);
        Report(evidence, seen, isOn);
        _isFlagLate = seen.Flag != isOn && (_isFlagLate || (_rejectedFlag is null && isOn != _isOn));
        _isOn = isOn;
        _rejectedFlag = seen.Flag == isOn ? null : seen.Flag ?? _rejectedFlag;
        if (isOn == true && (seen.Meter == true || seen.Balance == true))
        {
            _flowedAt = evidence.Now;
        }
    }

    private Seen Witnesses(Evidence evidence)
    {
        var ledger = new PowerLedger(evidence);
        var idleMw = asset.IdleMw(evidence.Site);
        var flag = evidence.Accepted(asset, _flag) is { } value ? value != 0 : (bool?)null;
        var powerMw = evidence.Accepted(asset, Quantity.PowerMw);
        var meter = powerMw is { } mw ? (IsMachine ? mw : Math.Abs(mw)) > idleMw : (bool?)null;
        var command = evidence.Told(asset, IsMachine ? Quantity.RunCommand : Quantity.ConnectCommand);
        var isPlain = flag is not null && flag == meter && (flag == true || _isOn != true);
        return new Seen(
            flag,
            meter,
            isPlain ? null : BalanceSays(ledger, evidence, meter == true ? powerMw : null),
            command is null ? null : command != 0
        )
        {
            HasLasted = evidence.StillFor(asset, _flag) >= Evidence.Lasting,
            HasJustFlowed = evidence.Now - _flowedAt <= evidence.SinceLastLook + Evidence.Lasting,
            IdleFor = _idle.For(meter == false && _isOn != false, evidence.Now),
        };
    }

    /// <summary>Whether the other meters leave room for power at this asset. They cannot tell of a power within their tolerance.</summary>
    private bool? BalanceSays(PowerLedger ledger, Evidence evidence, double? shownMw)
    {
        var claimedMw = shownMw ?? (_isOn == true ? evidence.BelievedBefore(asset, Quantity.PowerMw) : null) ?? 0;
        if (!evidence.Fed.Assets.Contains(asset) || ledger.ImpliedMw(asset) is not { } impliedMw)
        {
            return null;
        }

        if (Math.Abs(claimedMw) > ledger.ToleranceMw)
        {
            return Math.Abs(impliedMw - claimedMw) < Math.Abs(impliedMw);
        }

        // Power that no meter accounts for may as well be another's, unless the unit had just been told to run.
        var mayBeStarting = IsMachine && evidence.Told(asset, Quantity.RunCommand) == 1;
        return MustCarry && Math.Abs(impliedMw) <= ledger.ToleranceMw ? false
            : mayBeStarting && shownMw is null && impliedMw > ledger.ToleranceMw ? true
            : null;
    }

    private bool? Decide(Evidence evidence, Seen seen) =>
        (seen.Flag, seen.Meter) switch
        {
            (true, true) => true,
            (false, false) => WithBothOff(evidence, seen),
            (_, true) => WithPowerAndNoFlag(seen),
            (_, false) when IsMachine => WithAnIdleUnit(evidence, seen),
            (_, false) => WithAnIdleBreaker(seen),
            ({ } flag, null) => WithTheFlagAlone(flag, seen),
            (null, null) => IsMachine ? seen.Balance ?? _isOn : seen.Command ?? _isOn,
        };

    /// <summary>A meter that showed nothing before the flag dropped, or that was wrong already, does not bear the flag out.</summary>
    private bool WithBothOff(Evidence evidence, Seen seen)
    {
        if (_isOn != true || seen.Command == false)
        {
            return false;
        }

        // A dead input card reads 0 for both. An island that had lost the unit would not keep its frequency.
        var frequency = Frequency.Of(evidence.Fed, meter => evidence.Accepted(meter, Quantity.FrequencyHz));
        var wasMeterWrong = evidence.WasRejected(asset, Quantity.PowerMw) && !_isContested;
        var isStillCarried = _isContested ? frequency != FrequencyState.Low : frequency == FrequencyState.Sound && IsMachine;
        if (seen.Balance == true && (wasMeterWrong || isStillCarried))
        {
            return true;
        }

        return !(seen.HasJustFlowed || seen.HasLasted || _isContested);
    }

    /// <summary>Whether the loads' meters go on showing power that only this unit, which is taken to have tripped, could give.</summary>
    private bool IsStillMissed(Evidence evidence, Seen seen)
    {
        var ledger = new PowerLedger(evidence);
        return (_isContested || (_isOn == true && seen.Command != false))
            && ledger.AreAllLoadsMetered
            && ledger.ImpliedMw(asset) > ledger.ToleranceMw;
    }

    /// <summary>The meter shows power, and the flag says off or has no good value.</summary>
    private bool WithPowerAndNoFlag(Seen seen)
    {
        if (seen.Balance is { } balance && (balance || seen.Flag == false))
        {
            return balance;
        }

        if (_isOn == false)
        {
            return seen.Command == true || (seen.Flag is null && seen.Balance is null && seen.Command is null);
        }

        var hasObeyed = seen is { Flag: false, Command: false } && _rejectedFlag is null;
        return !hasObeyed;
    }

    /// <summary>The meter shows nothing, and the flag says on or has no good value.</summary>
    private bool WithAnIdleUnit(Evidence evidence, Seen seen)
    {
        if (seen.Balance == true && (_isOn != false || seen.Flag == true))
        {
            return true;
        }

        var hasNoRoom = new PowerLedger(evidence).IsInSurplus(asset);
        var isSeenOff = MustCarry && seen.Balance == false && !hasNoRoom;
        if (_isOn is null)
        {
            return seen.Flag == true && !(isSeenOff && new PowerLedger(evidence).SuppliedMw(asset) > asset.IdleMw(evidence.Site));
        }

        if (_isOn == false)
        {
            var isFlagSound = seen.Flag == true && (seen.Command == true || (seen.Command is null && seen.HasLasted));

            // A unit that leads takes only what is left, which is nothing until the others are told to make room.
            var ledger = new PowerLedger(evidence);
            var wouldLead = evidence.Fed.LeadOrder.FirstOrDefault(source => source == asset || ledger.Sources.Contains(source)) == asset;
            return isFlagSound && (!MustCarry || (wouldLead && _isStartUnderWay && seen.HasLasted));
        }

        var hasLasted = seen.IdleFor >= Evidence.Lasting;
        var hasStopped = seen.Command == false && (MustCarry || seen.Flag is null) && (hasLasted || seen.Flag is null);
        var hasTripped =
            (seen.HasJustFlowed && seen.Balance != true && evidence.Accepted(asset, Quantity.Available) == 0)
            || (isSeenOff && (hasLasted || seen.Flag is null));
        return !(hasStopped || hasTripped);
    }

    /// <summary>No power is nothing strange for a load or the grid.</summary>
    private bool? WithAnIdleBreaker(Seen seen)
    {
        if (seen.Command == false && (_isOn == false || seen.HasJustFlowed))
        {
            return false;
        }

        if (seen.Flag is null)
        {
            return seen.Command ?? _isOn;
        }

        return _isOn != false || seen.Command == true || seen.HasLasted;
    }

    private bool WithTheFlagAlone(bool flag, Seen seen)
    {
        if (_isOn is not { } wasOn || flag == wasOn || flag == seen.Command || flag == seen.Balance)
        {
            return flag;
        }

        // GridOps alone switches a sheddable load, so its command outweighs a flag. Demand is then still right, by the sources' meters.
        var isGainsaid = seen.Balance is not null || (asset is Load && seen.Command is not null);
        return seen.HasLasted && !isGainsaid ? flag : wasOn;
    }

    private void Report(Evidence evidence, Seen seen, bool? isOn)
    {
        if (isOn is not { } on)
        {
            return;
        }

        var (onWord, offWord) = IsMachine ? ("running", "stopped") : ("closed", "open");
        if (seen.Flag is null)
        {
            evidence.Estimate(asset, _flag, on ? 1 : 0);
        }
        else if (seen.Flag != on)
        {
            // A unit may take a while to pick up load once its breaker has closed.
            var alarmAfter = seen is { Flag: true, Command: true } ? Evidence.Bridging : Evidence.Lasting;
            var why = $"says {(on ? offWord : onWord)}, and {Against(seen, on)}. It is taken as {(on ? onWord : offWord)}";
            evidence.Reject(asset, _flag, on ? 1 : 0, why, alarmAfter);
        }
        else if (_rejectedFlag is not null && on == _isOn && !_isFlagLate)
        {
            evidence.Reject(
                asset,
                _flag,
                on ? 1 : 0,
                $"said {(on ? offWord : onWord)} for a moment, while {asset.Name} stayed {(on ? onWord : offWord)}",
                TimeSpan.Zero
            );
        }

        if (!on && Math.Abs(evidence.Accepted(asset, Quantity.PowerMw) ?? 0) > asset.IdleMw(evidence.Site))
        {
            evidence.Reject(asset, Quantity.PowerMw, 0, $"shows power while {asset.Name} is {offWord}", Evidence.Bridging);
        }

        // A meter that has moved since the flag dropped is alive, and needs no other witness.
        var isMeterAlive = seen.Meter == true && evidence.StillFor(asset, Quantity.PowerMw) < evidence.StillFor(asset, _flag);
        var isSettled = seen.Meter is { } meter
            ? (seen.Flag ?? meter) == meter || !meter || seen.Balance is not null || (on && isMeterAlive)
            : seen.Flag == on && (on || seen.Command != true || seen.Balance == false);
        var unsettledFor = _unsettled.For(!isSettled, evidence.Now);
        if (IsMachine && (_isContested || unsettledFor >= (on ? Evidence.Lasting : TimeSpan.Zero)))
        {
            evidence.InDoubt.Add(asset.Name);
        }
    }

    private static string Against(Seen seen, bool isOn) =>
        seen.Meter == isOn ? $"its meter shows {(isOn ? "power" : "none")}"
        : seen.Balance == isOn ? "the power balance says otherwise"
        : "nothing else bears that out";

    /// <summary>What each witness says of its being on; null for one that cannot tell.</summary>
    private sealed record Seen(bool? Flag, bool? Meter, bool? Balance, bool? Command)
    {
        public bool HasLasted { get; init; }

        public bool HasJustFlowed { get; init; }

        public TimeSpan? IdleFor { get; init; }
    }
}
