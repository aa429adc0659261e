using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Simulation;

/// <summary>A site's physics in steady state, step by step. It knows no plan: it obeys the last command of each setpoint.</summary>
public sealed class Plant
{
    /// <summary>The plant begins with units running for this multiple of its demand, as an operator would have left it.</summary>
    private const double InitialCover = 1.2;

    private readonly Lock _lock = new();
    private readonly Site _site;
    private readonly Profiles _truth;
    private readonly List<Source> _sources;
    private readonly Dictionary<Signal, double> _commands;
    private readonly Dictionary<string, int> _positions;
    private readonly Switchgear _switchgear;
    private readonly Dictionary<string, bool> _deaf = [];
    private readonly Random _random = new(1);
    private readonly Dictionary<Signal, double> _meterErrors = [];
    private DateTimeOffset _time;
    private AcSolution? _flow;
    private double _servedShare = 1;

    public Plant(Site site, Profiles truth, DateTimeOffset start)
    {
        (_site, _truth, _time, _switchgear) = (site, truth, start, new Switchgear(site));
        _positions = site.SteppedDevices.ToDictionary(
            device => device.Name,
            device => Math.Clamp(0, device.MinPosition, device.MaxPosition)
        );
        _commands = site
            .Signals.Where(signal => signal.Quantity.IsSetpoint())
            .ToDictionary(signal => signal, signal => signal.Quantity == Quantity.ConnectCommand ? 1.0 : 0);
        var neededMw = (InitialCover * LoadPu(start) * site.PeakLoadMw) - (site.Grid?.MaxImportMw ?? 0);
        foreach (var unit in site.Units.OrderBy(unit => !unit.GridForming))
        {
            _commands[new Signal(unit.Name, Quantity.RunCommand)] = neededMw > 0 ? 1 : 0;
            _commands[new Signal(unit.Name, Quantity.PowerSetpointMw)] = unit.MinPowerMw;
            neededMw -= unit.MaxPowerMw;
        }

        foreach (var plant in site.Renewables.Where(plant => plant.Curtailable))
        {
            _commands[new Signal(plant.Name, Quantity.PowerLimitMw)] = plant.RatedPowerMw;
        }

        _sources = [.. site.Assets.Select(SourceOf).OfType<Source>()];
        Step(start, TimeSpan.Zero);
        Account = new Account();
    }

    public Account Account { get; private set; } = new();

    /// <summary>Every measurement as of the last step, and every setpoint as last commanded.</summary>
    public IReadOnlyDictionary<Signal, double> Values()
    {
        lock (_lock)
        {
            return _site
                .Assets.SelectMany(
                    asset => asset.Signals(_site.Network),
                    (asset, signal) => (signal, Measure(asset, signal) * (1 + _meterErrors.GetValueOrDefault(signal)))
                )
                .ToDictionary();
        }
    }

    /// <summary>What a controller at a bus would measure there; 0 where it is dead.</summary>
    internal double VoltageAt(int bus) => _flow?.Voltages.FirstOrDefault(voltage => voltage.Bus == bus).VmPu ?? 0;

    /// <summary>Takes effect in the next step.</summary>
    public void Command(Setpoint setpoint)
    {
        lock (_lock)
        {
            _commands[setpoint.Signal] = _deaf.ContainsKey(setpoint.Signal.Asset) ? _commands[setpoint.Signal] : setpoint.Value;
        }
    }

    /// <summary>Makes a device ignore commands: with its flag on local, or stuck while the flag says remote.</summary>
    public void Deafen(string asset, bool isLocal)
    {
        lock (_lock)
        {
            _deaf[asset] = isLocal;
        }
    }

    public void Mend(string asset)
    {
        lock (_lock)
        {
            _deaf.Remove(asset);
        }
    }

    /// <summary>Disconnects a source or the grid, or throws a switch. It is put right after two hours.</summary>
    public void Trip(string asset)
    {
        lock (_lock)
        {
            if (_switchgear.Has(asset))
            {
                _switchgear.Throw(asset, _time + Source.RepairTime);
            }
            else
            {
                _sources.Single(source => source.Asset.Name == asset).Trip(_time);
            }
        }
    }

    /// <summary>One step. The commands are those given before it, and the weather and demand those at its end.</summary>
    public void AdvanceTo(DateTimeOffset now)
    {
        lock (_lock)
        {
            if (now > _time)
            {
                Step(now, now - _time);
            }
        }
    }

    private void Step(DateTimeOffset now, TimeSpan step)
    {
        _time = now;
        _switchgear.RestoreWhatIsDue(now);
        var (fed, connected) = (_switchgear.Energised, _switchgear.Energised.Assets.Select(asset => asset.Name).ToHashSet());
        _sources.FindAll(source => !connected.Contains(source.Asset.Name)).ForEach(source => source.CutOff(now));
        _sources.ForEach(source => source.Prepare(quantity => _commands[new Signal(source.Asset.Name, quantity)], now, step));
        var tapOperations = _site.SteppedDevices.Sum(Move);
        fed = fed with { Loads = [.. fed.Loads.Where(IsConnected)] };
        (_flow, var servedPu) = new Balance(fed, _sources, _commands).Settle(LoadPu(now), _positions);
        _servedShare = LoadPu(now) > 0 ? servedPu / LoadPu(now) : 1;
        var account = _sources.Aggregate(Account, (sum, source) => source.Settle(sum, now, step));
        Account = account with
        {
            ServedMwh = account.ServedMwh + (step.TotalHours * servedPu * fed.PeakLoadMw),
            UnservedMwh = account.UnservedMwh + (step.TotalHours * ((LoadPu(now) * _site.PeakLoadMw) - (servedPu * fed.PeakLoadMw))),
            LossMwh = account.LossMwh + (step.TotalHours * (_flow?.LossMw ?? 0)),
            VoltageViolations = account.VoltageViolations + (_flow?.ViolatedBuses.Count ?? 0),
            TapOperations = account.TapOperations + tapOperations,
        };
        DrawMeterErrors();
    }

    /// <summary>Three uniform draws add up to nearly a normal one, with no far tails.</summary>
    private void DrawMeterErrors()
    {
        var meters = _site.SimulatedNoise > 0 ? _site.Signals : [];
        foreach (var signal in meters.Where(signal => signal.Quantity is Quantity.PowerMw or Quantity.ReactiveMvar or Quantity.VoltagePu))
        {
            _meterErrors[signal] = _site.SimulatedNoise * 2 * (_random.NextDouble() + _random.NextDouble() + _random.NextDouble() - 1.5);
        }
    }

    private bool IsConnected(Load load) => _commands.GetValueOrDefault(new Signal(load.Name, Quantity.ConnectCommand), 1) != 0;

    private double LoadPu(DateTimeOffset instant) =>
        _truth.Load.InterpolatedAt(instant)
        ?? throw new InvalidOperationException(Invariant($"The load profile does not cover {instant:u}."));

    private Source? SourceOf(Asset asset) =>
        asset switch
        {
            ThermalUnit unit => new SimulatedUnit(unit, _commands[new Signal(unit.Name, Quantity.RunCommand)] != 0),
            StorageUnit store => new SimulatedStore(store),
            RenewablePlant plant => new SimulatedRenewable(plant, instant => _truth.Of(plant.Kind).InterpolatedAt(instant) ?? 0),
            GridConnection grid => new SimulatedGrid(grid, _site.TimeZone),
            FlexibleLoad load => new SimulatedFlexibleLoad(load, _site.TimeZone),
            _ => null,
        };

    /// <summary>Returns how many steps it took.</summary>
    private int Move(SteppedDevice device)
    {
        var (from, wanted) = (_positions[device.Name], _commands[new Signal(device.Name, Quantity.PositionSetpoint)]);
        _positions[device.Name] = (int)Math.Clamp(Math.Round(wanted), device.MinPosition, device.MaxPosition);
        return Math.Abs(_positions[device.Name] - from);
    }

    private double Measure(Asset asset, Signal signal)
    {
        var injection = _flow?.Point.Injections.GetValueOrDefault(asset.Name) ?? default;
        return asset switch
        {
            _ when signal.Quantity.IsSetpoint() => _commands[signal],
            _ when signal.Quantity == Quantity.Remote => _deaf.GetValueOrDefault(asset.Name) ? 0 : 1,
            Load load when signal.Quantity == Quantity.Closed => IsConnected(load) ? 1 : 0,

            // Demand falls by 2% for each 1% of frequency, which is how it comes down to a supply that is short.
            FrequencyMeter meter => _flow is null ? 0 : meter.NominalHz * (1 - ((1 - _servedShare) / 2)),
            _ when signal.Quantity == Quantity.Closed => _switchgear.IsClosed(asset.Name) ? 1 : 0,
            Load => 0 - (signal.Quantity == Quantity.PowerMw ? injection.Mw : injection.Mvar),
            SteppedDevice => _positions[asset.Name],
            VoltageMeter => _flow?.Voltages.FirstOrDefault(voltage => voltage.Bus == asset.Bus).VmPu ?? 0,
            _ => _sources.First(source => source.Asset.Name == asset.Name).Measure(signal.Quantity),
        };
    }
}
