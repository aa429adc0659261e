using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

// Values of the server's nodes: OPC 10000-5, 12.4 and 12.10, and OPC 10000-8, 5.6.

[EncodingId(864)]
internal sealed record ServerStatus(
    DateTimeOffset StartTime,
    DateTimeOffset CurrentTime,
    int State,
    BuildInfo BuildInfo,
    uint SecondsTillShutdown,
    LocalizedText ShutdownReason
);

internal sealed record BuildInfo(
    string? ProductUri,
    string? ManufacturerName,
    string? ProductName,
    string? SoftwareVersion,
    string? BuildNumber,
    DateTimeOffset BuildDate
);

[EncodingId(886)]
internal sealed record ValueRange(double Low, double High);

[EncodingId(889)]
internal sealed record EngineeringUnit(string? NamespaceUri, int UnitId, LocalizedText DisplayName, LocalizedText Description)
{
    /// <summary>By its common code in UNECE Recommendation 20, whose letters are the bytes of its id.</summary>
    public static EngineeringUnit Of(string code, string symbol, string name) =>
        new(
            "http://www.opcfoundation.org/UA/units/un/cefact",
            code.Aggregate(0, (id, letter) => (id << 8) | letter),
            new(symbol),
            new(name)
        );
}
