using GridOps.Domain.Networks;
using GridOps.Domain.Sites;

namespace GridOps.Dashboard.Charts;

/// <summary>
/// Where each bus is drawn: a column for each step from the main source, along the lines that are normally in service. The longest way
/// on keeps its row, and each other gets the first row below that is free. It does not move when switches do.
/// </summary>
internal sealed class OneLineLayout
{
    private readonly Dictionary<int, (int Column, int Row)> _places = [];
    private readonly HashSet<Branch> _tree = new(ReferenceEqualityComparer.Instance);

    public OneLineLayout(Site site)
    {
        var ends = site
            .Network.Branches.Where(line => line.InService)
            .SelectMany(line =>
                new[] { (Near: line.FromBus, Far: line.ToBus, Line: line), (Near: line.ToBus, Far: line.FromBus, Line: line) }
            )
            .ToLookup(end => end.Near);
        var (parents, order) = (new Dictionary<int, int?>(), new List<int>());
        foreach (
            var root in site
                .LeadOrder.Select(source => source.Bus)
                .Concat(site.Network.Buses.Select(bus => bus.Id))
                .Where(bus => parents.TryAdd(bus, null))
        )
        {
            order.Add(root);
            for (var next = order.Count - 1; next < order.Count; next++)
            {
                foreach (var (_, far, line) in ends[order[next]].Where(end => parents.TryAdd(end.Far, end.Near)))
                {
                    order.Add(far);
                    _tree.Add(line);
                }
            }
        }

        var (children, reach) = (order.ToLookup(bus => parents[bus]), new Dictionary<int, int>());
        Enumerable
            .Reverse(order)
            .ToList()
            .ForEach(bus => reach[bus] = 1 + children[bus].Select(child => reach[child]).DefaultIfEmpty().Max());
        Place(children, reach);
    }

    public int Columns => _places.Values.Max(place => place.Column) + 1;

    public int Rows => _places.Values.Max(place => place.Row) + 1;

    public (int Column, int Row) this[int bus] => _places[bus];

    /// <summary>Whether it is one of the lines that the layout follows, and not a tie between them.</summary>
    public bool Follows(Branch line) => _tree.Contains(line);

    /// <summary>Ways that leave furthest out are placed first, so that no drop crosses a row.</summary>
    private void Place(ILookup<int?, int> children, Dictionary<int, int> reach)
    {
        var (waiting, takenFrom) = (
            new Stack<(int Bus, int Column, int Below)>(children[null].Reverse().Select(root => (root, 0, -1))),
            new List<int>()
        );
        while (waiting.TryPop(out var way))
        {
            var lastInTheWay = takenFrom.FindLastIndex(column => column <= way.Column + reach[way.Bus]);
            var row = Math.Max(way.Below, lastInTheWay) + 1;
            takenFrom.AddRange(row == takenFrom.Count ? [int.MaxValue] : []);
            for (var passed = way.Below + 1; passed <= row; passed++)
            {
                takenFrom[passed] = Math.Min(takenFrom[passed], way.Column - 1);
            }

            for (var (bus, column) = ((int?)way.Bus, way.Column); bus is { } here; column++)
            {
                _places[here] = (column, row);
                var onward = children[here].OrderByDescending(child => reach[child]).ToList();
                onward.Skip(1).ToList().ForEach(child => waiting.Push((child, column + 1, row)));
                bus = onward.Count > 0 ? onward[0] : null;
            }
        }
    }
}
