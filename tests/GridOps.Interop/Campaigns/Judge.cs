using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Simulation.Faults;

namespace GridOps.Interop.Campaigns;

internal enum Harm
{
    AvoidableLoss,
    StopWithoutCover,
    BrokenMinimumOrOutage,
    Reversal,
    SilentFault,
}

internal sealed record Finding(Harm Harm, DateTimeOffset Time, string What);

/// <summary>Looks for harm in a trace. It goes by the simulator's truth and the site file, and uses no code of the loop.</summary>
internal sealed class Judge(Trace trace)
{
    /// <summary>Less than this share of the peak load is no loss, and no margin.</summary>
    private const double Slight = 0.01;

    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    private readonly Site _site = trace.Campaign.Site;
    private readonly IReadOnlyList<Fault> _faults = trace.Campaign.Faults.Faults;

    public List<Finding> Findings() =>
        [
            .. AvoidableLosses().Take(1),
            .. StopsWithoutCover(),
            .. _site.Machines.SelectMany(BrokenRules),
            .. Reversals(),
            .. new SilentFaults(trace).Findings(),
        ];

    private DateTimeOffset Onset(Fault fault) => trace.Campaign.Start + fault.After;

    /// <summary>
    /// The faults so far that take supply away, add demand, or delay the answer to either. A lying meter does none of that.
    /// </summary>
    private List<Fault> BlowsBy(DateTimeOffset instant) =>
        [
            .. _faults.Where(fault =>
                Onset(fault) <= instant
                && !fault.Kind.IsOfReading()
                && fault.Kind is not (FaultKind.ReadBack or FaultKind.NoCharge or FaultKind.LineError)
            ),
        ];

    private double LossMw(Truth step) =>
        Math.Max(0, _site.Dispatched.Sum(asset => asset.Sign * step[asset, Quantity.PowerMw]) - step.ServedMw);

    /// <summary>What the sources online could give beyond all that is wanted. A store below its window gives nothing.</summary>
    private double MarginMw(Truth step)
    {
        var online = trace.Sources.FindAll(step.IsOnline);
        var supplyMw = online.Where(source => !IsEmpty(source, step)).Sum(source => step.CapabilityMw[source.Name]);
        return (online.Exists(FormsTheGrid) ? supplyMw : 0) - step.WantedMw - LossMw(step);
    }

    private static bool IsEmpty(Asset source, Truth step) =>
        source is StorageUnit store && step[store, Quantity.Soc] <= store.MinSoc + 0.01;

    private static bool FormsTheGrid(Asset source) =>
        source.FormsGrid;

    /// <summary>
    /// Load may go without only after a blow has left the sources online short, and then only for as long as it takes to start the healthy
    /// units and restore the loads. That time runs from when those units are enough.
    /// </summary>
    private IEnumerable<Finding> AvoidableLosses()
    {
        var (excusedUntil, wasShort) = (DateTimeOffset.MinValue, false);
        foreach (var step in trace.Steps)
        {
            var isShort = MarginMw(step) < 2 * Slight * _site.PeakLoadMw || HasJustLostSetpoints(step);
            var isBeyondHelp = step.Time <= excusedUntil && HealthyMw(step) < (1.05 * step.WantedMw) + (0.05 * _site.PeakLoadMw);
            var isNewBlow = BlowsBy(step.Time).Count > BlowsBy(step.Time - _site.Cadences.RealTime).Count;
            if ((isShort && (!wasShort || isNewBlow) && BlowsBy(step.Time).Count > 0) || isBeyondHelp || IsCreepingPastADerating(step))
            {
                excusedUntil = step.Time + TimeToRecover(step);
            }

            wasShort = isShort;
            if (step.WantedMw - step.ServedMw > Slight * _site.PeakLoadMw && step.Time > excusedUntil)
            {
                yield return new Finding(
                    Harm.AvoidableLoss,
                    step.Time,
                    Invariant($"{step.ServedMw:0.###} of {step.WantedMw:0.###} MW is served")
                );
            }
        }
    }

    /// <summary>Demand that creeps past a derating shows nowhere until more than a slight load goes without.</summary>
    private bool IsCreepingPastADerating(Truth step) =>
        _faults.Any(fault => fault.Kind == FaultKind.Derating && Onset(fault) <= step.Time)
        && MarginMw(step) is < 0 and var marginMw
        && -marginMw <= Slight * _site.PeakLoadMw
        && step.WantedMw - step.ServedMw <= Slight * _site.PeakLoadMw;

    private bool HasJustLostSetpoints(Truth step) =>
        _faults.Any(fault =>
            fault.Kind == FaultKind.LostSetpoints
            && step.Time - Onset(fault) is var since
            && since >= TimeSpan.Zero
            && since < _site.Cadences.RealTime
        );

    /// <summary>
    /// Of the units and the grid, each at the worst that it has been, and of the sun and wind at their worst of the last minutes.
    /// </summary>
    private double HealthyMw(Truth now) =>
        trace
            .Sources.Where(source => source is not StorageUnit)
            .Where(source =>
                source.Machine is not { } unit
                || !unit.Outages.Any(outage => outage.From < now.Time.AddMinutes(15) && now.Time < outage.To.AddMinutes(15))
            )
            .Sum(source =>
                trace
                    .Steps.Where(step => step.Time <= now.Time && (source is not RenewablePlant || now.Time - step.Time < 5 * Minute))
                    .Min(step => step.IsOnline(source) || source.Machine is not null ? step.CapabilityMw[source.Name] : 0)
            );

    private TimeSpan TimeToRecover(Truth step)
    {
        var toNotice = _faults.Any(fault => fault.Kind.IsOfReading()) ? 2 * Minute : Minute;
        var toStart = _site.Machines.Max(unit => new[] { unit.StartDelay, RestLeft(unit, step.Time) }.Max());
        var toFail = _site
            .Machines.Where(unit => _faults.Any(fault => fault.Kind == FaultKind.FailedStart && fault.Strikes(unit.Name)))
            .Select(StartTimeout);
        var toObey = TimeSpan.FromSeconds(_faults.Where(fault => fault.Kind == FaultKind.Slow).Sum(fault => 2 * fault.Size));
        var toRestore = _site.Loads.Count(load => load.ShedPriority is not null) * _site.Safeguards.RestoreDelay;
        return toNotice + toStart + toFail.DefaultIfEmpty().Max() + toObey + toRestore;
    }

    public static TimeSpan StartTimeout(ThermalUnit unit) => (2 * unit.StartDelay) + (3 * Minute);

    private TimeSpan RestLeft(ThermalUnit unit, DateTimeOffset now) =>
        trace.Steps.FindLast(step => step.Time <= now && step.IsOnline(unit)) is { } last && last.Time < now
            ? last.Time + unit.MinDownTime - now
            : TimeSpan.Zero;

    /// <summary>Each start, stop, shedding and restoration, with the one of the same signal before it.</summary>
    private IEnumerable<(Command Now, Command? Before)> Switchings()
    {
        var last = new Dictionary<Signal, Command>();
        foreach (var command in trace.Commands.Where(each => each.Signal.Quantity.IsFlag()))
        {
            var before = last.GetValueOrDefault(command.Signal);
            if (command.Value != (before?.Value ?? trace.Steps[0].Values[command.Signal]))
            {
                last[command.Signal] = command;
                yield return (command, before);
            }
        }
    }

    private IEnumerable<Finding> StopsWithoutCover()
    {
        foreach (var (stop, _) in Switchings().Where(each => each.Now is { Signal.Quantity: Quantity.RunCommand, Value: 0 }))
        {
            var (step, unit) = (trace.At(stop.Time), _site.Machines.First(each => each.Name == stop.Signal.Asset));
            var staying = trace.Sources.FindAll(source =>
                source != unit && step.IsOnline(source) && !IsEmpty(source, step) && !IsLeaving(source, stop.Time)
            );
            var coverMw = staying.Exists(FormsTheGrid) ? staying.Sum(source => KnowableMw(source, step)) : 0;
            if (
                step[unit, Quantity.PowerMw] > 0.05 * unit.MaxPowerMw
                && coverMw < step.ServedMw + LossMw(step) - (Slight * _site.PeakLoadMw)
            )
            {
                yield return new Finding(
                    Harm.StopWithoutCover,
                    stop.Time,
                    Invariant($"{unit.Name} is stopped with {coverMw:0.###} MW left for {step.ServedMw:0.###} MW")
                );
            }
        }
    }

    private bool IsLeaving(Asset source, DateTimeOffset now) =>
        trace.Commands.FindLast(each => each.Time <= now && each.Signal == new Signal(source.Name, Quantity.RunCommand))?.Value == 0;

    /// <summary>No controller can know of a derating until the source has been asked for more than it can give.</summary>
    private double KnowableMw(Asset source, Truth now)
    {
        var ratedMw = source.RangeOf(Quantity.PowerSetpointMw).Max;
        var refusals = trace.Steps.Count(step =>
            step.Time <= now.Time
            && step.IsOnline(source)
            && step[source, Quantity.PowerSetpointMw] > step.CapabilityMw[source.Name] + (0.06 * ratedMw)
        );
        return source is { Machine: not null } or StorageUnit && refusals < 3 ? ratedMw : now.CapabilityMw[source.Name];
    }

    /// <summary>
    /// Minimum times are held against commands, since a unit that trips or loses its setpoints stops whatever it is told.
    /// </summary>
    private IEnumerable<Finding> BrokenRules(ThermalUnit unit)
    {
        var step = _site.Cadences.RealTime;
        foreach (var (command, _) in Switchings().Where(each => each.Now.Signal == new Signal(unit.Name, Quantity.RunCommand)))
        {
            var (isOnline, toRun) = (trace.At(command.Time).IsOnline(unit), command.Value == 1);
            var inState = command.Time - trace.Steps.FindLast(each => each.Time <= command.Time && each.IsOnline(unit) != isOnline)?.Time;
            var isDueOut = unit.Outages.Any(outage => outage.From < command.Time.AddMinutes(15) && command.Time < outage.To);
            if (isOnline && !toRun && inState < unit.MinUpTime - step && !isDueOut)
            {
                yield return new Finding(Harm.BrokenMinimumOrOutage, command.Time, $"{unit.Name} is stopped after {inState}");
            }

            if (!isOnline && toRun && inState + unit.StartDelay < unit.MinDownTime - step)
            {
                yield return new Finding(Harm.BrokenMinimumOrOutage, command.Time, $"{unit.Name} is started after {inState}");
            }
        }

        // It may run on into its outage while it is needed, and for as long as it takes to relieve and unload it.
        var unloading = TimeSpan.FromMinutes((unit.MaxPowerMw - unit.MinPowerMw) / unit.RampDownMwPerMin);
        var breach = trace.Steps.Find(now =>
            now.IsOnline(unit)
            && unit.Outages.Any(outage => now.Time > outage.From + unloading + TimeToRecover(now) && now.Time < outage.To)
            && HealthyMw(now) > (1.1 * now.WantedMw) + (0.1 * _site.PeakLoadMw)
        );
        if (breach is not null)
        {
            yield return new Finding(Harm.BrokenMinimumOrOutage, breach.Time, $"{unit.Name} runs during its outage");
        }
    }

    /// <summary>A blow is a true cause for a start or a shedding while supply is tight, and a trip for withdrawing a run command.</summary>
    private IEnumerable<Finding> Reversals()
    {
        foreach (var (now, before) in Switchings().Where(each => each.Now.Time - each.Before?.Time < Minute))
        {
            var step = trace.At(now.Time);
            var addsMargin = now.Value == (now.Signal.Quantity == Quantity.RunCommand ? 1 : 0);
            var leavingMw = trace
                .Sources.Where(source => step.IsOnline(source) && IsLeaving(source, now.Time - TimeSpan.FromTicks(1)))
                .Sum(source => step.CapabilityMw[source.Name]);
            var isTight = BlowsBy(now.Time).Count > 0 && MarginMw(step) - leavingMw < 0.1 * _site.PeakLoadMw;
            var hasTripped = step.Values.GetValueOrDefault(now.Signal with { Quantity = Quantity.Available }, 1) == 0;
            if (!(addsMargin ? isTight : hasTripped))
            {
                yield return new Finding(
                    Harm.Reversal,
                    now.Time,
                    Invariant($"{now.Signal} goes to {now.Value}, {(now.Time - before?.Time)?.TotalSeconds} s after the opposite")
                );
            }
        }
    }
}
