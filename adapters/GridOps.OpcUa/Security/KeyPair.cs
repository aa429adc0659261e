using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GridOps.OpcUa.Security;

/// <summary>A certificate and its RSA key, which is the private one where the certificate has it.</summary>
internal sealed class KeyPair
{
    public KeyPair(X509Certificate2 certificate)
    {
        (Certificate, Der, Thumbprint) = (certificate, certificate.RawData, certificate.GetCertHash());
        Key = (certificate.HasPrivateKey ? certificate.GetRSAPrivateKey() : certificate.GetRSAPublicKey())
            is { KeySize: >= SecurityPolicy.MinKeyBits and <= SecurityPolicy.MaxKeyBits } key
            ? key
            : throw new UaException(
                StatusCode.BadCertificatePolicyCheckFailed,
                $"The certificate {certificate.Subject} needs an RSA key of 2048 to 4096 bits"
            );
    }

    public X509Certificate2 Certificate { get; }

    public byte[] Der { get; }

    /// <summary>SHA-1, as the protocol has it. It names a certificate; trust compares whole certificates.</summary>
    public byte[] Thumbprint { get; }

    public RSA Key { get; }

    /// <summary>Whether a chain, as the protocol sends one, begins with this certificate.</summary>
    public bool Leads(byte[]? chain) => chain.AsSpan().StartsWith(Der);
}
