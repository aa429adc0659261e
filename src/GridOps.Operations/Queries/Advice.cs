using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Operations.Events;

namespace GridOps.Operations.Queries;

/// <summary>What GridOps would have the plant do, and what keeps it from doing as an operator has asked.</summary>
internal sealed class Advice(PlantQueries plant)
{
    private readonly Site _site = plant.Site;
    private readonly DateTimeOffset _now = plant.Now;

    /// <summary>Those of the last dispatch, in any mode.</summary>
    public IReadOnlyList<Setpoint> Setpoints { get; } = plant.Status.Decision?.Setpoints ?? [];

    private PlantState? State => plant.Observed?.State;

    public double? SetpointOf(Asset asset, Quantity? quantity) =>
        Setpoints
            .Where(each => each.Signal.Asset == asset.Name && each.Signal.Quantity == quantity)
            .Select(each => (double?)each.Value)
            .FirstOrDefault();

    /// <summary>What the last dispatch asks for and the plant has not done yet, and then the later starts and stops of the plan.</summary>
    public List<RunAction> NextActions()
    {
        if (State is not { } state)
        {
            return [];
        }

        var due = (
            from setpoint in Setpoints
            let action = ActionOf(setpoint, state)
            where action is not null
            select new RunAction(setpoint.Signal.Asset, action, _now, "")
        ).ToList();
        var isOn = state.Units.ToDictionary(each => each.Key, each => each.Value.Running || each.Value.OnlineAt is not null);
        foreach (var action in due.Where(each => isOn.ContainsKey(each.Asset)))
        {
            isOn[action.Asset] = action.Action == "start";
        }

        foreach (var each in plant.PlanInForce is { } plan ? Switching.In(plan) : [])
        {
            if (each.Time > _now && isOn.GetValueOrDefault(each.Unit) != each.IsStart)
            {
                due.Add(RunAction.Of(each));
                isOn[each.Unit] = each.IsStart;
            }
        }

        return due;
    }

    public string InWords(RunAction action) => $"{action.Action} {action.Asset} {_site.Words.When(action.Time, _now)}";

    /// <summary>Null where it is being applied.</summary>
    public string? WhyNotApplied(Override given)
    {
        var (signal, value) = given.Setpoint;
        var directives = plant.Directives;
        var first = plant.PinsInForce.FirstOrDefault(pin => pin.Signal == signal && pin.Cause < PinCause.Override);
        var waiting = plant
            .StandingAlarms()
            .FirstOrDefault(each => each is { Kind: EventKind.OverrideWaits, ClearedAt: null } && each.Subject == $"{signal}");
        var told = Setpoints.Where(each => each.Signal == signal).Select(each => (double?)each.Value).FirstOrDefault();
        var wasDispatched =
            State?.Pins.Any(pin => pin.Cause == PinCause.Override && new Setpoint(pin.Signal, pin.Value) == given.Setpoint) == true;
        return directives.Mode == ControlMode.Advisory ? "nothing is written in advisory mode"
            : directives.Hold is not null ? "the setpoints are on hold"
            : first is not null ? Because(first.Cause)
            : plant.Status.Level is ControlLevel.Waiting or ControlLevel.SafeState ? "GridOps is making no setpoints"
            : Math.Abs(value - told ?? double.NaN) <= 1e-3 * _site.ScaleMw ? null
            : WhyUnavailable(signal.Asset) ?? waiting?.Message ?? WhyNotReached(signal, wasDispatched ? told : null);
    }

    /// <summary>Why GridOps cannot use an asset, even after a reset; null where it can.</summary>
    public string? WhyUnavailable(string asset)
    {
        var pin = plant.PinsInForce.FirstOrDefault(each =>
            each.Signal.Asset == asset && each is ({ Cause: PinCause.Local } or { Cause: PinCause.Outage, Value: 0 })
        );
        var flag = plant.BelievedReadings().GetValueOrDefault(new Signal(asset, Quantity.Available));
        return pin is not null ? Because(pin.Cause)
            : plant.Observed?.Site.Assets.All(each => each.Name != asset) == true ? "an open switch has cut it off"
            : flag.Sample.Signal.Asset is null ? null
            : !flag.IsUsable ? "its available flag cannot be read"
            : flag.Sample.Value == 0 ? "its own controller reports that it is not available, so it must be reset there"
            : null;
    }

    private static string Because(PinCause cause) =>
        cause switch
        {
            PinCause.Local => "it is under local control",
            PinCause.Outage => "it is booked out",
            _ => "it has not followed its setpoint, and needs a reset",
        };

    private static string? ActionOf(Setpoint setpoint, PlantState state)
    {
        var isOn = setpoint.Value != 0;
        var unit = state.Units.GetValueOrDefault(setpoint.Signal.Asset);
        return setpoint.Signal.Quantity switch
        {
            Quantity.RunCommand when isOn && unit is { Running: false, OnlineAt: null } => "start",
            Quantity.RunCommand when !isOn && unit is { Running: true } => "stop",
            Quantity.ConnectCommand when isOn == state.Shed.Contains(setpoint.Signal.Asset) => isOn ? "connect" : "shed",
            _ => null,
        };
    }

    private string WhyNotReached(Signal signal, double? told)
    {
        var machine = _site.Machines.FirstOrDefault(each => each.Name == signal.Asset);
        var window = _site.Assets.FirstOrDefault(each => each.Name == signal.Asset)?.Window;
        var store = State?.Storage.GetValueOrDefault(signal.Asset);
        return State?.Units.GetValueOrDefault(signal.Asset) switch
        {
            { Available: false } => "it has tripped or failed to start, and needs a reset",
            { Running: false, OnlineAt: not null } => "it is still starting",
            { Running: false } unit when unit.TimeInState < machine?.MinDownTime => "its minimum down time has not passed",
            { Running: false } => "it is not running",
            _ when store?.Soc <= window?.MinSoc + 0.01 => "it is at its least charge",
            _ when store?.Soc >= window?.MaxSoc - 0.01 => "it is full",
            _ when told is { } value => $"its ramp or its present limits allow {_site.Words.Of(signal.Quantity, value)}",
            _ => "no dispatch has been made with it yet",
        };
    }
}
