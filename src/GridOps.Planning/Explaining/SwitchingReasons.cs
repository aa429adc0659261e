using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Assets.Thermal;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Costs;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Commitment.Search;

namespace GridOps.Planning.Explaining;

/// <summary>
/// Why a plan starts or stops a machine. Where the plan had a choice, it is dispatched again with that one choice taken back and the
/// other machines as they were, and the reason is what then goes wrong or costs more.
/// </summary>
/// <param name="site">The one that the plan was made for.</param>
/// <param name="plan">As it was stored.</param>
/// <param name="pins">Those that it was made under, as far as they are known.</param>
internal sealed class SwitchingReasons(Site site, Plan plan, IReadOnlyList<Pin> pins)
{
    /// <summary>Shares of the site's size, and of the plan's cost, below which a difference is the solver's own.</summary>
    private const double Notable = 1e-4;

    private readonly Lazy<Refinements> _refinements = new(() => new Refinements(Hysteresis.From(plan.Problem, null), site.SolveLimits.Gap));
    private Candidate? _asPlanned;

    private IReadOnlyList<Period> Periods => plan.Problem.Periods;

    /// <summary>One sentence.</summary>
    public string Of(Switching switching)
    {
        var index = plan.Problem.Machines.Index().First(each => each.Item.Unit.Name == switching.Unit).Index;
        var offer = plan.Problem.Machines[index];
        var first = plan.PeriodAt(switching.Time) ?? 0;
        var limits = new UnitLimits(offer, Periods);
        if (WhyForced(switching, offer, limits, first) is { } forced)
        {
            return forced;
        }

        // A stop is taken back only up to the machine's next outage.
        var periods = Enumerable.Range(first, Periods.Count - first).TakeWhile(t => Periods[t].Start < switching.Until && !limits.IsOut[t]).ToList();
        var instead = switching.IsStart ? "Without this run" : $"Were it kept on until {site.Words.Time(Periods[periods[^1]].End)}";
        return Dispatched(index, periods) is { } other && (_asPlanned ??= Dispatched(index, [])) is { } planned
            ? Consequence(instead, planned, other)
            : "Its minimum times, or its limits on ramps and starts, leave no other way.";
    }

    private static double ShortMw(Schedule schedule, Shortfall like) =>
        schedule.Shortfalls.Where(each => each.Kind == like.Kind && each.Period == like.Period).Sum(each => each.PowerMw);

    private static string ByPin(Pin pin) =>
        pin.Cause switch
        {
            PinCause.Override => "An operator's override asks for it.",
            PinCause.Approval => "It is in the commitment that was approved.",
            PinCause.Local => "It is under local control.",
            PinCause.Outage => "It is booked out.",
            _ => "It has not followed its commands, so the plan takes it as it is.",
        };

    private string? WhyForced(Switching switching, UnitOffer offer, UnitLimits limits, int t)
    {
        var own = pins.Where(pin => pin.Signal.Asset == switching.Unit && pin.From < Periods[t].End && pin.Until > Periods[t].Start).ToList();
        var pin = own.Find(each => each.Signal.Quantity == Quantity.RunCommand && each.Value == (switching.IsStart ? 1 : 0));
        if (switching.IsStart)
        {
            return t <= 1 && offer.Initial.OnlineAt is not null ? "Its start was already under way."
                : pin is not null ? ByPin(pin)
                : offer.Unit.MustRun ? "The site file says that it must run."
                : offer.PromisedStarts.Any(time => time >= switching.Time - Period.QuarterHour && time < switching.Until)
                    ? "Its crew has been given notice of this start."
                : null;
        }

        return !offer.Initial.Available ? "It is not available."
            : !limits.IsOut[t] ? null
            : pin is not null && offer.KeptOff.Contains(t) ? ByPin(pin)
            : "It is booked out.";
    }

    /// <summary>With one machine's status turned round in some periods; null where its own limits do not allow that.</summary>
    private Candidate? Dispatched(int index, List<int> periods)
    {
        var turned = Neighbourhood.Around(plan.Schedule).Units.Select((unit, each) =>
            each != index ? unit : new UnitRestriction([.. plan.Schedule.Machines[index].On.Select((on, t) => (bool?)(on ^ periods.Contains(t)))])
        );
        var limits = _refinements.Value.Limits[index];
        if (periods.Exists(t => limits.Forced[t] == plan.Schedule.Machines[index].On[t]))
        {
            return null;
        }

        try
        {
            return Redispatch.Under(_refinements.Value, new Neighbourhood([.. turned]), plan.Schedule, Notable);
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    private string Consequence(string instead, Candidate planned, Candidate other)
    {
        var worse = other
            .Schedule.Shortfalls.Select(each => each with { PowerMw = each.PowerMw - ShortMw(planned.Schedule, each) })
            .Where(each => each.PowerMw > Notable * site.ScaleMw)
            .ToList();
        var more = other.Objective - planned.Objective;
        if (more > 0 && worse.MaxBy(each => (each.Kind == ShortfallKind.Supply, each.PowerMw)) is { } worst)
        {
            var what = new ShortfallSpell(worst.Kind, worst.Period, worst.Period, worst, []).What;
            return $"{instead}, {what} by {site.Display.Power(worst.PowerMw)} at {site.Words.Time(Periods[worst.Period].Start)}.";
        }

        return more > Notable * Math.Abs(planned.Objective)
            ? $"{instead}, the plan costs {site.Display.Money(more, "N2")} more."
            : $"{instead}, the plan costs no more. The solver stops within its gap, and prefers the commitment that it had before.";
    }
}
