using System.Text.Json.Serialization;

namespace GridOps.Domain.Signals;

/// <summary>How a Modbus server is polled.</summary>
internal sealed record ModbusTerms
{
    /// <summary>Of the tags that name none.</summary>
    public int Unit { get; init; } = 1;

    /// <summary>In one read.</summary>
    public int MaxRegisters { get; init; } = 125;

    /// <summary>A read may span so many registers that no tag needs.</summary>
    public int MaxGap { get; init; } = 16;

    /// <summary>Between an answer and the next request.</summary>
    public TimeSpan Pause { get; init; }
}

/// <summary>An OPC UA or Modbus server, or a gateway, that holds some of the site's tags.</summary>
public sealed record FieldServer(string Name, FieldEndpoint Endpoint)
{
    internal const string OpcUaScheme = "opc.tcp";
    internal const string ModbusScheme = "modbus";
    internal const string GatewayScheme = "gateway";

    /// <summary>Another way to the same tags, for when the one in use fails.</summary>
    public FieldEndpoint? Backup { get; init; }

    /// <summary>A policy's name, or "none". Null for the strongest that the server offers.</summary>
    public string? SecurityPolicy { get; init; }

    public bool SignOnly { get; init; }

    /// <summary>Null for an anonymous session.</summary>
    public FieldUser? User { get; init; }

    /// <summary>The node that GridOps changes for as long as its setpoints hold; null for none.</summary>
    public string? HeartbeatNode { get; init; }

    /// <summary>The node that gets the leadership number with every write; null for none.</summary>
    public string? LeadershipNode { get; init; }

    /// <summary>The node that gets the time after which a write is void, with every write; null for none.</summary>
    public string? ExpiryNode { get; init; }

    /// <summary>How often the server is asked to report changes.</summary>
    public TimeSpan PublishInterval { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>How long the server may take to answer.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);

    internal static TimeSpan UsualReadBackTime { get; } = TimeSpan.FromSeconds(2);

    /// <summary>How long a setpoint's tag may take to show what was written to it.</summary>
    [JsonInclude]
    internal TimeSpan ReadBackTime { get; init; } = UsualReadBackTime;

    /// <summary>Where an OPC UA server lists its endpoints, if not at its own URL.</summary>
    [JsonInclude]
    internal Uri? DiscoveryUrl { get; init; }

    [JsonInclude]
    internal Waivers Waivers { get; init; }

    /// <summary>Null unless it is a Modbus server.</summary>
    [JsonInclude]
    internal ModbusTerms? Modbus { get; init; }

    internal bool IsGateway => Endpoint.Url.Scheme == GatewayScheme;

    /// <summary>A client that dials GridOps. Its heartbeat is the message that renews its setpoints.</summary>
    internal static FieldServer Gateway(string name) =>
        new(name, new FieldEndpoint(new Uri($"{GatewayScheme}:"))) { HeartbeatNode = "renewal" };

    /// <summary>A gateway takes setpoints by their names, in GridOps's own units.</summary>
    internal Tag GatewayTag(Signal setpoint) => new(setpoint, Name, $"{setpoint}");

    /// <summary>The same as <see cref="OwnNodes"/>. On Modbus, those of the fence take two registers each.</summary>
    internal IEnumerable<(string Key, Point Point)> OwnPoints =>
        OwnNodes.Select(each =>
            (each.Key, new Point(each.Node) { Type = Modbus is null || each.Node == HeartbeatNode ? null : WordType.Uint32 })
        );

    /// <summary>Those that GridOps writes and that belong to no asset, by their keys in the site file.</summary>
    public IEnumerable<(string Key, string Node)> OwnNodes =>
        from each in new (string Key, string? Node)[]
        {
            ("heartbeat", HeartbeatNode),
            ("fence.leadership", LeadershipNode),
            ("fence.expiry", ExpiryNode),
        }
        where each.Node is not null
        select (each.Key, each.Node);
}

/// <param name="Url">The address to dial.</param>
/// <param name="CertificateHost">A name in the server's certificate to accept in place of the dialled one.</param>
public sealed record FieldEndpoint(Uri Url, string? CertificateHost = null);

/// <summary>Who GridOps is to a server. It says where the secret is kept, and never holds it.</summary>
public abstract record FieldUser;

/// <summary>With either the environment variable or the full path of the file that holds the password.</summary>
public sealed record PasswordUser(string Name, string? PasswordVariable, string? PasswordFile) : FieldUser;

public sealed record CertificateUser(string CertificateFile, string KeyFile) : FieldUser;
