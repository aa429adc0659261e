using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation;

/// <summary>The setpoints that the simulated devices go by, and the ways in which a command fails to become one.</summary>
internal sealed class CommandInbox(Site site)
{
    private readonly Dictionary<Signal, double> _values = site
        .Signals.Where(signal => signal.Quantity.IsSetpoint())
        .ToDictionary(signal => signal, signal => signal.Quantity == Quantity.ConnectCommand ? 1.0 : 0);

    private readonly Dictionary<string, bool> _deaf = [];
    private readonly List<(Setpoint Setpoint, DateTimeOffset DueAt)> _delayed = [];
    private readonly List<Signal> _lost = [];

    public IReadOnlyDictionary<Signal, double> Values => _values;

    public bool IsLocal(string asset) => _deaf.GetValueOrDefault(asset);

    public void Deafen(string asset, bool isLocal) => _deaf[asset] = isLocal;

    public void Mend(string asset) => _deaf.Remove(asset);

    public void Take(Setpoint setpoint, DateTimeOffset now, Conditions conditions)
    {
        var signal = setpoint.Signal;
        if (_deaf.ContainsKey(signal.Asset))
        {
            return;
        }

        if (conditions.Of(FaultKind.Slow, signal.Asset) is { } slow)
        {
            _delayed.Add((setpoint, now.AddSeconds(slow.Size)));
            return;
        }

        _delayed.RemoveAll(each => each.Setpoint.Signal == signal);
        _values[signal] = setpoint.Value;
    }

    public void DeliverWhatIsDue(DateTimeOffset now)
    {
        foreach (var (setpoint, _) in _delayed.Where(each => each.DueAt <= now))
        {
            _values[setpoint.Signal] = setpoint.Value;
        }

        _delayed.RemoveAll(each => each.DueAt <= now);
    }

    /// <summary>As a controller does when it restarts.</summary>
    public void Zero(Fault fault)
    {
        foreach (var signal in _values.Keys.Where(signal => fault.Strikes(signal.Asset)).ToList())
        {
            _values[signal] = 0;
            _lost.Add(signal);
        }

        _delayed.RemoveAll(each => fault.Strikes(each.Setpoint.Signal.Asset));
    }

    /// <summary>Those that have been zeroed since the last call.</summary>
    public List<Signal> TakeLost()
    {
        List<Signal> lost = [.. _lost];
        _lost.Clear();
        return lost;
    }
}
