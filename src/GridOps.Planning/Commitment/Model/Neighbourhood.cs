using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment.Model;

/// <summary>What is left open for one unit.</summary>
/// <param name="Status">Null in the periods where it is open.</param>
/// <param name="OutputMw">The least and most output above the minimum while it is held on; null for no narrowing.</param>
internal sealed record UnitRestriction(bool?[] Status, (double Least, double Most)[]? OutputMw = null);

/// <summary>A part of a problem's schedules. The bound of its model says nothing about the whole problem.</summary>
internal sealed record Neighbourhood(IReadOnlyList<UnitRestriction> Units)
{
    /// <summary>A schedule's commitment, except where it is opened by unit and period.</summary>
    public static Neighbourhood Around(Schedule schedule, Func<int, int, bool>? isOpen = null) =>
        new([
            .. schedule.Machines.Select(
                (unit, index) => new UnitRestriction([.. unit.On.Select((on, t) => isOpen?.Invoke(index, t) == true ? null : (bool?)on)])
            ),
        ]);
}
