namespace GridOps.Domain.Assets;

/// <summary>Something connected to the network. Its name is unique within the site.</summary>
public abstract record Asset
{
    public required string Name { get; init; }

    public int Bus { get; init; } = 1;
}
