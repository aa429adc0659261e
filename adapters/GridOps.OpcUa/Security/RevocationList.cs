using System.Formats.Asn1;
using System.Numerics;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace GridOps.OpcUa.Security;

/// <summary>A certificate revocation list (RFC 5280, section 5). .NET's own chain check cannot take one from a file.</summary>
internal sealed class RevocationList
{
    private static readonly Dictionary<string, HashAlgorithmName> RsaSignatures = new()
    {
        ["1.2.840.113549.1.1.11"] = HashAlgorithmName.SHA256,
        ["1.2.840.113549.1.1.12"] = HashAlgorithmName.SHA384,
        ["1.2.840.113549.1.1.13"] = HashAlgorithmName.SHA512,
    };

    private readonly ReadOnlyMemory<byte> _signed;
    private readonly string _algorithm;
    private readonly byte[] _signature;
    private readonly HashSet<BigInteger> _serialNumbers = [];

    private RevocationList(byte[] der)
    {
        var list = new AsnReader(der, AsnEncodingRules.DER).ReadSequence();
        _signed = list.PeekEncodedValue();
        var fields = list.ReadSequence();
        _algorithm = list.ReadSequence().ReadObjectIdentifier();
        _signature = list.ReadBitString(out _);

        // The version, the algorithm again, the issuer's name and the time of issue. The signature says who issued it.
        _ = fields.PeekTag() == Asn1Tag.Integer ? fields.ReadInteger() : 0;
        fields.ReadSequence();
        fields.ReadSequence();
        ReadTime(fields);
        NextUpdate = ReadTime(fields) ?? DateTimeOffset.MaxValue;
        var entries = fields.HasData && fields.PeekTag() == Asn1Tag.Sequence ? fields.ReadSequence() : null;
        while (entries is { HasData: true })
        {
            _serialNumbers.Add(entries.ReadSequence().ReadInteger());
        }
    }

    public DateTimeOffset NextUpdate { get; }

    public static RevocationList Read(string path) =>
        CertificateFiles.Load(path, "a revocation list", () => new RevocationList(CertificateFiles.DerBlocks(path, "X509 CRL")[0]));

    public bool IsSignedBy(X509Certificate2 issuer)
    {
        using var key = issuer.GetRSAPublicKey();
        return key is not null
            && RsaSignatures.TryGetValue(_algorithm, out var hash)
            && key.VerifyData(_signed.Span, _signature, hash, RSASignaturePadding.Pkcs1);
    }

    public bool Revokes(X509Certificate2 certificate) =>
        _serialNumbers.Contains(new BigInteger(certificate.SerialNumberBytes.Span, isBigEndian: true));

    private static DateTimeOffset? ReadTime(AsnReader fields) =>
        !fields.HasData ? null
        : fields.PeekTag() == Asn1Tag.UtcTime ? fields.ReadUtcTime()
        : fields.PeekTag() == Asn1Tag.GeneralizedTime ? fields.ReadGeneralizedTime()
        : null;
}
