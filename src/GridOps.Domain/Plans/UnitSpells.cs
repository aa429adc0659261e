namespace GridOps.Domain.Plans;

/// <summary>A unit is on, or off, from one instant up to another.</summary>
public sealed record UnitSpell(string Unit, DateTimeOffset From, DateTimeOffset Until, bool IsOn);

/// <summary>Commitments by time rather than by period, so that those of different plans can be compared and joined.</summary>
public static class UnitSpells
{
    public static List<UnitSpell> Spells(this Plan plan) =>
        Joined(
            from unit in plan.Schedule.Machines
            from period in plan.Problem.Periods.Index()
            select new UnitSpell(unit.Name, period.Item.Start, period.Item.End, unit.On[period.Index])
        );

    /// <summary>The parts that fall between two instants.</summary>
    public static IEnumerable<UnitSpell> Within(this IEnumerable<UnitSpell> spells, DateTimeOffset from, DateTimeOffset until) =>
        spells
            .Select(spell => spell with { From = spell.From > from ? spell.From : from, Until = spell.Until < until ? spell.Until : until })
            .Where(spell => spell.From < spell.Until);

    /// <summary>The parts in which other spells, which cover them too, have the other status.</summary>
    public static List<UnitSpell> ChangesFrom(this IEnumerable<UnitSpell> spells, IReadOnlyList<UnitSpell> before) =>
        Joined(
            spells.SelectMany(spell =>
                before
                    .Where(old => old.Unit == spell.Unit && old.IsOn != spell.IsOn)
                    .Within(spell.From, spell.Until)
                    .Select(old => old with { IsOn = spell.IsOn })
            )
        );

    /// <summary>The later spells take the place of these, from the beginning of their first to the end of their last.</summary>
    public static List<UnitSpell> OverlaidWith(this IReadOnlyList<UnitSpell> spells, IReadOnlyList<UnitSpell> later) =>
        later.Count == 0
            ? [.. spells]
            : Joined([
                .. spells.Within(DateTimeOffset.MinValue, later.Min(spell => spell.From)),
                .. later,
                .. spells.Within(later.Max(spell => spell.Until), DateTimeOffset.MaxValue),
            ]);

    private static List<UnitSpell> Joined(IEnumerable<UnitSpell> spells)
    {
        var joined = new List<UnitSpell>();
        foreach (var spell in spells.GroupBy(each => each.Unit).SelectMany(unit => unit.OrderBy(each => each.From)))
        {
            if (joined is [.., var last] && (last.Unit, last.IsOn, last.Until) == (spell.Unit, spell.IsOn, spell.From))
            {
                joined[^1] = last with { Until = spell.Until };
            }
            else
            {
                joined.Add(spell);
            }
        }

        return joined;
    }
}
