using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Operations.Field;

/// <summary>The tags of one server, and the points that they are made of.</summary>
internal sealed class ServerPoints
{
    public ServerPoints(Site site, string server)
    {
        Measurements = [.. site.Tags.Where(tag => tag.Server == server && !tag.Signal.Quantity.IsSetpoint())];
        Setpoints = [.. site.Tags.Where(tag => tag.Server == server && tag.Signal.Quantity.IsSetpoint())];
        Watchdogs = [.. site.Watchdogs.Where(each => each.Server == server)];
        var steps = Setpoints.SelectMany(tag => tag.Shape.Steps).ToList();
        var measured = Measurements
            .SelectMany(tag => tag.Shape.Read)
            .SelectMany(slot => slot.Points)
            .Union(Watchdogs.Select(each => each.Point))
            .ToList();
        var shown = Setpoints
            .SelectMany(tag => tag.Shape.Read)
            .Concat(steps.Where(step => step.Pulse is not null).Select(step => step.Target));
        FirstSetpoint = measured.Count;
        Read = [.. measured.Union(shown.SelectMany(slot => slot.Points))];
        Written = [.. steps.SelectMany(step => step.Target.Points).Distinct()];
    }

    public List<Tag> Measurements { get; }

    public List<Tag> Setpoints { get; }

    public List<Watchdog> Watchdogs { get; }

    /// <summary>With those of the setpoints last, so that a server that is short of room leaves out those.</summary>
    public IReadOnlyList<Point> Read { get; }

    public int FirstSetpoint { get; }

    /// <summary>With the methods.</summary>
    public IReadOnlyList<Point> Written { get; }
}
