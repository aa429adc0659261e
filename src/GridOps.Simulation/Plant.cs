using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Simulation.Assets;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation;

/// <summary>A site's physics in steady state, step by step. It knows no plan: it obeys the last command of each setpoint.</summary>
public sealed class Plant
{
    /// <summary>The plant begins with units running for this multiple of its demand, as an operator would have left it.</summary>
    private const double InitialCover = 1.2;

    private readonly Lock _lock = new();
    private readonly Site _site;
    private readonly Profiles _truth;
    private readonly bool _hasLoadShapes;
    private readonly List<Source> _sources;
    private readonly CommandInbox _inbox;
    private readonly Dictionary<string, int> _positions;
    private readonly Switchgear _switchgear;
    private readonly Random _random;
    private readonly Dictionary<Signal, double> _meterErrors = [];
    private readonly LyingMeters _meters;
    private readonly DateTimeOffset _start;

    /// <summary>The faults that happen once, and have not yet.</summary>
    private readonly List<Fault> _blows;
    private DateTimeOffset _time;
    private TimeSpan _step;
    private AcSolution? _flow;
    private double _servedShare = 1;

    public Plant(Site site, Profiles truth, DateTimeOffset start)
        : this(site, truth, start, FaultPlan.None) { }

    internal Plant(Site site, Profiles truth, DateTimeOffset start, FaultPlan faults)
    {
        _site = site;
        _truth = truth;
        _hasLoadShapes = site.Loads.Any(load => truth.OwnMw.ContainsKey(load.Name));
        _start = start;
        _time = start;
        Faults = faults;
        _random = new Random(faults.Seed);
        _switchgear = new Switchgear(site);
        _meters = new LyingMeters(faults);
        _inbox = new CommandInbox(site);
        _blows = [.. faults.Faults.Where(fault => fault.Kind is FaultKind.Trip or FaultKind.LostSetpoints)];
        _positions = site.SteppedDevices.ToDictionary(
            device => device.Name,
            device => Math.Clamp(0, device.MinPosition, device.MaxPosition)
        );

        var neededMw = (InitialCover * LoadPu(start) * site.PeakLoadMw) - (site.Grid?.MaxImportMw ?? 0);
        foreach (var unit in site.Machines.OrderBy(unit => !unit.GridForming))
        {
            Preset(unit, Quantity.RunCommand, neededMw > 0 ? 1 : 0);
            Preset(unit, Quantity.PowerSetpointMw, unit.MinPowerMw);
            neededMw -= unit.MaxPowerMw;
        }

        foreach (var plant in site.Renewables.Where(plant => plant.Curtailable))
        {
            Preset(plant, Quantity.PowerLimitMw, plant.RatedPowerMw);
        }

        var running = site.Machines.Select(unit => unit.Name).Where(name => _inbox.Values[new Signal(name, Quantity.RunCommand)] != 0);
        var surroundings = new Surroundings(site, truth, running.ToHashSet(), SourceNamed);
        _sources = [.. site.Dispatched.Select(asset => SimulatedAsset.For(asset).Physics(surroundings))];
        Step(start, TimeSpan.Zero);
        Account = new Account();

        void Preset(Asset asset, Quantity quantity, double value) =>
            _inbox.Take(new Setpoint(new Signal(asset.Name, quantity), value), start, new Conditions(FaultPlan.None, TimeSpan.Zero));
    }

    public Account Account { get; private set; } = new();

    internal FaultPlan Faults { get; }

    internal Conditions Conditions => new(Faults, _time - _start);

    /// <summary>What all the loads asked for in the last step, whether or not they were connected. Flexible loads are not in it.</summary>
    internal double WantedMw { get; private set; }

    internal double ServedMw { get; private set; }

    /// <summary>What the loads have had so far, without the flexible ones.</summary>
    internal double LoadMwh { get; private set; }

    internal double UnitsOffHours { get; private set; }

    /// <summary>For a caller that steps the plant itself.</summary>
    internal IReadOnlyList<Source> Sources => _sources;

    /// <summary>Every measurement as of the last step, with its noise and no other fault, and every setpoint as last commanded.</summary>
    public IReadOnlyDictionary<Signal, double> Values()
    {
        lock (_lock)
        {
            return TrueValues().ToDictionary(each => each.Key, each => each.Value * (1 + _meterErrors.GetValueOrDefault(each.Key)));
        }
    }

    /// <summary>The same with no noise.</summary>
    internal Dictionary<Signal, double> TrueValues()
    {
        lock (_lock)
        {
            return _site
                .Assets.SelectMany(asset => asset.Signals(_site.Network), (asset, signal) => (signal, Measure(asset, signal)))
                .ToDictionary();
        }
    }

    /// <summary>The same as a controller gets them, faults and all; null for one with no good value.</summary>
    internal Dictionary<Signal, double?> Readings()
    {
        lock (_lock)
        {
            return Values().ToDictionary(each => each.Key, each => _meters.Lies.GetValueOrDefault(each.Key, each.Value));
        }
    }

    /// <summary>The most that a source could give in the last step, had it been online and been asked to.</summary>
    internal double CapabilityMw(string source) => SourceNamed(source).CapabilityMw;

    /// <summary>The setpoints that a fault has zeroed since the last call.</summary>
    internal List<Signal> TakeLostSetpoints()
    {
        lock (_lock)
        {
            return _inbox.TakeLost();
        }
    }

    /// <summary>What a controller at a bus would measure there; 0 where it is dead.</summary>
    internal double VoltageAt(int bus) => _flow?.Voltages.FirstOrDefault(voltage => voltage.Bus == bus).VmPu ?? 0;

    /// <summary>Takes effect in the next step.</summary>
    public void Command(Setpoint setpoint)
    {
        lock (_lock)
        {
            _inbox.Take(setpoint, _time, Conditions);
        }
    }

    /// <summary>Makes a device ignore commands: with its flag on local, or stuck while the flag says remote.</summary>
    public void Deafen(string asset, bool isLocal)
    {
        lock (_lock)
        {
            _inbox.Deafen(asset, isLocal);
        }
    }

    public void Mend(string asset)
    {
        lock (_lock)
        {
            _inbox.Mend(asset);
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
                SourceNamed(asset).Trip(_time);
            }
        }
    }

    /// <summary>
    /// One step. The commands are those given before it, and the weather and demand those at its end. Where a mean of the profiles gives
    /// way to the next at that instant, the step runs on the old one, and the meters then show the new.
    /// </summary>
    public void AdvanceTo(DateTimeOffset now)
    {
        lock (_lock)
        {
            if (now > _time)
            {
                Step(now, now - _time);
                if (ChangesAt(now))
                {
                    Step(now, TimeSpan.Zero);
                }
            }
        }
    }

    private void Step(DateTimeOffset now, TimeSpan step)
    {
        _inbox.DeliverWhatIsDue(now);
        StrikeWhatIsDue(now - _start);
        _time = now;
        _step = step;
        _switchgear.RestoreWhatIsDue(now);
        var connected = _switchgear.Energised.Assets.Select(asset => asset.Name).ToHashSet();
        foreach (var source in _sources)
        {
            if (!connected.Contains(source.Asset.Name))
            {
                source.CutOff(now);
            }

            source.Conditions = Conditions;
            source.Prepare(quantity => _inbox.Values[new Signal(source.Asset.Name, quantity)], now, step);
        }

        var tapOperations = _site.SteppedDevices.Sum(Move);
        var fed = _switchgear.WithLinesScaled(Conditions.Of(FaultKind.LineError, "")?.Size ?? 1);
        fed = fed with { Loads = [.. fed.Loads.Where(IsConnected).Select(AsItIs)] };
        var loadPu = _hasLoadShapes ? 1 : LoadPu(now);
        (_flow, var servedPu) = new Balance(fed, _sources, _inbox.Values).Settle(loadPu, _positions);
        _servedShare = loadPu > 0 ? servedPu / loadPu : 1;
        WantedMw = loadPu * _site.Loads.Sum(load => AsItIs(load).PeakMw);
        ServedMw = servedPu * fed.PeakLoadMw;

        LoadMwh += step.TotalHours * ServedMw;
        UnitsOffHours += _sources.Exists(source => source is { Asset: ThermalUnit, IsOnline: true }) ? 0 : step.TotalHours;
        _sources.ForEach(source => source.Count(step));
        var account = _sources.Aggregate(Account, (sum, source) => source.Settle(sum, now, step));
        Account = account with
        {
            ServedMwh = account.ServedMwh + (step.TotalHours * ServedMw),
            UnservedMwh = account.UnservedMwh + (step.TotalHours * (WantedMw - ServedMw)),
            LossMwh = account.LossMwh + (step.TotalHours * (_flow?.LossMw ?? 0)),
            VoltageViolations = account.VoltageViolations + (step > TimeSpan.Zero ? _flow?.ViolatedBuses.Count ?? 0 : 0),
            TapOperations = account.TapOperations + tapOperations,
        };
        DrawMeterErrors();
        if (_meters.HasFaults)
        {
            _meters.Step(Values(), now - _start);
        }
    }

    private bool ChangesAt(DateTimeOffset now) =>
        new[] { _truth.Load, _truth.Pv, _truth.Wind }
            .Concat(_truth.OwnMw.Values)
            .Any(series => series.IsHeld && series.InterpolatedAt(now) is { } next && next != series.InStep(now, _step));

    private void StrikeWhatIsDue(TimeSpan elapsed)
    {
        foreach (var fault in _blows.FindAll(fault => fault.After <= elapsed))
        {
            _blows.Remove(fault);
            if (fault is { Kind: FaultKind.Trip, Asset: { } asset })
            {
                Trip(asset);
            }
            else
            {
                _inbox.Zero(fault);
            }
        }
    }

    /// <summary>
    /// With the peak at which the site's profile gives its true demand or, where loads have their own series, with that demand.
    /// </summary>
    private Load AsItIs(Load load)
    {
        if (_hasLoadShapes)
        {
            load = load.Taking(_truth.OwnMw.GetValueOrDefault(load.Name)?.InStep(_time, _step) ?? LoadPu(_time) * load.PeakMw);
        }

        var factor = Conditions.LoadFactor(load);
        return factor == 1 ? load : load with { PeakMw = factor * load.PeakMw, PeakMvar = factor * load.PeakMvar };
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

    private Source SourceNamed(string name) => _sources.First(source => source.Asset.Name == name);

    private bool IsConnected(Load load) => _inbox.Values.GetValueOrDefault(new Signal(load.Name, Quantity.ConnectCommand), 1) != 0;

    private double LoadPu(DateTimeOffset instant) =>
        _truth.Load.InStep(instant, _step)
        ?? throw new InvalidOperationException(Invariant($"The load profile does not cover {instant:u}."));

    /// <summary>Returns how many steps it took.</summary>
    private int Move(SteppedDevice device)
    {
        var (from, wanted) = (_positions[device.Name], _inbox.Values[new Signal(device.Name, Quantity.PositionSetpoint)]);
        _positions[device.Name] = (int)Math.Clamp(Math.Round(wanted), device.MinPosition, device.MaxPosition);
        return Math.Abs(_positions[device.Name] - from);
    }

    private double Measure(Asset asset, Signal signal)
    {
        var injection = _flow?.Point.Injections.GetValueOrDefault(asset.Name) ?? default;
        return asset switch
        {
            _ when signal.Quantity.IsSetpoint() => _inbox.Values[signal],
            _ when signal.Quantity == Quantity.Remote => _inbox.IsLocal(asset.Name) ? 0 : 1,
            Load load when signal.Quantity == Quantity.Closed => IsConnected(load) ? 1 : 0,

            // Demand falls by 2% for each 1% of frequency, which is how it comes down to a supply that is short.
            FrequencyMeter meter => _flow is null ? 0 : meter.NominalHz * (1 - ((1 - _servedShare) / 2)),
            _ when signal.Quantity == Quantity.Closed => _switchgear.IsClosed(asset.Name) ? 1 : 0,
            Load => 0 - (signal.Quantity == Quantity.PowerMw ? injection.Mw : injection.Mvar),
            SteppedDevice => _positions[asset.Name],
            VoltageMeter => _flow?.Voltages.FirstOrDefault(voltage => voltage.Bus == asset.Bus).VmPu ?? 0,
            _ => SourceNamed(asset.Name).Measure(signal.Quantity),
        };
    }
}
