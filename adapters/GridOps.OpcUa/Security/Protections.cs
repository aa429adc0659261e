using System.Security.Cryptography;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Security;

/// <summary>For the messages that open a channel: always signed with the sender's key and encrypted with the recipient's.</summary>
internal sealed class AsymmetricProtection(SecurityPolicy policy, RSA sender, RSA recipient) : ChunkProtection
{
    protected override int SignatureSize => SecurityPolicy.BlockSize(sender);

    protected override bool Encrypts => true;

    protected override int PlainBlockSize => policy.PlainBlockSize(recipient);

    protected override int CipherBlockSize => SecurityPolicy.BlockSize(recipient);

    protected override byte[] Sign(ReadOnlySpan<byte> data) => policy.Sign(sender, data);

    protected override bool Verify(ReadOnlySpan<byte> data, ReadOnlySpan<byte> signature) => policy.Verify(sender, data, signature);

    protected override byte[] Encrypt(ReadOnlySpan<byte> plain) => policy.Encrypt(recipient, plain.ToArray());

    protected override byte[]? Decrypt(ReadOnlySpan<byte> cipher)
    {
        try
        {
            return policy.Decrypt(recipient, cipher.ToArray());
        }
        catch (CryptographicException)
        {
            return null;
        }
    }
}

/// <summary>For all other messages, with one side's keys derived from the two nonces (OPC 10000-6, 6.7.5).</summary>
internal sealed class SymmetricProtection : ChunkProtection
{
    private const int AesBlockSize = 16;

    private readonly byte[] _signingKey;
    private readonly byte[] _encryptionKey;
    private readonly byte[] _initialVector;

    public SymmetricProtection(SecurityPolicy policy, SecurityMode mode, byte[] senderNonce, byte[] recipientNonce)
    {
        var keys = PSha256(secret: recipientNonce, seed: senderNonce, HMACSHA256.HashSizeInBytes + policy.AesKeyBytes + AesBlockSize);
        _signingKey = keys[..HMACSHA256.HashSizeInBytes];
        _encryptionKey = keys[HMACSHA256.HashSizeInBytes..^AesBlockSize];
        _initialVector = keys[^AesBlockSize..];
        Encrypts = mode == SecurityMode.SignAndEncrypt;
    }

    protected override int SignatureSize => HMACSHA256.HashSizeInBytes;

    protected override bool Encrypts { get; }

    protected override int PlainBlockSize => Encrypts ? AesBlockSize : 1;

    protected override int CipherBlockSize => PlainBlockSize;

    protected override byte[] Sign(ReadOnlySpan<byte> data) => HMACSHA256.HashData(_signingKey, data);

    protected override bool Verify(ReadOnlySpan<byte> data, ReadOnlySpan<byte> signature) =>
        CryptographicOperations.FixedTimeEquals(Sign(data), signature);

    protected override byte[] Encrypt(ReadOnlySpan<byte> plain)
    {
        using var aes = NewAes();
        return aes.EncryptCbc(plain, _initialVector, PaddingMode.None);
    }

    protected override byte[] Decrypt(ReadOnlySpan<byte> cipher)
    {
        using var aes = NewAes();
        return aes.DecryptCbc(cipher, _initialVector, PaddingMode.None);
    }

    /// <summary>P_hash of RFC 5246, section 5.</summary>
    private static byte[] PSha256(byte[] secret, byte[] seed, int length)
    {
        var (output, link) = (new List<byte>(), seed);
        while (output.Count < length)
        {
            link = HMACSHA256.HashData(secret, link);
            output.AddRange(HMACSHA256.HashData(secret, (byte[])[.. link, .. seed]));
        }

        return [.. output.Take(length)];
    }

    private Aes NewAes()
    {
        var aes = Aes.Create();
        aes.Key = _encryptionKey;
        return aes;
    }
}
