using System.Buffers.Binary;
using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;

namespace GridOps.OpcUa.Server;

/// <summary>Whom a session is for.</summary>
/// <param name="Name">It means one credential.</param>
/// <param name="MayWrite">Or only read.</param>
/// <param name="IsStillValid">Is asked for as long as the session lasts.</param>
internal sealed record ServerUser(string Name, bool MayWrite, Func<bool> IsStillValid)
{
    public static ServerUser Anyone { get; } = new("anyone", MayWrite: true, () => true);
}

/// <summary>Those who may have a session. Each is null for a stranger.</summary>
internal interface IUsers
{
    ServerUser? Find(string name, string password);

    /// <summary>For one who has proved that they hold its key.</summary>
    ServerUser? Find(X509Certificate2 certificate);

    /// <summary>A client is told little of why it is refused, so that is for the server's own log.</summary>
    void NoteRefusal(string why);
}

/// <summary>The checks of a secure server: of the application on each channel, and of the user in each session.</summary>
internal sealed class Admission
{
    private const string PasswordPolicy = "token";
    private const string CertificatePolicy = "certificate";

    /// <summary>A password with its nonce, in blocks of the largest key.</summary>
    private const int MaxSecretSize = 1024;

    private readonly PkiStore _pki;
    private readonly IUsers _users;

    /// <exception cref="UaException">The server's own certificate cannot be used.</exception>
    public Admission(PkiStore pki, IUsers users)
    {
        _pki = pki;
        _users = users;
        var own = pki.OwnCertificate(TimeProvider.System);
        ChainCheck.Require(
            own.Certificate.IsValidAt(TimeProvider.System.GetUtcNow()),
            StatusCode.BadConfigurationError,
            $"Our own certificate is {own.Certificate.Validity()} only. Delete {own.Path} to renew it"
        );
        Own = new KeyPair(own.Certificate);
        ApplicationUri = own.Certificate.ApplicationUris().FirstOrDefault() ?? ApplicationCertificate.DefaultUri;
    }

    public KeyPair Own { get; }

    public string ApplicationUri { get; }

    /// <summary>With no policy of their own, they go under that of the channel.</summary>
    public static UserTokenPolicy[] TokenPolicies =>
        [
            new(PasswordPolicy, UserTokenType.UserName, null, null, null),
            new(CertificatePolicy, UserTokenType.Certificate, null, null, null),
        ];

    /// <summary>A channel with no security is for discovery alone (OPC 10000-4, 5.4.1).</summary>
    public ChannelSecurity ChannelFor(AsymmetricHeader header)
    {
        if (header.SecurityPolicyUri == SecurityPolicy.None.Uri)
        {
            return ChannelSecurity.None;
        }

        var policy = SecurityPolicy.Secure.FirstOrDefault(each => each.Uri == header.SecurityPolicyUri)
            ?? throw new UaException(StatusCode.BadSecurityPolicyRejected, "The server does not offer that security policy");
        return new ChannelSecurity(policy, SecurityMode.SignAndEncrypt, Own, Trusted(header.SenderCertificate ?? []));
    }

    /// <summary>
    /// The client's certificate is checked again when it renews its channel, so that trust can be withdrawn (OPC 10000-4, 5.5.2).
    /// </summary>
    public KeyPair Trusted(byte[] chain)
    {
        try
        {
            var presented = CertificateFiles.SplitChain(chain);
            var client = new KeyPair(presented[0]);
            var check = new ChainCheck(_pki, TimeProvider.System.GetUtcNow(), "client");
            check.Run(presented);
            check.CheckUsage(client.Certificate, ApplicationCertificate.ClientAuthentication);
            return client;
        }
        catch (Exception error)
            when (error is UaException or CryptographicException or AsnContentException or IOException or UnauthorizedAccessException)
        {
            _users.NoteRefusal(error.Message);
            throw new UaException(StatusCode.BadSecurityChecksFailed, "The client's certificate is not accepted");
        }
    }

    /// <summary>OPC 10000-4, 5.6.2. Returns the server's proof that it holds its key.</summary>
    public SignatureData CheckApplication(CreateSessionRequest request, ChannelSecurity channel)
    {
        var client = channel.Peer ?? throw new UaException(StatusCode.BadSecurityPolicyRejected, "A session needs an encrypted channel");
        ChainCheck.Require(
            client.Leads(request.ClientCertificate),
            StatusCode.BadSecurityChecksFailed,
            "The certificate is not that of the channel"
        );
        ChainCheck.Require(Nonces.IsFresh(request.ClientNonce, null), StatusCode.BadNonceInvalid, "The nonce is short or constant");
        if (!client.Certificate.ApplicationUris().Contains(request.ClientDescription.ApplicationUri ?? ""))
        {
            _users.NoteRefusal($"The certificate of {client.Certificate.Subject} lacks the URI that the client calls itself by");
            throw new UaException(StatusCode.BadCertificateUriInvalid, "The certificate is for another application");
        }

        return channel.Policy.Prove(Own.Key, [.. client.Der, .. request.ClientNonce!]);
    }

    /// <summary>OPC 10000-4, 5.6.3. Both proofs cover the session's latest nonce, so neither can be replayed.</summary>
    public ServerUser CheckUser(ActivateSessionRequest request, ChannelSecurity channel, byte[] nonce)
    {
        var client = channel.Peer ?? throw new UaException(StatusCode.BadSecurityPolicyRejected, "A session needs an encrypted channel");
        ChainCheck.Require(
            IsProved(client, request.ClientSignature),
            StatusCode.BadApplicationSignatureInvalid,
            "The signature does not hold"
        );
        try
        {
            var user = UserOf(request.UserIdentityToken);
            if (user is null)
            {
                _users.NoteRefusal($"{client.Certificate.Subject} has given a user name, token or user certificate that is not valid");
            }

            return user ?? throw new UaException(StatusCode.BadUserAccessDenied, "The user is not known");
        }
        catch (Exception error) when (error is CryptographicException or AsnContentException)
        {
            throw new UaException(StatusCode.BadIdentityTokenInvalid, "The user's token cannot be read");
        }

        ServerUser? UserOf(Binary.ExtensionObject token)
        {
            if (token.As<UserNameIdentityToken>() is { PolicyId: PasswordPolicy } named)
            {
                return _users.Find(named.UserName ?? "", PasswordIn(named, channel.Policy, nonce));
            }

            if (token.As<X509IdentityToken>() is not { PolicyId: CertificatePolicy } held)
            {
                throw new UaException(StatusCode.BadIdentityTokenInvalid, "The server takes a user name or a certificate");
            }

            var holder = new KeyPair(CertificateFiles.SplitChain(held.CertificateData ?? [])[0]);
            ChainCheck.Require(
                IsProved(holder, request.UserTokenSignature),
                StatusCode.BadUserSignatureInvalid,
                "The user's signature does not hold"
            );
            return _users.Find(holder.Certificate);
        }

        bool IsProved(KeyPair signer, SignatureData proof) => channel.Policy.Verify(signer.Key, [.. Own.Der, .. nonce], proof.Signature);
    }

    /// <summary>OPC 10000-4, 7.41.2.2: its length, the password and the nonce. Every fault gives the same error.</summary>
    private string PasswordIn(UserNameIdentityToken token, SecurityPolicy policy, byte[] nonce)
    {
        var isEncrypted = token.EncryptionAlgorithm == policy.EncryptionUri && token.Password?.Length <= MaxSecretSize;
        var plain = isEncrypted ? policy.Decrypt(Own.Key, token.Password!) : [];
        var length = plain.Length >= sizeof(int) ? BinaryPrimitives.ReadInt32LittleEndian(plain) : -1;
        if (length < nonce.Length || length > plain.Length - sizeof(int))
        {
            throw new CryptographicException();
        }

        var secret = plain.AsSpan(sizeof(int), length);
        return CryptographicOperations.FixedTimeEquals(secret[^nonce.Length..], nonce)
            ? Encoding.UTF8.GetString(secret[..^nonce.Length])
            : throw new CryptographicException();
    }
}
