using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GridOps.Interop;

/// <summary>Certificates for servers, users and authorities, each with its private key.</summary>
internal static class Certificates
{
    public const string ServerUri = "urn:test:server";

    public static X509Certificate2 Application(
        int bits = 2048,
        string host = "127.0.0.1",
        X509Certificate2? issuer = null,
        bool mayServe = true
    )
    {
        var names = new SubjectAlternativeNameBuilder();
        names.AddUri(new Uri(ServerUri));
        if (IPAddress.TryParse(host, out var address))
        {
            names.AddIpAddress(address);
        }
        else
        {
            names.AddDnsName(host);
        }

        var usage =
            X509KeyUsageFlags.DigitalSignature
            | X509KeyUsageFlags.NonRepudiation
            | X509KeyUsageFlags.KeyEncipherment
            | X509KeyUsageFlags.DataEncipherment
            | (issuer is null ? X509KeyUsageFlags.KeyCertSign : 0);
        OidCollection purposes = mayServe ? [new Oid("1.3.6.1.5.5.7.3.1"), new Oid("1.3.6.1.5.5.7.3.2")] : [new Oid("1.3.6.1.5.5.7.3.2")];
        return Issue(
            "Application",
            bits,
            days: 30,
            issuer,
            names.Build(),
            X509BasicConstraintsExtension.CreateForEndEntity(),
            new X509KeyUsageExtension(usage, critical: true),
            new X509EnhancedKeyUsageExtension(purposes, critical: false)
        );
    }

    /// <summary>The same, self-signed with SHA-1, which .NET does not do by itself.</summary>
    public static X509Certificate2 WithSha1(X509Certificate2 like)
    {
        var key = like.GetRSAPrivateKey()!;
        var request = new CertificateRequest(like.SubjectName, key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        like.Extensions.ToList().ForEach(request.CertificateExtensions.Add);
        return request.Create(like.SubjectName, new Sha1Signer(key), like.NotBefore, like.NotAfter, [1, 2, 3]).CopyWithPrivateKey(key);
    }

    public static X509Certificate2 Authority(string name, X509Certificate2? issuer = null) =>
        Issue(
            name,
            2048,
            days: issuer is null ? 300 : 200,
            issuer,
            X509BasicConstraintsExtension.CreateForCertificateAuthority(),
            new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign, critical: true)
        );

    /// <summary>It is current for ten days.</summary>
    public static byte[] RevocationList(X509Certificate2 issuer, params X509Certificate2[] revoked)
    {
        var list = new CertificateRevocationListBuilder();
        Array.ForEach(revoked, certificate => list.AddEntry(certificate));
        return list.Build(issuer, 1, DateTimeOffset.UtcNow.AddDays(10), HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
    }

    private static X509Certificate2 Issue(string name, int bits, int days, X509Certificate2? issuer, params X509Extension[] extensions)
    {
        var key = RSA.Create(bits);
        var request = new CertificateRequest($"CN={name}, O=Test", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var keyId = new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false);
        var issuerId = issuer is null
            ? X509AuthorityKeyIdentifierExtension.CreateFromSubjectKeyIdentifier(keyId)
            : X509AuthorityKeyIdentifierExtension.CreateFromCertificate(issuer, includeKeyIdentifier: true, includeIssuerAndSerial: false);
        Array.ForEach([.. extensions, keyId, issuerId], request.CertificateExtensions.Add);
        var (from, to) = (DateTimeOffset.UtcNow.AddHours(-1), DateTimeOffset.UtcNow.AddDays(days));
        return issuer is null
            ? request.CreateSelfSigned(from, to)
            : request.Create(issuer, from, to, RandomNumberGenerator.GetBytes(12)).CopyWithPrivateKey(key);
    }

    private sealed class Sha1Signer(RSA key) : X509SignatureGenerator
    {
        public override byte[] GetSignatureAlgorithmIdentifier(HashAlgorithmName hashAlgorithm) =>
            Convert.FromHexString("300D06092A864886F70D0101050500");

        public override byte[] SignData(byte[] data, HashAlgorithmName hashAlgorithm) =>
            key.SignData(data, HashAlgorithmName.SHA1, RSASignaturePadding.Pkcs1);

        protected override PublicKey BuildPublicKey() => new(key);
    }
}
