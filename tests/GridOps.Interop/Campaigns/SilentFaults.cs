using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Simulation.Faults;

namespace GridOps.Interop.Campaigns;

/// <summary>Finds faults that showed in the plant's signals for minutes on end, with no alarm that names their asset.</summary>
internal sealed class SilentFaults(Trace trace)
{
    /// <summary>The usual follow_timeout, and a minute.</summary>
    private static readonly TimeSpan Lasting = TimeSpan.FromMinutes(4);

    private readonly Site _site = trace.Campaign.Site;

    public IEnumerable<Finding> Findings()
    {
        foreach (var fault in trace.Campaign.Faults.Faults)
        {
            if (_site.Assets.FirstOrDefault(each => each.Name == fault.Asset) is { } asset && ShownLongBy(fault, asset) is { } due)
            {
                var onset = trace.Campaign.Start + fault.After;
                var named = trace.Alarms.Where(alarm =>
                    alarm.Subject.Split('.')[0] == asset.Name || alarm.Message.Contains(asset.Name, StringComparison.Ordinal)
                );
                if (!named.Any(alarm => alarm.Time <= due && (alarm.Time >= onset || Stands(alarm.Alarm?.Id, onset))))
                {
                    yield return new Finding(Harm.SilentFault, due, $"no alarm names {asset.Name}");
                }
            }
        }
    }

    private bool Stands(long? alarmId, DateTimeOffset instant) =>
        trace.Events.FindLast(each => each.Time <= instant && each.Alarm?.Id == alarmId)?.Alarm is { ClearedAt: null };

    /// <summary>When it had shown without a break for long enough; null where it never did.</summary>
    private DateTimeOffset? ShownLongBy(Fault fault, Asset asset)
    {
        var needed =
            fault.Kind == FaultKind.FailedStart && asset.Machine is { } unit ? Judge.StartTimeout(unit) + TimeSpan.FromMinutes(1) : Lasting;
        DateTimeOffset? since = null;
        foreach (var step in trace.Steps)
        {
            since = fault.HoldsAt(step.Time - trace.Campaign.Start) && Shows(fault, asset, step) ? since ?? step.Time : null;
            if (step.Time - since >= needed)
            {
                return step.Time;
            }
        }

        return null;
    }

    private bool Shows(Fault fault, Asset asset, Truth step)
    {
        var (toldMw, givenMw, notableMw) = (step[asset, Quantity.PowerSetpointMw], step[asset, Quantity.PowerMw], 0.08 * asset.RatedMw);
        return fault.Kind switch
        {
            _ when fault.Quantity is { } quantity => Misleads(asset, quantity, step),
            FaultKind.Trip => asset is not RenewablePlant
                && (asset is GridConnection ? !step.IsOnline(asset) : step[asset, Quantity.Available] == 0),
            FaultKind.FailedStart => step[asset, Quantity.RunCommand] == 1 && !step.IsOnline(asset),
            FaultKind.Derating or FaultKind.NoDischarge => step.IsOnline(asset) && toldMw > step.CapabilityMw[asset.Name] + notableMw,
            FaultKind.NoCharge => toldMw < -notableMw && givenMw == 0,
            _ => false,
        };
    }

    /// <summary>Whether a reading is bad, or far enough off to matter while some other signal could give that away.</summary>
    private bool Misleads(Asset asset, Quantity quantity, Truth step)
    {
        if (step.Readings[new Signal(asset.Name, quantity)] is not { } reading)
        {
            return true;
        }

        var error = Math.Abs(reading - step[asset, quantity]);
        var isFullyMetered = _site.Loads.All(load => _site.Tags.Any(tag => tag.Signal == new Signal(load.Name, Quantity.PowerMw)));

        // A plant that is at its limit, as nearly as a meter can tell, shows nothing of what it has available.
        var isCurtailed =
            step[asset, Quantity.PowerMw] < step[asset, Quantity.AvailableMw] - (0.01 * asset.RatedMw)
            || (
                reading > step[asset, quantity]
                && step[asset, Quantity.PowerLimitMw] < step[asset, Quantity.PowerMw] + (0.04 * asset.RatedMw)
            );
        var leads = _site.LeadOrder.FirstOrDefault(step.IsOnline) == asset;
        var isBeyondRatings = error > 5 * Math.Max(_site.PeakLoadMw, asset.RatedMw);
        return quantity switch
        {
            _ when quantity.IsFlag() || quantity.IsPosition() => error > 0.5,
            Quantity.Soc => error > 0.12,
            Quantity.FrequencyHz => error > 1
                && _site.FrequencyMeters.Any(meter => Math.Abs(reading - meter.NominalHz) > meter.ToleranceHz),
            Quantity.AvailableMw => error > 0.15 * asset.RatedMw && !isCurtailed,
            Quantity.PowerMw => isBeyondRatings || (error > 0.1 * _site.PeakLoadMw && (isFullyMetered || !(leads || asset is Load))),
            _ => isBeyondRatings,
        };
    }
}
