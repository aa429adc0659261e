using GridOps.Domain.Networks;

namespace GridOps.Operations.Queries;

/// <summary>Where a network is nearest to its limits.</summary>
/// <param name="Lowest">Of the buses that are fed.</param>
/// <param name="Highest">Likewise.</param>
/// <param name="ViolatedBuses">Those outside their limits.</param>
/// <param name="Busiest">The line that is nearest to its rating or, where none has one, carries most; null on a single bus.</param>
internal sealed record NetworkSummary(BusFlow Lowest, BusFlow Highest, IReadOnlyList<int> ViolatedBuses, BranchFlow? Busiest)
{
    /// <summary>Null where no bus is fed.</summary>
    public static NetworkSummary? Of(Network network, PowerFlowResult? flow)
    {
        var fed = flow?.Buses.Where(bus => bus.IsEnergised).OrderBy(bus => bus.VmPu).ToList();
        if (flow is null || fed is not [_, ..])
        {
            return null;
        }

        var buses = network.Buses.ToDictionary(bus => bus.Id);
        var violated = fed.Where(bus => buses.GetValueOrDefault(bus.Id)?.IsViolatedBy(bus.VmPu) == true).Select(bus => bus.Id);
        var busiest = flow.Branches.Where(line => line.IsEnergised).MaxBy(line => (line.Loading ?? -1, MvaOf(line)));
        return new NetworkSummary(fed[0], fed[^1], [.. violated.Order()], busiest);
    }

    /// <summary>At the end that carries more.</summary>
    public static double MvaOf(BranchFlow line) =>
        Math.Max(double.Hypot(line.From.Mw, line.From.Mvar), double.Hypot(line.To.Mw, line.To.Mvar));
}
