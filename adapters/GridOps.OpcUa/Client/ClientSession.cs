using System.Security.Cryptography;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Client;

/// <summary>A session on a server. It outlives its channel, and can be taken up on the next one (OPC 10000-4, 5.6 and 6.7).</summary>
internal sealed class ClientSession(NodeId token, byte[]? serverNonce)
{
    private byte[]? _serverNonce = serverNonce;
    private byte[]? _usedNonce;

    public NodeId Token { get; } = token;

    /// <summary>How long the server keeps it without a request.</summary>
    public TimeSpan Timeout { get; private init; }

    public static async Task<ClientSession> CreateAsync(
        ClientChannel channel,
        EndpointChoice choice,
        ConnectionOptions options,
        CancellationToken cancellation
    )
    {
        var (own, nonce) = (channel.Security.Own, RandomNumberGenerator.GetBytes(SecurityPolicy.NonceSize));
        var uri = own?.Certificate.ApplicationUris().FirstOrDefault() ?? ApplicationCertificate.DefaultUri;
        var request = new CreateSessionRequest(
            new ApplicationDescription(uri, "urn:GridOps", new LocalizedText("GridOps"), ApplicationType.Client, null, null, []),
            null,
            choice.Options.Url.OriginalString,
            "GridOps",
            nonce,
            own?.Der,
            options.SessionTimeout.TotalMilliseconds,
            TransportLimits.Own.MaxMessageSize
        );
        var response = await channel.CallAsync(request, NodeId.Null, options.Timeout, cancellation);
        var session = new ClientSession(response.AuthenticationToken, response.ServerNonce)
        {
            _usedNonce = nonce,
            Timeout = TimeSpan.FromMilliseconds(
                Math.Max(1000, double.MinNumber(response.RevisedSessionTimeout, request.RequestedSessionTimeout))
            ),
        };
        try
        {
            if (
                own is not null
                && choice.Server is { } server
                && !(
                    server.Leads(response.ServerCertificate)
                    && channel.Security.Policy.Verify(server.Key, [.. own.Der, .. nonce], response.ServerSignature.Signature)
                )
            )
            {
                throw new UaException(
                    StatusCode.BadApplicationSignatureInvalid,
                    "The server did not sign the session with its certificate"
                );
            }

            choice.Confirm(response.ServerEndpoints);
            await session.ActivateAsync(channel, choice, options, cancellation);
            return session;
        }
        catch
        {
            await session.CloseAsync(channel, options);
            throw;
        }
    }

    /// <summary>Proves both the application and the user to the server, and ties the session to this channel.</summary>
    public async Task ActivateAsync(ClientChannel channel, EndpointChoice choice, ConnectionOptions options, CancellationToken cancellation)
    {
        if (choice.Server is not null && !Nonces.IsFresh(_serverNonce, _usedNonce))
        {
            throw new UaException(StatusCode.BadNonceInvalid, "The server's session nonce is short, constant or repeated");
        }

        var nonce = _serverNonce ?? [];
        var signature =
            channel.Security.Own is { } own && choice.Server is { } server
                ? channel.Security.Policy.Prove(own.Key, [.. server.Der, .. nonce])
                : SignatureData.None;
        var user = IdentityProof.Of(options.User, choice, nonce);
        var request = new ActivateSessionRequest(signature, [], [], user.Token, user.Signature);
        (_usedNonce, _serverNonce) = (nonce, (await channel.CallAsync(request, Token, options.Timeout, cancellation)).ServerNonce);
    }

    /// <summary>False where the channel failed first, so that the server may still hold the session.</summary>
    public async Task<bool> CloseAsync(ClientChannel channel, ConnectionOptions options)
    {
        try
        {
            await channel.CallAsync(new CloseSessionRequest(DeleteSubscriptions: true), Token, options.Timeout, CancellationToken.None);
            return true;
        }
        catch (UaException)
        {
            return channel.IsOpen;
        }
    }
}
