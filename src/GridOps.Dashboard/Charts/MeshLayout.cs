using System.Numerics;
using System.Runtime.CompilerServices;
using GridOps.Domain.Networks;

namespace GridOps.Dashboard.Charts;

/// <summary>
/// Where the buses of a meshed network are drawn, with a line about 1 long. Their distances follow the number of lines between them, by
/// stress majorisation (Gansner, Koren and North, 2004). Buses are then moved off each other, and off lines that are not their own.
/// </summary>
internal sealed class MeshLayout
{
    /// <summary>The work grows with the square of this.</summary>
    private const int MaxBuses = 1000;

    private const float BusRoom = 0.75f;
    private const float LineRoom = 0.25f;

    private static readonly ConditionalWeakTable<Network, MeshLayout> Known = [];

    private readonly Dictionary<int, int> _indices;
    private readonly List<(int From, int To)> _lines;
    private readonly Vector2[] _places;

    private MeshLayout(Network network)
    {
        _indices = network.Buses.Index().ToDictionary(each => each.Item.Id, each => each.Index);
        _lines = [.. network.Branches.Select(line => (_indices[line.FromBus], _indices[line.ToBus])).Distinct()];
        var hops = Hops();
        _places = FirstGuess(hops);
        for (var round = 0; round < Math.Min(300, 30_000 / _places.Length); round++)
        {
            Relax(hops);
        }

        for (var round = 0; round < Math.Min(150, 15_000 / _places.Length); round++)
        {
            PartBuses();
            ClearLines();
        }

        Align();
    }

    public Vector2 Size => _places.Aggregate(Vector2.Max);

    public Vector2 this[int bus] => _places[_indices[bus]];

    /// <summary>Null for a network with few loops, which reads better as a tree.</summary>
    public static MeshLayout? For(Network network)
    {
        var joined = network
            .Branches.Where(line => line.InService)
            .Select(line => (Math.Min(line.FromBus, line.ToBus), Math.Max(line.FromBus, line.ToBus)));
        var loops = joined.Distinct().Count() - network.Buses.Count + 1;
        return loops >= Math.Max(2, network.Buses.Count / 25) && network.Buses.Count <= MaxBuses
            ? Known.GetValue(network, each => new MeshLayout(each))
            : null;
    }

    /// <summary>Across by the two buses that are furthest apart, and down by the one that is furthest from both.</summary>
    private static Vector2[] FirstGuess(int[][] hops)
    {
        var all = Enumerable.Range(0, hops.Length).ToList();
        var left = all.MaxBy(bus => hops[0][bus]);
        var right = all.MaxBy(bus => hops[left][bus]);
        var top = all.MaxBy(bus => Math.Min(hops[left][bus], hops[right][bus]));
        var random = new Random(1);
        return
        [
            .. all.Select(bus => new Vector2(
                ((hops[left][bus] - hops[right][bus]) / 2f) + (random.NextSingle() / 4),
                hops[top][bus] + (random.NextSingle() / 4)
            )),
        ];
    }

    private static Vector2 Direction(Vector2 way) => way.LengthSquared() > 1e-12f ? Vector2.Normalize(way) : Vector2.UnitY;

    /// <summary>Parts that no line joins count as a little further apart than any that one does.</summary>
    private int[][] Hops()
    {
        var neighbours = _lines.Concat(_lines.Select(line => (From: line.To, To: line.From))).ToLookup(line => line.From, line => line.To);
        var hops = new int[_indices.Count][];
        for (var start = 0; start < hops.Length; start++)
        {
            var row = hops[start] = [.. Enumerable.Repeat(-1, hops.Length)];
            row[start] = 0;
            var waiting = new Queue<int>([start]);
            while (waiting.TryDequeue(out var bus))
            {
                foreach (var next in neighbours[bus].Where(next => row[next] < 0))
                {
                    row[next] = row[bus] + 1;
                    waiting.Enqueue(next);
                }
            }
        }

        var apart = hops.Max(row => row.Max()) + 1;
        Array.ForEach(hops, row => row.AsSpan().Replace(-1, apart));
        return hops;
    }

    private void Relax(int[][] hops)
    {
        for (var bus = 0; bus < _places.Length; bus++)
        {
            var sum = Vector2.Zero;
            var weights = 0f;
            for (var other = 0; other < _places.Length; other++)
            {
                var weight = other == bus ? 0 : 1f / (hops[bus][other] * hops[bus][other]);
                sum += weight * (_places[other] + (hops[bus][other] * Direction(_places[bus] - _places[other])));
                weights += weight;
            }

            _places[bus] = sum / weights;
        }
    }

    private void PartBuses()
    {
        for (var bus = 0; bus < _places.Length; bus++)
        {
            for (var other = 0; other < bus; other++)
            {
                var way = _places[bus] - _places[other];
                var push = Math.Max(0, BusRoom - way.Length()) / 2 * Direction(way);
                _places[bus] += push;
                _places[other] -= push;
            }
        }
    }

    private void ClearLines()
    {
        foreach (var (from, to) in _lines)
        {
            for (var bus = 0; bus < _places.Length; bus++)
            {
                var line = _places[to] - _places[from];
                var share = Vector2.Dot(_places[bus] - _places[from], line) / line.LengthSquared();
                var way = _places[bus] - (_places[from] + (share * line));
                if (bus != from && bus != to && share is > 0 and < 1 && way.Length() < LineRoom)
                {
                    var push = (LineRoom - way.Length()) / 2 * Direction(way);
                    _places[bus] += push;
                    _places[from] -= (1 - share) * push;
                    _places[to] -= share * push;
                }
            }
        }
    }

    /// <summary>Turns its longest axis across the screen, and moves its corner to the origin.</summary>
    private void Align()
    {
        var centre = _places.Aggregate(Vector2.Add) / _places.Length;
        var offsets = Array.ConvertAll(_places, place => place - centre);
        var angle = MathF.Atan2(offsets.Sum(each => 2 * each.X * each.Y), offsets.Sum(each => (each.X * each.X) - (each.Y * each.Y))) / 2;
        var turned = Array.ConvertAll(offsets, each => Vector2.Transform(each, Matrix3x2.CreateRotation(-angle)));
        var corner = turned.Aggregate(Vector2.Min);
        Array.ConvertAll(turned, each => each - corner).CopyTo(_places, 0);
    }
}
