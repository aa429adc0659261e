using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.PowerFlow;

namespace GridOps.Planning.VoltVar;

/// <summary>
/// Moves reactive outputs, taps and capacitors from where they are, one at a time, for as long as that cuts losses or brings
/// voltages back inside their limits. It is a local search: every step is judged by a full AC power flow, and none is proved best.
/// </summary>
internal sealed class VoltVarSearch
{
    /// <summary>In peak loads per p.u.², so that 0.001 p.u. beyond the margin at one bus weighs 0.03% of the peak in losses.</summary>
    private const double VoltageWeight = 300;

    /// <summary>A tap or capacitor step must save this share of the peak load, so that they do not hunt.</summary>
    private const double SwitchingGain = 2e-4;

    /// <summary>The same for a change of reactive setpoint.</summary>
    private const double TrimGain = 1e-6;

    /// <summary>A source's own losses at 1 peak load of reactive power. It makes sources on one bus share their duty.</summary>
    private const double SourceLoss = 0.005;

    /// <summary>The share of its reactive range that the leader may be planned to use; the rest is for holding the voltage.</summary>
    private const double LeaderUse = 0.8;

    private const int MaxPasses = 20;

    private readonly Site _site;
    private readonly Feeder _feeder;
    private readonly double _scaleMw;
    private readonly ReactiveRange _leaderRange = new(double.NegativeInfinity, double.PositiveInfinity);
    private readonly List<(string Name, ReactiveRange Range)> _sources = [];
    private double _best;

    private VoltVarSearch(Site site, OperatingPoint start, IReadOnlyDictionary<string, double> powerLimitsMw)
    {
        (_site, _feeder, _scaleMw) = (site, new Feeder(site, start), site.PeakLoadMw);
        foreach (var source in site.Assets.Where(asset => asset.HasReactiveControl(site.Network) && start.Injections.ContainsKey(asset.Name)))
        {
            var range = ReactiveRange.Of(source, powerLimitsMw.GetValueOrDefault(source.Name, start.Injections[source.Name].Mw));
            if (source.Name == start.Leader)
            {
                _leaderRange = new ReactiveRange(LeaderUse * range.MinMvar, LeaderUse * range.MaxMvar);
                continue;
            }

            _sources.Add((source.Name, range));
            _feeder.SetReactive(source.Name, range.Clamp(_feeder.ReactiveMvar(source.Name)));
        }

        foreach (var device in site.SteppedDevices)
        {
            _feeder.SetPosition(device, Math.Clamp(_feeder.Position(device), device.MinPosition, device.MaxPosition));
        }
    }

    /// <summary>Null where the power flow has no solution.</summary>
    /// <param name="site">The network and its controls.</param>
    /// <param name="start">The active powers, and the settings to start from.</param>
    /// <param name="powerLimitsMw">For converters that may rise above their present power, how far.</param>
    public static AcSolution? Optimise(Site site, OperatingPoint start, IReadOnlyDictionary<string, double> powerLimitsMw)
    {
        var search = new VoltVarSearch(site, start, powerLimitsMw);
        search.Descend();
        return search._feeder.Solution();
    }

    /// <summary>Reactive outputs go first, because they cost no wear.</summary>
    private void Descend()
    {
        _best = Evaluate();
        for (var pass = 0; pass < MaxPasses; pass++)
        {
            var before = _best;
            TrimAll();
            foreach (var device in _site.SteppedDevices)
            {
                _ = Step(device, 1) || Step(device, -1);
            }

            if (before - _best < 10 * TrimGain * _scaleMw)
            {
                return;
            }
        }
    }

    private void TrimAll()
    {
        foreach (var (name, range) in _sources)
        {
            Trim(name, range);
        }
    }

    /// <summary>Losses are close to a parabola in one reactive output, so three points give a Newton step.</summary>
    private void Trim(string source, ReactiveRange range)
    {
        var (mvar, probe) = (_feeder.ReactiveMvar(source), 0.002 * _scaleMw);
        var (below, above) = (At(mvar - probe), At(mvar + probe));
        var curvature = below + above - (2 * _best);
        var step = curvature > 0 ? probe * (below - above) / (2 * curvature) : Math.CopySign(10 * probe, below - above);
        for (step = range.Clamp(mvar + step) - mvar; Math.Abs(step) > probe / 8; step /= 4)
        {
            var value = At(mvar + step);
            if (value < _best - (TrimGain * _scaleMw))
            {
                _best = value;
                return;
            }
        }

        _feeder.SetReactive(source, mvar);

        double At(double trialMvar)
        {
            _feeder.SetReactive(source, trialMvar);
            return Evaluate();
        }
    }

    /// <summary>A step is judged after the reactive outputs have answered it: alone, it would often look worse than it is.</summary>
    private bool Step(SteppedDevice device, int direction)
    {
        var position = _feeder.Position(device);
        if (position + direction < device.MinPosition || position + direction > device.MaxPosition)
        {
            return false;
        }

        var (before, outputs) = (_best, _sources.ConvertAll(source => _feeder.ReactiveMvar(source.Name)));
        _feeder.SetPosition(device, position + direction);
        _best = Evaluate();
        TrimAll();
        if (_best < before - (SwitchingGain * _scaleMw))
        {
            return true;
        }

        _feeder.SetPosition(device, position);
        foreach (var (source, mvar) in _sources.Zip(outputs))
        {
            _feeder.SetReactive(source.Name, mvar);
        }

        _best = before;
        return false;
    }

    /// <summary>Losses plus penalties, in MW.</summary>
    private double Evaluate()
    {
        if (!_feeder.Solve())
        {
            return double.PositiveInfinity;
        }

        var (buses, margin) = (_site.Network.Buses, _site.Network.VoltageMarginPu);
        var voltageExcess = 0.0;
        for (var index = 0; index < buses.Count; index++)
        {
            var vmPu = _feeder.VoltagePu(index);
            var excess = Math.Max(0, Math.Max(buses[index].MinVoltagePu + margin - vmPu, vmPu - buses[index].MaxVoltagePu + margin));
            voltageExcess += excess * excess;
        }

        var leaderMvar = _feeder.LeaderPower.Mvar;
        var leaderExcess = leaderMvar - _leaderRange.Clamp(leaderMvar);
        var reactiveSquares = leaderMvar * leaderMvar;
        foreach (var (name, _) in _sources)
        {
            reactiveSquares += _feeder.ReactiveMvar(name) * _feeder.ReactiveMvar(name);
        }

        return _feeder.LossMw + (VoltageWeight * _scaleMw * voltageExcess)
            + (((SourceLoss * reactiveSquares) + (leaderExcess * leaderExcess)) / _scaleMw);
    }
}
