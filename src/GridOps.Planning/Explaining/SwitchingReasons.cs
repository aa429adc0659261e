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
/// other machines as they were, and the reason is what then goes wrong or costs more. A changeover is taken back as a whole.
/// </summary>
/// <param name="site">The one that the plan was made for.</param>
/// <param name="plan">As it was stored.</param>
/// <param name="pins">Those that it was made under, as far as they are known.</param>
internal sealed class SwitchingReasons(Site site, Plan plan, IReadOnlyList<Pin> pins)
{
    /// <summary>Shares of the site's size, and of the plan's cost, below which a difference is the solver's own.</summary>
    private const double Notable = 1e-4;

    private const string NoOtherWay =
        "Its minimum times, its limits on ramps and starts, or the need to hold the voltage leave no other way.";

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
        var periods = Enumerable
            .Range(first, Periods.Count - first)
            .TakeWhile(t => Periods[t].Start < switching.Until && !limits.IsOut[t])
            .ToList();
        if ((_asPlanned ??= Dispatched([])) is not { } planned)
        {
            return NoOtherWay;
        }

        List<(int Machine, int Period)> turned = [.. periods.Select(t => (index, t))];
        if (switching.IsStart && Relieved(index, periods) is [_, ..] relieved && Dispatched([.. turned, .. relieved]) is { } kept)
        {
            var names = relieved.Select(each => plan.Schedule.Machines[each.Machine].Name).Distinct();
            return Consequence($"With {string.Join(" and ", names)} kept on in its place", planned, kept);
        }

        var instead = switching.IsStart ? "Without this run" : $"With it kept on until {site.Words.Time(Periods[periods[^1]].End)}";
        return Dispatched(turned) is { } other ? Consequence(instead, planned, other) : NoOtherWay;
    }

    private static double ShortMw(Schedule schedule, Shortfall like) =>
        schedule.Shortfalls.Where(each => each.Kind == like.Kind && each.Period == like.Period).Sum(each => each.PowerMw);

    private static string MainItem(Candidate planned, Candidate other, double more)
    {
        var changes = other.Schedule.Costs.Concat(planned.Schedule.Costs.Select(item => item with { Amount = -item.Amount }));
        var main = changes.GroupBy(item => item.Term).MaxBy(term => term.Sum(item => item.Amount));
        return main?.Sum(item => item.Amount) > more / 2 ? $", mainly in {(main.Key == "demand" ? "demand charges" : main.Key)}" : "";
    }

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
        var own = pins.Where(pin => pin.Signal.Asset == switching.Unit && pin.From < Periods[t].End && pin.Until > Periods[t].Start)
            .ToList();
        var pin = own.Find(each => each.Signal.Quantity == Quantity.RunCommand && each.Value == (switching.IsStart ? 1 : 0));
        if (switching.IsStart)
        {
            return t <= 1 && offer.Initial.OnlineAt is not null ? $"Its start was already under way{WhileLost()}."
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

    private string WhileLost() =>
        plan.Problem.Machines.Where(offer => !offer.Initial.Available).Select(offer => offer.Unit.Name).ToList() is [_, ..] lost
            ? $", with {string.Join(" and ", lost)} unavailable"
            : "";

    /// <summary>The periods of a run in which the machines that stop as it begins are off.</summary>
    private List<(int Machine, int Period)> Relieved(int index, List<int> periods)
    {
        var before = periods[0] - 1;
        return
        [
            .. from machine in plan.Schedule.Machines.Index()
            let isOn = machine.Item.On
            where machine.Index != index && (before < 0 ? plan.Problem.Machines[machine.Index].Initial.Running : isOn[before])
            where periods.Take(2).Any(t => !isOn[t])
            from t in periods
            where !isOn[t]
            select (machine.Index, t),
        ];
    }

    /// <summary>With some statuses turned round; null where the machines' own limits do not allow that.</summary>
    private Candidate? Dispatched(List<(int Machine, int Period)> changes)
    {
        var machines = plan.Schedule.Machines;
        if (changes.Exists(each => _refinements.Value.Limits[each.Machine].Forced[each.Period] == machines[each.Machine].On[each.Period]))
        {
            return null;
        }

        var turned = machines.Select(
            (machine, index) => new UnitRestriction([.. machine.On.Select((on, t) => (bool?)(on ^ changes.Contains((index, t))))])
        );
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
            ? $"{instead}, the plan costs {site.Display.Money(more, "N2")} more{MainItem(planned, other, more)}."
            : $"{instead}, the plan costs no more. The solver stops within its gap, and prefers the commitment that it had before.";
    }
}
