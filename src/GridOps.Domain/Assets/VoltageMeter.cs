namespace GridOps.Domain.Assets;

public sealed record VoltageMeter : Asset;
