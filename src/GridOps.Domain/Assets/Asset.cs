namespace GridOps.Domain.Assets;

/// <summary>Something connected to the network. Its name is unique within the site.</summary>
public abstract record Asset
{
    public required string Name { get; init; }

    public int Bus { get; init; } = 1;

    /// <summary>Reactive power that is pinned, so that Volt/VAR cannot move it. No site file gives it.</summary>
    public double? PinnedMvar { get; init; }
}
