using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Files.Sites;

/// <summary>Finds a place that a setpoint is written to, and that another signal or the heartbeat has too.</summary>
internal sealed class TagClashes
{
    private readonly Site _site;
    private readonly Dictionary<(string Server, Point Point), List<Use>> _uses = [];

    public TagClashes(Site site)
    {
        _site = site;
        foreach (var server in site.Servers)
        {
            foreach (var (key, point) in server.OwnPoints)
            {
                Take(server.Name, new Slot(point), $"the server's {key}", isWritten: true);
            }
        }
    }

    /// <summary>Returns why it clashes; null where it does not. Several setpoints may share the steps that enable or apply them.</summary>
    public string? Add(Tag tag)
    {
        var isSetpoint = tag.Signal.Quantity.IsSetpoint();
        var slots = isSetpoint ? tag.Shape.Steps.Where(step => !step.IsAside).Select(step => step.Target) : tag.Shape.Terms;
        var asides = tag.Shape.Steps.Where(step => step.IsAside).Select(step => step.Target);
        var other = slots
            .Distinct()
            .Select(slot => Take(tag.Server, slot, $"{tag.Signal}", isSetpoint))
            .Concat(asides.Select(slot => Take(tag.Server, slot, $"{tag.Signal}", isWritten: false)))
            .ToList()
            .Find(each => each is not null);
        return other is null ? null
            : other.StartsWith("the server's", StringComparison.Ordinal) ? $"{other} has this node too"
            : $"{other} has this node too, and a setpoint needs one of its own";
    }

    private string? Take(string server, Slot slot, string owner, bool isWritten)
    {
        string? other = null;
        foreach (var place in slot.Points.SelectMany(point => PlacesOf(server, point)))
        {
            _uses.TryAdd((server, place), []);
            var uses = _uses[(server, place)];
            other ??= uses.Find(use =>
                use.Owner != owner && (use.IsWritten || isWritten) && (use.Bit ?? slot.Bit) == (slot.Bit ?? use.Bit)
            )?.Owner;
            uses.Add(new Use(owner, slot.Bit, isWritten));
        }

        return other;
    }

    /// <summary>Each register that it covers.</summary>
    private IEnumerable<Point> PlacesOf(string server, Point point) =>
        _site.Servers.First(each => each.Name == server).Modbus is { } terms && ModbusAddress.Parse(point.Node) is { } address
            ? Enumerable
                .Range(address.Number, point.Type?.Words() ?? 1)
                .Select(number => new Point($"{address with { Number = number }}") { Unit = point.Unit ?? terms.Unit })
            : [point with { Type = null }];

    private sealed record Use(string Owner, int? Bit, bool IsWritten);
}
