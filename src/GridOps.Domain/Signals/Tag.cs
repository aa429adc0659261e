namespace GridOps.Domain.Signals;

/// <summary>Where a signal lives in the field, and how its raw value maps to GridOps's units and signs.</summary>
public sealed record Tag(Signal Signal, string Server, string Node, double Scale = 1, double Offset = 0, int Sign = 1)
{
    public double FromRaw(double raw) => Sign * ((raw * Scale) + Offset);

    public double ToRaw(double value) => ((Sign * value) - Offset) / Scale;
}

/// <summary>An OPC UA server that holds some of the site's tags.</summary>
public sealed record FieldServer(string Name, Uri Url)
{
    /// <summary>How often the server is asked to report changes. Zero asks for its fastest rate.</summary>
    public TimeSpan PublishInterval { get; init; } = TimeSpan.FromMilliseconds(250);
}
