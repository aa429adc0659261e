using System.Security.Cryptography;
using System.Text;

namespace GridOps.Operations.Cluster;

/// <summary>The nodes of the site, as this one last heard of them.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "A source with no timer holds nothing to release.")]
public sealed class Roster
{
    private readonly Lock _lock = new();
    private volatile IReadOnlyList<Member> _members = [];
    private volatile CancellationTokenSource _leaderChanged = new();
    private long _leadership;

    public string OwnId { get; } = Guid.NewGuid().ToString("N");

    /// <summary>Shows another node that a call comes through this one. Only its digest is stored.</summary>
    public string OwnSecret { get; } = RandomNumberGenerator.GetHexString(64);

    /// <summary>By name. While the journal cannot be read, there is only this one.</summary>
    public IReadOnlyList<Member> Members => _members;

    /// <summary>Null where this node leads, or none does.</summary>
    public Member? OtherLeader => Members.FirstOrDefault(each => each.Leadership > 0 && each.Id != OwnId);

    /// <summary>Cancelled when the leader of this moment no longer is, or there is one again.</summary>
    public CancellationToken LeaderChanged => _leaderChanged.Token;

    public static string DigestOf(string secret) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    public bool Knows(string secret) => DigestOf(secret) is var digest && Members.Any(each => each.IsAlive && each.SecretDigest == digest);

    /// <param name="members">Null to keep them.</param>
    /// <param name="lease">This node's own, which it knows of before the journal says so.</param>
    internal void Update(IReadOnlyList<Member>? members, Func<Lease?> lease)
    {
        lock (_lock)
        {
            var own = lease()?.Number ?? 0;
            _members =
            [
                .. (members ?? _members)
                    .Select(each =>
                        each.Id == OwnId ? each with { Leadership = own }
                        : own > 0 ? each with { Leadership = 0 }
                        : each
                    )
                    .OrderBy(each => each.Name, StringComparer.Ordinal),
            ];
            if (_members.Select(each => each.Leadership).DefaultIfEmpty().Max() is var leadership && leadership != _leadership)
            {
                _leadership = leadership;
                _ = Interlocked.Exchange(ref _leaderChanged, new()).CancelAsync();
            }
        }
    }
}
