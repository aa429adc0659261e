using System.Security.Cryptography.X509Certificates;

namespace GridOps.OpcUa;

/// <summary>How to reach one endpoint, and what to demand of it.</summary>
public sealed record ConnectionOptions(Uri Url, PkiStore Pki)
{
    public const string Scheme = "opc.tcp";
    public const int DefaultPort = 4840;

    /// <summary>Null for the strongest that the server offers in <see cref="Mode"/>. None is used only where it is named.</summary>
    public SecurityPolicy? Policy { get; init; }

    /// <summary>Does not apply to the policy None.</summary>
    public SecurityMode Mode { get; init; } = SecurityMode.SignAndEncrypt;

    /// <summary>Null for an anonymous session.</summary>
    public UserIdentity? User { get; init; }

    /// <summary>A name in the server's certificate to accept in place of the dialled one, or * for a certificate with no names.</summary>
    public string? CertificateHost { get; init; }

    /// <summary>When set, the certificate that the server presents is added to the trusted folder and reported here.</summary>
    public Action<StoredCertificate>? TrustServer { get; init; }

    /// <summary>For connecting, and for each request.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);

    public TimeSpan TokenLifetime { get; init; } = TimeSpan.FromHours(1);

    /// <summary>How long the server is asked to keep a session, and its notifications, for a client that has gone quiet.</summary>
    public TimeSpan SessionTimeout { get; init; } = TimeSpan.FromMinutes(1);

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Where the server lists its endpoints, if not at <see cref="Url"/>.</summary>
    internal Uri? DiscoveryUrl { get; init; }

    internal bool AllowsUriMismatch { get; init; }

    internal bool AllowsSha1 { get; init; }

    /// <summary>Only ever inside an encrypted channel.</summary>
    internal bool AllowsRsa15Password { get; init; }
}

public abstract class UserIdentity;

public sealed class UserNameIdentity(string name, string password) : UserIdentity
{
    internal string Name { get; } = name;

    internal string Password { get; } = password;
}

/// <param name="certificate">With its private key.</param>
public sealed class CertificateIdentity(X509Certificate2 certificate) : UserIdentity
{
    internal X509Certificate2 Certificate { get; } = certificate;
}
