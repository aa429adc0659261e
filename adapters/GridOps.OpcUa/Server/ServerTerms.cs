using System.Net;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Server;

/// <summary>What a server calls itself, whom it admits, and how much it takes. As they stand they are the simulator's.</summary>
internal sealed record ServerTerms(IPEndPoint Address)
{
    public const string ProductUri = "urn:GridOps";

    public string Name { get; init; } = "GridOps simulator";

    /// <summary>Null for no security at all.</summary>
    public Admission? Admission { get; init; }

    public string ApplicationUri => Admission?.ApplicationUri ?? "urn:GridOps:simulator";

    public TransportLimits Transport { get; init; } = TransportLimits.Own;

    public int MaxConnections { get; init; } = 100;

    public int MaxSessions { get; init; } = 50;

    /// <summary>In one session.</summary>
    public int MaxSubscriptions { get; init; } = 20;

    /// <summary>In one session.</summary>
    public int MaxMonitoredItems { get; init; } = 200_000;

    /// <summary>In one request.</summary>
    public int MaxOperations { get; init; } = 50_000;

    /// <summary>Also the shortest publishing interval.</summary>
    public TimeSpan Tick { get; init; } = TimeSpan.FromMilliseconds(25);
}
