using System.Security.Cryptography.X509Certificates;

namespace GridOps.OpcUa.Security;

/// <summary>The steps of OPC 10000-4, 6.1.3 that are the same for a client's certificate and a server's.</summary>
/// <param name="pki">What is trusted.</param>
/// <param name="now">By which certificates and revocation lists must be valid.</param>
/// <param name="side">"client" or "server", for the messages.</param>
internal sealed class ChainCheck(PkiStore pki, DateTimeOffset now, string side)
{
    private const string Md5 = "1.2.840.113549.1.1.4";
    private const string Sha1 = "1.2.840.113549.1.1.5";

    public bool AllowsSha1 { get; init; }

    /// <param name="presented">The application's own, and then any issuers.</param>
    public void Run(List<X509Certificate2> presented)
    {
        var chain = TrustedChain(presented);
        for (var index = 0; index < chain.Count; index++)
        {
            CheckLink(chain[index], chain.ElementAtOrDefault(index + 1), isOwn: index == 0);
        }
    }

    public static void Require(bool holds, StatusCode status, string otherwise)
    {
        if (!holds)
        {
            throw new UaException(status, otherwise);
        }
    }

    public void CheckUsage(X509Certificate2 own, string purpose)
    {
        var maySign = own
            .Extensions.OfType<X509KeyUsageExtension>()
            .All(use => use.KeyUsages.HasFlag(X509KeyUsageFlags.DigitalSignature));
        var suits = own
            .Extensions.OfType<X509EnhancedKeyUsageExtension>()
            .All(use => use.EnhancedKeyUsages[purpose] is not null);
        Require(
            maySign && suits,
            StatusCode.BadCertificateUseNotAllowed,
            $"The {side}'s certificate is not one for a {side} to sign with"
        );
    }

    /// <summary>
    /// Issuers that the server sends, or that lie in the issuers folder, complete a chain. Only the trusted folder gives trust.
    /// </summary>
    private List<X509Certificate2> TrustedChain(List<X509Certificate2> presented)
    {
        var trusted = pki.List(PkiFolder.Trusted).Select(each => each.Certificate).ToList();
        X509Certificate2[] known = [.. presented, .. trusted, .. pki.List(PkiFolder.Issuers).Select(each => each.Certificate)];
        using var builder = new X509Chain();
        builder.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        builder.ChainPolicy.CustomTrustStore.AddRange(known.Where(each => each.Subject == each.Issuer).ToArray());
        builder.ChainPolicy.ExtraStore.AddRange(known);
        builder.ChainPolicy.DisableCertificateDownloads = true;
        builder.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        builder.ChainPolicy.VerificationTime = now.UtcDateTime;
        builder.Build(presented[0]);

        var chain = builder.ChainElements.Select(element => element.Certificate).ToList();
        if (!chain.Any(link => trusted.Any(link.IsSameAs)))
        {
            throw new UaException(
                StatusCode.BadCertificateUntrusted,
                $"The {side}'s certificate is not trusted, and was put in the rejected folder. If its thumbprint is the one that the "
                    + $"{side}'s owner gives you, run: {pki.Reject(presented[0])} "
            );
        }

        var faults =
            builder.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, each) => all | each.Status)
            & ~(X509ChainStatusFlags.NotTimeValid | X509ChainStatusFlags.HasWeakSignature);
        Require(
            !faults.HasFlag(X509ChainStatusFlags.PartialChain),
            StatusCode.BadCertificateChainIncomplete,
            $"The {side}'s chain lacks the certificate of {chain[^1].Issuer}. Put it in {Path.Combine(pki.Root, "issuers", "certs")}"
        );
        Require(faults == X509ChainStatusFlags.NoError, StatusCode.BadCertificateInvalid, $"The {side}'s chain is not sound: {faults}");
        return chain;
    }

    private void CheckLink(X509Certificate2 certificate, X509Certificate2? issuer, bool isOwn)
    {
        var name = isOwn ? $"The {side}'s certificate" : $"The certificate of the issuer {certificate.Subject}";
        Require(
            certificate.IsValidAt(now),
            isOwn ? StatusCode.BadCertificateTimeInvalid : StatusCode.BadCertificateIssuerTimeInvalid,
            $"{name} is {certificate.Validity()} only"
        );
        if (issuer is null && !isOwn)
        {
            return;
        }

        var signature = certificate.SignatureAlgorithm.Value;
        using var issuerKey = (issuer ?? certificate).GetRSAPublicKey();
        Require(
            signature != Md5 && (signature != Sha1 || AllowsSha1) && issuerKey?.KeySize >= SecurityPolicy.MinKeyBits,
            StatusCode.BadCertificatePolicyCheckFailed,
            $"{name} must be signed with SHA-256 or better, by an RSA key of at least 2048 bits"
                + (signature == Sha1 && side == "server" ? ". If its owner cannot replace it, allow sha1_certificate" : "")
        );
        if (issuer is null)
        {
            return;
        }

        var lists = pki.RevocationLists().Where(list => list.IsSignedBy(issuer)).ToList();
        Require(
            !lists.Any(list => list.Revokes(certificate)),
            isOwn ? StatusCode.BadCertificateRevoked : StatusCode.BadCertificateIssuerRevoked,
            $"{name} has been revoked"
        );
        Require(
            lists.Any(list => now <= list.NextUpdate),
            isOwn ? StatusCode.BadCertificateRevocationUnknown : StatusCode.BadCertificateIssuerRevocationUnknown,
            $"There is no current revocation list of {issuer.Subject}. Put one in {Path.Combine(pki.Root, "issuers", "crl")}"
        );
    }
}
