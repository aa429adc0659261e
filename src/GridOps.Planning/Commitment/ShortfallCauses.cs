using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>Periods in a row with one kind of shortfall, and the limits that bind in the worst of them.</summary>
public sealed record ShortfallSpell(ShortfallKind Kind, int FirstPeriod, int LastPeriod, Shortfall Worst, IReadOnlyList<string> Causes)
{
    public string What =>
        Kind switch
        {
            ShortfallKind.Supply => "supply is short",
            ShortfallKind.Surplus => "output exceeds what can be absorbed",
            ShortfallKind.Reserve => "reserve is short",
            ShortfallKind.ReserveDown => "downward reserve is short",
            ShortfallKind.HeadroomUp => "upward headroom is short",
            ShortfallKind.HeadroomDown => "downward headroom is short",
            ShortfallKind.EnergyDue => "a flexible load misses its energy",
            ShortfallKind.Water => "a hydro plant is short of water",
            _ => "a line is overloaded",
        };

    /// <summary>
    /// Over the whole spell, for a kind that people count as an energy. Null for one that they count as the power of the worst period.
    /// </summary>
    internal double? EnergyMwh { get; init; }
}

/// <summary>
/// Names the limits that a schedule is at where it falls short. It reads them off the schedule, and claims nothing of others.
/// </summary>
public sealed class ShortfallCauses
{
    private const int MaxNamed = 5;

    private readonly CommitmentProblem _problem;
    private readonly Schedule _schedule;
    private readonly List<AssetOutcome> _outcomes;

    private ShortfallCauses(CommitmentProblem problem, Schedule schedule)
    {
        _problem = problem;
        _schedule = schedule;
        _outcomes = AssetOutcome.AllOf(problem, schedule);
    }

    /// <summary>Unserved demand comes first, and then water, whose lack is the cause of others.</summary>
    public static IReadOnlyList<ShortfallSpell> Explain(CommitmentProblem problem, Schedule schedule)
    {
        var causes = new Lazy<ShortfallCauses>(() => new ShortfallCauses(problem, schedule));
        return
        [
            .. from kind in schedule
                .Shortfalls.GroupBy(shortfall => shortfall.Kind)
                .OrderBy(kind => (kind.Key is not (ShortfallKind.Supply or ShortfallKind.Water), kind.Key))
            from spell in kind.DistinctBy(each => each.Period)
                .OrderBy(each => each.Period)
                .Index()
                .GroupBy(each => each.Item.Period - each.Index, each => each.Item)
            let worst = spell.MaxBy(shortfall => shortfall.PowerMw)
            select new ShortfallSpell(kind.Key, spell.First().Period, spell.Last().Period, worst, causes.Value.Of(worst))
            {
                EnergyMwh =
                    kind.Key == ShortfallKind.Water
                        ? kind.Where(each => spell.Any(within => within.Period == each.Period))
                            .Sum(each => each.PowerMw * problem.Periods[each.Period].Hours)
                        : null,
            },
        ];
    }

    private List<string> Of(Shortfall shortfall)
    {
        var t = shortfall.Period;
        var isTooMuch = shortfall.Kind is ShortfallKind.Surplus or ShortfallKind.ReserveDown or ShortfallKind.HeadroomDown;
        (string Name, string? Cause)[] limits =
        [
            .. _outcomes.Select(outcome => (outcome.Own.Asset.Name, CauseOf(outcome))),
            .. _schedule.BindingLines.Where(limit => limit.Period == t).Select(limit => (NameOf(limit), (string?)"lines at their rating")),
        ];
        return
        [
            .. limits
                .Where(limit => limit.Cause is not null)
                .GroupBy(limit => limit.Cause, limit => limit.Name)
                .Select(names =>
                    $"{names.Key}: {string.Join(", ", names.Take(MaxNamed))}{(names.Count() > MaxNamed ? Invariant($" and {names.Count() - MaxNamed} more") : "")}"
                ),
        ];

        string? CauseOf(AssetOutcome outcome) =>
            shortfall.Kind == ShortfallKind.Water ? outcome.WhyMissing(t)
            : isTooMuch ? outcome.WhyNotLess(t)
            : outcome.WhyNotMore(t);
    }

    private string NameOf(LineLimit limit)
    {
        var branches = _problem.Transmission?.Network.Branches ?? [];
        return $"{branches[limit.Branch]}{(limit.Outage is { } lost ? $" if {branches[lost]} is lost" : "")}";
    }
}
