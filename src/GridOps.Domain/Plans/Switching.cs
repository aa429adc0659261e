using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Domain.Plans;

/// <summary>A start or a stop of a machine in a plan.</summary>
/// <param name="Unit">Its name.</param>
/// <param name="Time">When it is online, or off.</param>
/// <param name="IsStart">Or else a stop.</param>
/// <param name="Until">When it switches again, or the plan ends.</param>
internal sealed record Switching(string Unit, DateTimeOffset Time, bool IsStart, DateTimeOffset Until)
{
    /// <summary>In the order of time, with a start before the stop that it allows.</summary>
    public static List<Switching> In(Plan plan)
    {
        var running = plan.Problem.Machines.Where(offer => offer.Initial.Running).Select(offer => offer.Unit.Name).ToHashSet();
        return
        [
            .. from spell in plan.Spells()
            where spell.From > plan.Horizon.Start || spell.IsOn != running.Contains(spell.Unit)
            orderby spell.From, !spell.IsOn
            select new Switching(spell.Unit, spell.From, spell.IsOn, spell.Until),
        ];
    }

    /// <summary>Such as "stop genset-2 now", or "start diesel-b at Thu 15 Jan 16:45".</summary>
    public string InWords(Wording words, DateTimeOffset now) => $"{(IsStart ? "start" : "stop")} {Unit} {words.When(Time, now)}";
}

/// <summary>How a plan differs from the one before it, as of when it was made.</summary>
/// <param name="PreviousId">That one's.</param>
/// <param name="Spells">Where a machine now has the other status, and runs that begin beyond the end of that one.</param>
/// <param name="Shared">The time that both cover, which the two figures are for.</param>
/// <param name="Cost">More than that one's, or less below 0.</param>
/// <param name="UnservedMwh">Likewise.</param>
internal sealed record PlanChanges(long PreviousId, IReadOnlyList<UnitSpell> Spells, Period Shared, double Cost, double UnservedMwh);

/// <summary>What a day-ahead plan rests on, by which it is later found to be out of date.</summary>
/// <param name="Conditions">Outages, overrides, bookings, switches and what is unavailable, as text that differs where they do.</param>
/// <param name="Hourly">By name, the prices and the supplied forecasts in each hour of its day; NaN for none.</param>
internal sealed record PlanPremises(IReadOnlyList<string> Conditions, IReadOnlyDictionary<string, IReadOnlyList<double>> Hourly);
