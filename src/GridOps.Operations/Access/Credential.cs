namespace GridOps.Operations.Access;

/// <summary>Each may do all that the one before may.</summary>
public enum Role
{
    Viewer,
    Operator,
    Admin,
}

public enum CredentialKind
{
    Token,
    Certificate,

    /// <summary>A browser that has signed in. It has the name of its token, and ends with it.</summary>
    Session,
}

/// <summary>Who someone is. The digest is the SHA-256 of the secret or the certificate, so nothing here lets anyone in.</summary>
public sealed record Credential(string Name, Role Role, CredentialKind Kind, string Digest, DateTimeOffset CreatedAt)
{
    public DateTimeOffset? ExpiresAt { get; init; }

    public DateTimeOffset? RevokedAt { get; init; }

    public bool IsValidAt(DateTimeOffset now) => RevokedAt is null && !(ExpiresAt <= now);
}
