using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;

namespace GridOps.Operations.Telemetry;

/// <summary>Follows the switches, and compares the measured voltages with those of the model.</summary>
internal sealed class NetworkWatch(Site site, EventLog events)
{
    /// <summary>Tags arrive one by one, so for a moment after any change the picture may not fit together.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(30);

    private readonly Dictionary<string, (DateTimeOffset Since, bool IsRaised)> _mismatches = [];
    private DateTimeOffset? _brokenSince;

    /// <summary>The switches that are open, and the grid if its breaker is.</summary>
    public IReadOnlyList<string> Open { get; private set; } = [.. site.NormallyOpen()];

    public Site Energised { get; private set; } = site.Energised([.. site.NormallyOpen()]);

    private IEnumerable<Asset> Breakers => site.Switches.Append<Asset?>(site.Grid).OfType<Asset>();

    /// <summary>After a restart, a switch that has a tag is as the plan in force had it, until that tag says otherwise.</summary>
    public void Restore(IReadOnlyList<string>? planned)
    {
        var tagged = site.Tags.Where(tag => tag.Signal.Quantity == Quantity.Closed).Select(tag => tag.Signal.Asset).ToHashSet();
        Open = [.. Breakers.Select(each => each.Name).Where(name => (tagged.Contains(name) ? planned ?? Open : Open).Contains(name))];
        Energised = site.Energised([.. Open]);
        foreach (
            var name in Open.Except(site.NormallyOpen())
                .Where(name => name == site.Grid?.Name || Energised.Network.Buses.Count < site.Network.Buses.Count)
        )
        {
            events.Track(Severity.Critical, EventKind.Switched, name, StateOf(name));
        }
    }

    public void Shift(TimeSpan step)
    {
        _brokenSince += step;
        foreach (var (meter, (since, isRaised)) in _mismatches.ToList())
        {
            _mismatches[meter] = (since + step, isRaised);
        }
    }

    public void WatchFrequency(StateEstimator readings)
    {
        foreach (var meter in site.FrequencyMeters)
        {
            // With no good value the alarm stays as it is.
            if (
                (Energised.FrequencyMeters.Contains(meter) ? readings.Value(meter, Quantity.FrequencyHz) : meter.NominalHz)
                    - meter.NominalHz is
                { } offHz
            )
            {
                var limit = Invariant(
                    $"{(offHz < 0 ? "below" : "above")} {meter.NominalHz + Math.CopySign(meter.ToleranceHz, offHz):0.##} Hz"
                );
                events.Track(
                    Severity.Critical,
                    EventKind.Frequency,
                    meter.Name,
                    Math.Abs(offHz) > meter.ToleranceHz ? $"the frequency is {limit}" : null
                );
            }
        }
    }

    /// <summary>A switch with no good value stays as it was last seen, or else as the site file has it.</summary>
    public void ReadSwitches(StateEstimator readings)
    {
        string[] open =
        [
            .. Breakers.Where(each => !readings.Flag(each, Quantity.Closed) ?? Open.Contains(each.Name)).Select(each => each.Name),
        ];
        if (open.SequenceEqual(Open))
        {
            return;
        }

        var before = Open;
        Open = open;
        Energised = site.Energised(open);
        var deadBuses = site.Network.Buses.Count - Energised.Network.Buses.Count;
        foreach (var name in open.Except(before).Concat(before.Except(open)))
        {
            var isLoss = open.Contains(name) && (deadBuses > 0 || name == site.Grid?.Name);
            var message = StateOf(name);
            events.Track(Severity.Critical, EventKind.Switched, name, isLoss ? message : null);
            if (!isLoss)
            {
                events.Tell(EventKind.Switched, name, message);
            }
        }
    }

    /// <summary>
    /// A violation that outlasts a few dispatches shows that a device is not doing as it is told, or that nothing can help.
    /// </summary>
    public void WatchLimits(Observation observed)
    {
        var now = observed.State.Time;
        var broken = observed.Flow?.BrokenLimits;
        _brokenSince = broken is null ? null : _brokenSince ?? now;
        var isLasting = now - _brokenSince >= Settling + (2 * site.Cadences.RealTime);
        events.Track(
            Severity.Critical,
            EventKind.VoltageViolation,
            "measured",
            isLasting ? $"the plant stays outside its limits at {broken}" : null
        );
    }

    /// <summary>Raises each meter's alarm once, and clears it at half the threshold so that noise does not repeat it.</summary>
    public void CompareVoltages(StateEstimator readings, Observation observed)
    {
        var now = observed.State.Time;
        var limitPu = site.Network.VoltageMismatchPu;
        foreach (var meter in observed.Site.VoltageMeters)
        {
            var measuredPu = readings.Value(meter, Quantity.VoltagePu);
            var computedPu = observed.Flow?.Voltages.First(each => each.Bus == meter.Bus).VmPu;
            var (since, isRaised) = _mismatches.GetValueOrDefault(meter.Name, (now, false));
            if (measuredPu - computedPu is not { } differencePu || Math.Abs(differencePu) <= (isRaised ? limitPu / 2 : limitPu))
            {
                _mismatches.Remove(meter.Name);
                events.Track(Severity.Warning, EventKind.VoltageMismatch, meter.Name, null);
                continue;
            }

            _mismatches[meter.Name] = (since, isRaised || now - since >= Settling);
            if (!isRaised && now - since >= Settling)
            {
                events.Track(
                    Severity.Warning,
                    EventKind.VoltageMismatch,
                    meter.Name,
                    Invariant($"bus {meter.Bus} measures {measuredPu:0.000} p.u. and the model gives {computedPu:0.000}. Check ")
                        + "the meter, switches and taps"
                );
            }
        }
    }

    private string StateOf(string breaker)
    {
        var isOpen = Open.Contains(breaker);
        if (breaker == site.Grid?.Name)
        {
            return isOpen ? "open; the grid is lost, and the site is on its own" : "closed; the site is on the grid";
        }

        var deadBuses = site.Network.Buses.Count - Energised.Network.Buses.Count;
        var deadLoad = site.Display.Power(site.PeakLoadMw - Energised.PeakLoadMw);
        var effect = deadBuses == 0 ? "no bus is cut off" : Invariant($"{deadBuses} buses with {deadLoad} of peak load are cut off");
        return $"{(isOpen ? "open" : "closed")}; {effect}";
    }
}
