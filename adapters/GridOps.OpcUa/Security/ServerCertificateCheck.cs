using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Security;

/// <summary>The steps of OPC 10000-4, 6.1.3, which decide whether a server is who it says it is.</summary>
internal sealed class ServerCertificateCheck(ConnectionOptions options, EndpointDescription endpoint)
{
    /// <summary>MD5 and SHA-1 with RSA.</summary>
    private static readonly string[] WeakSignatures = ["1.2.840.113549.1.1.4", "1.2.840.113549.1.1.5"];

    private readonly DateTimeOffset _now = options.Clock.GetUtcNow();

    public KeyPair Run()
    {
        try
        {
            var presented = CertificateFiles.SplitChain(endpoint.ServerCertificate ?? []);
            var server = new KeyPair(presented[0]);
            options.TrustServer?.Invoke(options.Pki.Trust(server.Certificate));
            var chain = TrustedChain(presented);
            for (var index = 0; index < chain.Count; index++)
            {
                CheckLink(chain[index], chain.ElementAtOrDefault(index + 1), isServer: index == 0);
            }

            CheckNames(server.Certificate);
            CheckUsage(server.Certificate);
            return server;
        }
        catch (Exception error) when (error is CryptographicException or AsnContentException)
        {
            throw new UaException(StatusCode.BadCertificateInvalid, "The server's certificate is missing or cannot be read", error);
        }
    }

    private static void Require(bool holds, StatusCode status, string otherwise)
    {
        if (!holds)
        {
            throw new UaException(status, otherwise);
        }
    }

    private static void CheckUsage(X509Certificate2 server)
    {
        var maySign = server
            .Extensions.OfType<X509KeyUsageExtension>()
            .All(use => use.KeyUsages.HasFlag(X509KeyUsageFlags.DigitalSignature));
        var mayServe = server
            .Extensions.OfType<X509EnhancedKeyUsageExtension>()
            .All(use => use.EnhancedKeyUsages[ApplicationCertificate.ServerAuthentication] is not null);
        Require(
            maySign && mayServe,
            StatusCode.BadCertificateUseNotAllowed,
            "The server's certificate is not one for a server to sign with"
        );
    }

    /// <summary>Issuers that the server sends, or that lie in the issuers folder, complete a chain. Only the trusted folder gives trust.</summary>
    private List<X509Certificate2> TrustedChain(List<X509Certificate2> presented)
    {
        var trusted = options.Pki.List(PkiFolder.Trusted).Select(each => each.Certificate).ToList();
        X509Certificate2[] known = [.. presented, .. trusted, .. options.Pki.List(PkiFolder.Issuers).Select(each => each.Certificate)];
        using var builder = new X509Chain();
        builder.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        builder.ChainPolicy.CustomTrustStore.AddRange(known.Where(each => each.Subject == each.Issuer).ToArray());
        builder.ChainPolicy.ExtraStore.AddRange(known);
        builder.ChainPolicy.DisableCertificateDownloads = true;
        builder.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        builder.ChainPolicy.VerificationTime = _now.UtcDateTime;
        builder.Build(presented[0]);

        var chain = builder.ChainElements.Select(element => element.Certificate).ToList();
        if (!chain.Any(link => trusted.Any(link.IsSameAs)))
        {
            throw new UaException(
                StatusCode.BadCertificateUntrusted,
                $"The server's certificate is not trusted, and was put in the rejected folder. If its thumbprint is the one that the "
                    + $"server's owner gives you, run: {options.Pki.Reject(presented[0])} "
            );
        }

        var faults =
            builder.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, each) => all | each.Status)
            & ~X509ChainStatusFlags.NotTimeValid;
        Require(
            !faults.HasFlag(X509ChainStatusFlags.PartialChain),
            StatusCode.BadCertificateChainIncomplete,
            $"The server's chain lacks the certificate of {chain[^1].Issuer}. Put it in {Path.Combine(options.Pki.Root, "issuers", "certs")}"
        );
        Require(faults == X509ChainStatusFlags.NoError, StatusCode.BadCertificateInvalid, $"The server's chain is not sound: {faults}");
        return chain;
    }

    private void CheckLink(X509Certificate2 certificate, X509Certificate2? issuer, bool isServer)
    {
        var name = isServer ? "The server's certificate" : $"The certificate of the issuer {certificate.Subject}";
        Require(
            certificate.IsValidAt(_now),
            isServer ? StatusCode.BadCertificateTimeInvalid : StatusCode.BadCertificateIssuerTimeInvalid,
            $"{name} is {certificate.Validity()} only"
        );
        if (issuer is null && !isServer)
        {
            return;
        }

        using var issuerKey = (issuer ?? certificate).GetRSAPublicKey();
        Require(
            !WeakSignatures.Contains(certificate.SignatureAlgorithm.Value) && issuerKey?.KeySize >= SecurityPolicy.MinKeyBits,
            StatusCode.BadCertificatePolicyCheckFailed,
            $"{name} must be signed with SHA-256 or better, by an RSA key of at least 2048 bits"
        );
        if (issuer is null)
        {
            return;
        }

        var lists = options.Pki.RevocationLists().Where(list => list.IsSignedBy(issuer)).ToList();
        Require(
            !lists.Any(list => list.Revokes(certificate)),
            isServer ? StatusCode.BadCertificateRevoked : StatusCode.BadCertificateIssuerRevoked,
            $"{name} has been revoked"
        );
        Require(
            lists.Any(list => _now <= list.NextUpdate),
            isServer ? StatusCode.BadCertificateRevocationUnknown : StatusCode.BadCertificateIssuerRevocationUnknown,
            $"There is no current revocation list of {issuer.Subject}. Put one in {Path.Combine(options.Pki.Root, "issuers", "crl")}"
        );
    }

    private void CheckNames(X509Certificate2 server)
    {
        Require(
            server.ApplicationUris().Contains(endpoint.Server.ApplicationUri ?? ""),
            StatusCode.BadCertificateUriInvalid,
            $"The server calls itself {endpoint.Server.ApplicationUri}, but its certificate is for {string.Join(", ", server.ApplicationUris())}"
        );

        var host = options.CertificateHost ?? options.Url.IdnHost;
        Require(
            options.CertificateHost == "*" || server.Hosts().Contains(host, StringComparer.OrdinalIgnoreCase),
            StatusCode.BadCertificateHostNameInvalid,
            $"The server's certificate is for [{string.Join(", ", server.Hosts())}], not {host}. If this is the right server, name one "
                + "of those, or *, with certificate_host in the site file, or with --certificate-host"
        );
    }
}
