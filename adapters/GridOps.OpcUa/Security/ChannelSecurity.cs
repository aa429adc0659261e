using System.Security.Cryptography;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Security;

internal sealed record AsymmetricHeader(string? SecurityPolicyUri, byte[]? SenderCertificate, byte[]? ReceiverThumbprint);

/// <summary>The policy, mode and certificates of one channel. They are settled before it opens, and the peer cannot change them.</summary>
internal sealed class ChannelSecurity
{
    private readonly (KeyPair Own, KeyPair Peer)? _keys;

    public ChannelSecurity(SecurityPolicy policy, SecurityMode mode, KeyPair own, KeyPair peer) =>
        (Policy, Mode, _keys) = (policy, mode, (own, peer));

    private ChannelSecurity() => (Policy, Mode) = (SecurityPolicy.None, SecurityMode.None);

    public static ChannelSecurity None { get; } = new();

    public SecurityPolicy Policy { get; }

    public SecurityMode Mode { get; }

    public KeyPair? Own => _keys?.Own;

    public KeyPair? Peer => _keys?.Peer;

    public AsymmetricHeader OwnHeader => new(Policy.Uri, _keys?.Own.Der, _keys?.Peer.Thumbprint);

    public ChunkProtection SendingOpen =>
        _keys is var (own, peer) ? new AsymmetricProtection(Policy, own.Key, peer.Key) : ChunkProtection.None;

    public ChunkProtection ReceivingOpen(AsymmetricHeader header)
    {
        if (header.SecurityPolicyUri != Policy.Uri)
        {
            throw new UaException(StatusCode.BadSecurityPolicyRejected, $"The other side does not use the security policy {Policy}");
        }

        if (_keys is not var (own, peer))
        {
            return ChunkProtection.None;
        }

        return peer.Leads(header.SenderCertificate) && own.Thumbprint.AsSpan().SequenceEqual(header.ReceiverThumbprint)
            ? new AsymmetricProtection(Policy, peer.Key, own.Key)
            : throw new UaException(StatusCode.BadSecurityChecksFailed, "The channel was opened with other certificates than those agreed");
    }

    public byte[] NewNonce() => _keys is null ? [] : RandomNumberGenerator.GetBytes(SecurityPolicy.NonceSize);

    public ChannelToken Token(ChannelSecurityToken issued, byte[] ownNonce, byte[]? peerNonce)
    {
        var lifetime = TimeSpan.FromMilliseconds(issued.RevisedLifetime);
        if (_keys is null)
        {
            return new ChannelToken(issued.TokenId, lifetime, ChunkProtection.None, ChunkProtection.None);
        }

        // With our own nonce sent back, both directions would have the same keys.
        if (peerNonce is not { Length: SecurityPolicy.NonceSize } || !Nonces.IsFresh(peerNonce, ownNonce))
        {
            throw new UaException(StatusCode.BadNonceInvalid, "The other side's channel nonce is not 32 fresh random bytes");
        }

        return new ChannelToken(
            issued.TokenId,
            lifetime,
            new SymmetricProtection(Policy, Mode, ownNonce, peerNonce),
            new SymmetricProtection(Policy, Mode, peerNonce, ownNonce)
        );
    }
}

internal static class Nonces
{
    /// <summary>Long enough, not one byte repeated, and not the one before.</summary>
    public static bool IsFresh(byte[]? nonce, byte[]? previous) =>
        nonce is { Length: >= SecurityPolicy.NonceSize }
        && nonce.AsSpan().ContainsAnyExcept(nonce[0])
        && !nonce.AsSpan().SequenceEqual(previous);
}
