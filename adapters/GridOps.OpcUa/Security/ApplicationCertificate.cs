using System.Formats.Asn1;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GridOps.OpcUa.Security;

/// <summary>What OPC 10000-6, 6.2.2 adds to an X.509 certificate.</summary>
internal static class ApplicationCertificate
{
    public const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";

    public const string ClientAuthentication = "1.3.6.1.5.5.7.3.2";
    private const string AlternativeNames = "2.5.29.17";
    private static readonly Asn1Tag UriName = new(TagClass.ContextSpecific, 6);

    public static string DefaultUri => $"urn:{Host}:GridOps";

    private static string Host => string.Concat(Dns.GetHostName().Select(c => char.IsAsciiLetterOrDigit(c) || c == '.' ? c : '-'));

    public static X509Certificate2 Create(RSA key, DateTimeOffset now)
    {
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName("GridOps");
        subject.AddOrganizationName("GridOps");
        subject.AddDomainComponent(Host);
        var names = new SubjectAlternativeNameBuilder();
        names.AddUri(new Uri(DefaultUri));
        names.AddDnsName(Host);

        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var keyId = new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false);
        const X509KeyUsageFlags Usage =
            X509KeyUsageFlags.DigitalSignature
            | X509KeyUsageFlags.NonRepudiation
            | X509KeyUsageFlags.KeyEncipherment
            | X509KeyUsageFlags.DataEncipherment
            | X509KeyUsageFlags.KeyCertSign;
        X509Extension[] extensions =
        [
            names.Build(),
            keyId,
            X509AuthorityKeyIdentifierExtension.CreateFromSubjectKeyIdentifier(keyId),
            X509BasicConstraintsExtension.CreateForEndEntity(critical: true),
            new X509KeyUsageExtension(Usage, critical: true),
            new X509EnhancedKeyUsageExtension([new Oid(ClientAuthentication), new Oid(ServerAuthentication)], critical: false),
        ];
        Array.ForEach(extensions, request.CertificateExtensions.Add);

        // From yesterday, for servers whose clocks run behind.
        return request.CreateSelfSigned(now.AddDays(-1), now.AddYears(10));
    }

    /// <summary>The URIs among the subject's alternative names.</summary>
    public static List<string> ApplicationUris(this X509Certificate2 certificate)
    {
        var uris = new List<string>();
        var names = certificate.Extensions[AlternativeNames] is { } extension
            ? new AsnReader(extension.RawData, AsnEncodingRules.BER).ReadSequence()
            : null;
        while (names is { HasData: true })
        {
            if (names.PeekTag().HasSameClassAndValue(UriName))
            {
                uris.Add(names.ReadCharacterString(UniversalTagNumber.IA5String, UriName));
            }
            else
            {
                names.ReadEncodedValue();
            }
        }

        return uris;
    }

    public static IEnumerable<string> Hosts(this X509Certificate2 certificate) =>
        certificate
            .Extensions.OfType<X509SubjectAlternativeNameExtension>()
            .SelectMany(names => names.EnumerateDnsNames().Concat(names.EnumerateIPAddresses().Select(address => address.ToString())));

    public static bool IsSameAs(this X509Certificate2 certificate, X509Certificate2 other) =>
        certificate.RawDataMemory.Span.SequenceEqual(other.RawDataMemory.Span);

    public static bool IsValidAt(this X509Certificate2 certificate, DateTimeOffset now) =>
        certificate.NotBefore <= now && now <= certificate.NotAfter;

    public static string Validity(this X509Certificate2 certificate) =>
        Invariant($"valid from {certificate.NotBefore.ToUniversalTime():u} to {certificate.NotAfter.ToUniversalTime():u}");
}
