using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Validation.Assets;

/// <summary>The limits, cost and reserve of one kind of asset, worked out afresh. What a kind leaves alone suits a demand.</summary>
internal abstract class AssetRules
{
    public static AssetRules For(Asset asset) => Registry<AssetRules>.For(asset);

    /// <summary>Null for a kind that has no schedule, and for a schedule that is not of this kind.</summary>
    public virtual ScheduleRules? InSchedule(Findings findings, CommitmentProblem problem, Schedule schedule, AssetPlan own) => null;

    /// <summary>All that its device can take for a setpoint; null for one that it does not have.</summary>
    public abstract (double Low, double High)? RangeOf(Quantity setpoint);

    /// <summary>Returns the injection that they give; null where it is offline, or where no setpoint decides it.</summary>
    public virtual double? CheckSetpoints(SetpointCheck check) => null;

    public virtual double ReserveMw(SetpointCheck check, double injectionMw) => 0;

    /// <summary>A ramp, a minimum time or a store's window may keep a setpoint short of its pin.</summary>
    public virtual bool Respects(SetpointCheck check, Pin pin, double value) => IsBetween(value, 0, pin.Value);

    protected static bool IsBetween(double value, double first, double second) =>
        value >= Math.Min(first, second) - Findings.Tolerance && value <= Math.Max(first, second) + Findings.Tolerance;
}

/// <summary>Steps one asset through its schedule.</summary>
internal abstract class ScheduleRules(AssetPlan own)
{
    /// <summary>For what adds up several figures.</summary>
    protected const double Near = 10 * Findings.Tolerance;

    /// <summary>In MW and MWh: what is worth finding fault with in the end charge of a store.</summary>
    public const double Notable = 1e-3;

    public AssetPlan Own { get; } = own;

    /// <summary>The energy that it needs and goes without, which the schedule must declare. <see cref="Check"/> fills it.</summary>
    public List<(ShortfallKind Kind, double Mwh)> Missed { get; } = [];

    /// <summary>Returns what it costs. It comes before every other call.</summary>
    public abstract IEnumerable<(string Term, double Amount)> Check();

    /// <summary>How far it could move; null where it neither holds reserve nor forms the grid.</summary>
    public virtual (double UpMw, double DownMw)? MarginIn(int t) => null;

    /// <summary>Whether its own limits keep its injection above a pin, or below it; null where a pin says nothing of its power.</summary>
    public virtual (bool Up, bool Down)? HeldFromPin(int t) => null;

    /// <summary>What a schedule cannot take away even in a blackout.</summary>
    public virtual double UnstoppableMw(int t) => 0;

    /// <summary>Whether it plainly could give more, at less than a price.</summary>
    public virtual bool HasRoom(int t, double belowPerMwh) => false;

    /// <param name="isPowerSpareBelow">Whether the last period has power to spare at less than a price.</param>
    public virtual void CheckEnd(Predicate<double> isPowerSpareBelow) { }
}
