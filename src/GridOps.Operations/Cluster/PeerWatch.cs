using GridOps.Operations.Events;

namespace GridOps.Operations.Cluster;

/// <summary>What a node makes of the others at each check-in: which are at fault, and whether one would lead better.</summary>
internal sealed class PeerWatch(string ownId, EventLog events, TimeProvider timer)
{
    /// <summary>A node that was killed counts as alive for the length of a lease, beside the one that has replaced it.</summary>
    private static readonly TimeSpan Overlap = 2 * Lease.Length;

    private Dictionary<string, long> _sharedSince = [];
    private long? _outdoneSince;

    /// <summary>A node with the same site that has reached more of the plant's servers than this leader for the length of a lease.</summary>
    public Member? Better { get; private set; }

    /// <summary>Whether another node with the same site reaches more of them now.</summary>
    public bool IsOutdone { get; private set; }

    public void See(IReadOnlyList<Member> members, bool leads)
    {
        var (own, now) = (members.FirstOrDefault(each => each.Id == ownId), timer.GetTimestamp());
        var best = members.Where(each => each.IsAlive && each.SiteDigest == own?.SiteDigest).MaxBy(each => each.LinksUp);
        IsOutdone = best?.LinksUp > own?.LinksUp;
        _outdoneSince = IsOutdone && leads ? _outdoneSince ?? now : null;
        Better = _outdoneSince is { } since && timer.GetElapsedTime(since) > Lease.Length ? best : null;
        _sharedSince = members
            .Where(each => each.IsAlive)
            .CountBy(each => each.Name)
            .Where(named => named.Value > 1)
            .ToDictionary(named => named.Key, named => _sharedSince.GetValueOrDefault(named.Key, now));
        if (leads)
        {
            var raised = events.Alarms().Where(alarm => alarm.Kind == EventKind.NodeFault).Select(alarm => alarm.Subject);
            foreach (var name in members.Select(each => each.Name).Union(raised))
            {
                events.Track(Severity.Warning, EventKind.NodeFault, name, FaultOf([.. members.Where(each => each.Name == name)], own));
            }
        }
    }

    private string? FaultOf(Member[] named, Member? own) =>
        named.Length == 0 ? null
        : !named.Any(each => each.IsAlive) ? "has gone silent"
        : named.Any(each => each.IsAlive && each.SiteDigest != own?.SiteDigest) ? "has another site file, which it would lead with"
        : _sharedSince.TryGetValue(named[0].Name, out var since) && timer.GetElapsedTime(since) > Overlap
            ? "is the address of several nodes, which cannot reach each other. See --listen and --advertise"
        : null;
}
