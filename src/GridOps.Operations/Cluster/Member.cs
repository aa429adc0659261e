namespace GridOps.Operations.Cluster;

/// <summary>One process that serves a site.</summary>
/// <param name="Id">New at each start.</param>
/// <param name="GrpcUrl">As the other nodes reach it.</param>
/// <param name="WebUrl">The same for JSON and the page.</param>
/// <param name="CertificateDigest">The SHA-256 of its TLS certificate; empty without TLS.</param>
/// <param name="SecretDigest">The SHA-256 of the secret with which it passes calls on.</param>
public sealed record Member(string Id, Uri GrpcUrl, Uri WebUrl, string CertificateDigest, string SecretDigest)
{
    /// <summary>For people. It stays the same across restarts.</summary>
    public string Name => GrpcUrl.Authority;

    /// <summary>Whether it has checked in lately.</summary>
    public bool IsAlive { get; init; } = true;

    /// <summary>The number of the lease that it holds; 0 for none.</summary>
    public long Leadership { get; init; }

    /// <summary>How many of the plant's servers it could write to, were it to lead.</summary>
    public int LinksUp { get; init; }

    /// <summary>The same for nodes whose site files agree in all but paths and connections.</summary>
    public string SiteDigest { get; init; } = "";
}
