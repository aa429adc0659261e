using GridOps.Domain.Sites;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;

namespace GridOps.Operations.Ports;

/// <summary>The journal's audit trail, and what commands change. A change and its entry are stored together or not at all.</summary>
public interface IControlStore
{
    /// <summary>Nothing can change or remove an entry.</summary>
    Task AuditAsync(AuditEntry entry);

    Task<AuditEntry?> FindAuditAsync(string actor, string requestId);

    /// <summary>Newest first.</summary>
    Task<IReadOnlyList<AuditEntry>> ListAuditAsync(bool withSetpoints, long beforeId, int count);

    Task SaveDirectivesAsync(Directives directives, AuditEntry entry);

    Task<Directives?> FindDirectivesAsync();

    /// <summary>A site that is the same as the last keeps its id, and has no entry.</summary>
    /// <param name="site">The one to be used from now on.</param>
    /// <param name="entryFor">The entry, given the new id and what differs from the last site.</param>
    Task<long> SaveSiteAsync(Site site, Func<long, IReadOnlyList<string>, AuditEntry> entryFor);

    Task<Site?> FindSiteAsync(long id);

    /// <summary>Adds it, or replaces the one with its digest.</summary>
    Task SaveCredentialAsync(Credential credential, AuditEntry entry);

    /// <summary>Without the sessions that have ended.</summary>
    Task<IReadOnlyList<Credential>> ListCredentialsAsync(DateTimeOffset now);
}
