using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Explaining;

/// <summary>Why a dispatch started, stopped or shed something. It goes by the same dispatch, made again.</summary>
/// <param name="site">The fed part, under the state's pins.</param>
/// <param name="state">What the dispatch saw.</param>
/// <param name="plan">The one that it followed; null for none.</param>
/// <param name="hadReadings">False where it followed the plan blind.</param>
internal sealed class DispatchReasons(Site site, PlantState state, Plan? plan, bool hadReadings)
{
    private readonly DispatchDecision? _decision = plan is not null && hadReadings ? RealTimeDispatcher.Decide(site, state, plan) : null;

    public List<string> Limits() => _decision is null ? [] : BindingLimits.Of(site, state, _decision);

    /// <summary>Whether a setpoint changes what runs or is connected.</summary>
    public bool Switches(Setpoint setpoint) =>
        setpoint.Signal.Quantity switch
        {
            Quantity.RunCommand => state.Units.TryGetValue(setpoint.Signal.Asset, out var unit) && unit.Running != (setpoint.Value != 0),
            Quantity.ConnectCommand => state.Shed.Contains(setpoint.Signal.Asset) != (setpoint.Value == 0),
            _ => false,
        };

    /// <param name="setpoint">One that <see cref="Switches"/>.</param>
    /// <param name="planned">The plan's starts and stops, with its reasons.</param>
    public (string Action, string Reason) Explain(Setpoint setpoint, IReadOnlyList<(Switching Switching, string Reason)> planned)
    {
        var isOn = setpoint.Value != 0;
        var isOverridden =
            state.Pins.FirstOrDefault(pin => pin.Signal == setpoint.Signal && pin.HoldsAt(state.Time)) is { Cause: PinCause.Override } given
            && given.Value == setpoint.Value;
        var byOverride = isOverridden ? "An operator's override asks for it." : null;
        return setpoint.Signal.Quantity == Quantity.RunCommand
            ? (isOn ? "start" : "stop", byOverride ?? OfUnit(setpoint.Signal.Asset, isOn, planned))
            : (isOn ? "connect" : "shed", byOverride ?? OfLoad(site.Loads.First(load => load.Name == setpoint.Signal.Asset), isOn));
    }

    private string OfUnit(string unit, bool isStart, IReadOnlyList<(Switching Switching, string Reason)> planned)
    {
        if (plan is null)
        {
            return "There was no plan to follow, so it was given its safe state.";
        }

        if (isStart && _decision?.CalledUnits.Contains(unit) == true)
        {
            return $"Little supply was spare, with a demand of {site.Display.Power(state.DemandMw)}, "
                + "so it was started without waiting for a plan.";
        }

        var own = planned.Where(each =>
            each.Switching.Unit == unit && each.Switching.IsStart == isStart && each.Switching.Until > state.Time
        );
        return own.FirstOrDefault() is ({ } switching, var reason)
            ? Invariant($"Plan {plan.RunId} has it {(isStart ? "online" : "off")} from {site.Words.Time(switching.Time)}. {reason}")
                .TrimEnd()
            : Invariant($"Plan {plan.RunId} has it {(isStart ? "running" : "off")} at this time.");
    }

    private string OfLoad(Load load, bool isConnected)
    {
        if (isConnected)
        {
            return "There was enough spare supply to carry it again.";
        }

        if (state.PinOf(load, Quantity.ConnectCommand) is { Cause: PinCause.Outage })
        {
            return "It is booked out.";
        }

        var lossMw = plan?.Problem.LossMw[plan.PeriodAt(state.Time) ?? 0] ?? 0;
        var shortMw = Math.Max(0, LoadShedding.ShortMw(site, state, lossMw));
        return $"Supply was short by about {site.Display.Power(shortMw)} of a demand of {site.Display.Power(state.DemandMw)}. "
            + Invariant($"Loads are shed in the order of their shed priority, and this one has priority {load.ShedPriority}.");
    }
}
