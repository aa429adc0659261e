using System.Security.Cryptography;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa;

public enum SecurityMode
{
    None = 1,
    Sign = 2,
    SignAndEncrypt = 3,
}

/// <summary>A set of algorithms from OPC 10000-7. All sign chunks with HMAC-SHA256 and derive their keys with P_SHA256.</summary>
public sealed class SecurityPolicy
{
    internal const int NonceSize = 32;
    internal const int MinKeyBits = 2048;
    internal const int MaxKeyBits = 4096;

    private readonly bool _usesPss;

    private SecurityPolicy(string name, int aesKeyBytes, bool usesPss) => (Name, AesKeyBytes, _usesPss) = (name, aesKeyBytes, usesPss);

    public static SecurityPolicy None { get; } = new("None", 0, false);

    /// <summary>Strongest first. The policies built on SHA-1 are deprecated by the standard and left out.</summary>
    public static IReadOnlyList<SecurityPolicy> Secure { get; } =
    [new("Aes256_Sha256_RsaPss", 32, true), new("Basic256Sha256", 32, false), new("Aes128_Sha256_RsaOaep", 16, false)];

    public string Name { get; }

    internal string Uri => $"http://opcfoundation.org/UA/SecurityPolicy#{Name}";

    internal int AesKeyBytes { get; }

    internal string EncryptionUri =>
        _usesPss ? "http://opcfoundation.org/UA/security/rsa-oaep-sha2-256" : "http://www.w3.org/2001/04/xmlenc#rsa-oaep";

    private string SignatureUri =>
        _usesPss ? "http://opcfoundation.org/UA/security/rsa-pss-sha2-256" : "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256";

    private RSASignaturePadding SignaturePadding => _usesPss ? RSASignaturePadding.Pss : RSASignaturePadding.Pkcs1;

    private RSAEncryptionPadding EncryptionPadding => _usesPss ? RSAEncryptionPadding.OaepSHA256 : RSAEncryptionPadding.OaepSHA1;

    /// <summary>By name, in any case; null where there is none.</summary>
    public static SecurityPolicy? Named(string name) =>
        Secure.Append(None).FirstOrDefault(policy => policy.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public override string ToString() => Name;

    /// <summary>Servers often name the old Basic256 for passwords, which encrypts them exactly as Basic256Sha256 does.</summary>
    internal static SecurityPolicy? ForUserToken(string uri, UserTokenType type) =>
        Secure.Append(None).FirstOrDefault(policy => policy.Uri == uri || (type == UserTokenType.UserName && policy.Uri == $"{uri}Sha256"));

    internal static int BlockSize(RSA key) => (key.KeySize + 7) / 8;

    /// <summary>OAEP takes two hashes and two bytes from each block.</summary>
    internal int PlainBlockSize(RSA key) => BlockSize(key) - 2 - (2 * (_usesPss ? SHA256.HashSizeInBytes : SHA1.HashSizeInBytes));

    internal byte[] Sign(RSA key, ReadOnlySpan<byte> data) => key.SignData(data, HashAlgorithmName.SHA256, SignaturePadding);

    internal SignatureData Prove(RSA key, ReadOnlySpan<byte> data) => new(SignatureUri, Sign(key, data));

    internal bool Verify(RSA key, ReadOnlySpan<byte> data, ReadOnlySpan<byte> signature) =>
        key.VerifyData(data, signature, HashAlgorithmName.SHA256, SignaturePadding);

    internal byte[] Encrypt(RSA key, byte[] plain) =>
        [.. plain.Chunk(PlainBlockSize(key)).SelectMany(block => key.Encrypt(block, EncryptionPadding))];

    internal byte[] Decrypt(RSA key, byte[] cipher) =>
        [.. cipher.Chunk(BlockSize(key)).SelectMany(block => key.Decrypt(block, EncryptionPadding))];
}
