using GridOps.Domain.Sites;
using GridOps.Operations.Cluster;

namespace GridOps.Operations.Ports;

/// <summary>Who may write to the field and the journal, and who else is there. Each call may throw <see cref="JournalException"/>.</summary>
public interface ILeadership
{
    /// <summary>Whether other processes may use the journal at the same time.</summary>
    bool IsShared { get; }

    /// <summary>Null while another's lease may still hold. From the first call on, the loop's records are stored only under a lease.</summary>
    Task<Lease?> TryLeadAsync();

    /// <summary>Extends it or, where another has taken over, ends it.</summary>
    Task RenewAsync(Lease lease);

    /// <summary>Lets another take over at once. Nothing may be on its way to the field.</summary>
    Task ResignAsync(Lease lease);

    /// <summary>Says that a node is alive, and with which site. Returns all that have not left.</summary>
    Task<IReadOnlyList<Member>> CheckInAsync(Member self, Site site);

    Task LeaveAsync();
}
