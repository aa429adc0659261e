using GridOps.Operations.Access;

namespace GridOps.Api.Access;

/// <summary>The least role for an endpoint. That of a method counts before that of its class, and one with none is for admins alone.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
public sealed class NeedsAttribute(Role role) : Attribute
{
    public Role Role => role;

    /// <summary>It is no command, and has the rate limit of reads although a viewer may not call it.</summary>
    public bool IsData { get; init; }
}

/// <summary>Marks liveness, which is all that is open.</summary>
internal sealed class OpenToAll;
