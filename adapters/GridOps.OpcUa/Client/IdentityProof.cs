using System.Security.Cryptography;
using System.Text;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;

namespace GridOps.OpcUa.Client;

/// <summary>The user's token for ActivateSession, and the signature that goes with it (OPC 10000-4, 7.41).</summary>
internal sealed record IdentityProof(ExtensionObject Token, SignatureData Signature)
{
    private const string Basic128Rsa15 = "http://opcfoundation.org/UA/SecurityPolicy#Basic128Rsa15";
    private const int Pkcs1Overhead = 11;

    public static IdentityProof Of(UserIdentity? user, EndpointChoice choice, byte[] serverNonce)
    {
        var type = user switch
        {
            null => UserTokenType.Anonymous,
            UserNameIdentity => UserTokenType.UserName,
            _ => UserTokenType.Certificate,
        };
        var offers = choice.Endpoint.UserIdentityTokens.Where(offer => offer.TokenType == type).ToList();
        if (offers.Count == 0)
        {
            var accepted = string.Join(", ", choice.Endpoint.UserIdentityTokens.Select(offer => offer.TokenType).Distinct());
            throw new UaException(StatusCode.BadIdentityTokenRejected, $"The server takes no {type} identity, only: {accepted}");
        }

        var (policyId, policy) = SecurityPolicy
            .Secure.Append(SecurityPolicy.None)
            .SelectMany(each => offers.Where(offer => PolicyOf(offer) == each).Select(offer => (offer.PolicyId, (SecurityPolicy?)each)))
            .FirstOrDefault();
        var isProtected = policy is not null && policy != SecurityPolicy.None;
        var outdated = type == UserTokenType.UserName && choice.Security.Mode == SecurityMode.SignAndEncrypt
            ? offers.Find(offer => offer.SecurityPolicyUri == Basic128Rsa15)
            : null;
        switch (user)
        {
            case null:
                return Unsigned(new AnonymousIdentityToken(offers[0].PolicyId));

            case UserNameIdentity named when policy is not null && isProtected && choice.Server is { } server:
                var encrypted = policy.Encrypt(server.Key, SecretOf(named));
                return Unsigned(new UserNameIdentityToken(policyId, named.Name, encrypted, policy.EncryptionUri));

            case UserNameIdentity named when policy is not null && choice.Security.Mode == SecurityMode.SignAndEncrypt:
                return Unsigned(new UserNameIdentityToken(policyId, named.Name, Encoding.UTF8.GetBytes(named.Password), null));

            case UserNameIdentity named when outdated is not null && choice.Options.AllowsRsa15Password && choice.Server is { } server:
                var blocks = SecretOf(named).Chunk(SecurityPolicy.BlockSize(server.Key) - Pkcs1Overhead);
                byte[] wrapped = [.. blocks.SelectMany(block => server.Key.Encrypt(block, RSAEncryptionPadding.Pkcs1))];
                return Unsigned(
                    new UserNameIdentityToken(outdated.PolicyId, named.Name, wrapped, "http://www.w3.org/2001/04/xmlenc#rsa-1_5")
                );
            case CertificateIdentity holder when policy is not null && isProtected && choice.Server is { } server:
                var keys = new KeyPair(holder.Certificate);
                return new(
                    ExtensionObject.Of(new X509IdentityToken(policyId, keys.Der)),
                    policy.Prove(keys.Key, [.. server.Der, .. serverNonce])
                );

            default:
                throw new UaException(
                    StatusCode.BadSecurityModeInsufficient,
                    $"The server would take the {type} identity only in clear or under an outdated policy, so it was not sent"
                        + (outdated is null ? "" : ". To send it under Basic128Rsa15 inside this encrypted channel, allow rsa15_password")
                );
        }

        byte[] SecretOf(UserNameIdentity named)
        {
            byte[] secret = [.. Encoding.UTF8.GetBytes(named.Password), .. serverNonce];
            return [.. BitConverter.GetBytes(secret.Length), .. secret];
        }

        SecurityPolicy? PolicyOf(UserTokenPolicy offer) =>
            string.IsNullOrEmpty(offer.SecurityPolicyUri)
                ? choice.Security.Policy
                : SecurityPolicy.ForUserToken(offer.SecurityPolicyUri, type);
    }

    private static IdentityProof Unsigned(object token) => new(ExtensionObject.Of(token), SignatureData.None);
}
