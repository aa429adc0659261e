using System.Text.Json.Serialization;

namespace GridOps.Domain.Signals;

/// <summary>An OPC UA server that holds some of the site's tags.</summary>
public sealed record FieldServer(string Name, FieldEndpoint Endpoint)
{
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
