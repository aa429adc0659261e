using System.Security.Cryptography;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>Discovery, and the making and ending of sessions (OPC 10000-4, 5.4 and 5.6).</summary>
internal sealed class Sessions(ServerTerms terms, AddressSpace nodes, Func<Uri> url, TimeProvider timer)
{
    private const int MaxFailedActivations = 3;
    private const double LongestTimeoutMs = 3_600_000;

    private readonly Dictionary<NodeId, ServerSession> _byToken = [];
    private uint _lastId;

    public IEnumerable<ServerSession> All => _byToken.Values;

    public ApplicationDescription Application(string? dialled) =>
        new(
            terms.ApplicationUri,
            ServerTerms.ProductUri,
            new LocalizedText(terms.Name),
            ApplicationType.Server,
            null,
            null,
            [UrlFor(dialled)]
        );

    /// <summary>Strongest first.</summary>
    public EndpointDescription[] Endpoints(string? dialled)
    {
        return terms.Admission is { } admission
            ?
            [
                .. SecurityPolicy.Secure.Select(
                    (policy, index) => Of(admission.Own.Der, SecurityMode.SignAndEncrypt, policy, Admission.TokenPolicies, 10 - index)
                ),
            ]
            : [Of(null, SecurityMode.None, SecurityPolicy.None, [new("anonymous", UserTokenType.Anonymous, null, null, null)], 0)];

        EndpointDescription Of(byte[]? certificate, SecurityMode mode, SecurityPolicy policy, UserTokenPolicy[] users, int level) =>
            new(
                UrlFor(dialled),
                Application(dialled),
                certificate,
                mode,
                policy.Uri,
                users,
                EndpointDescription.BinaryTransport,
                (byte)level
            );
    }

    public CreateSessionResponse Create(Call call, CreateSessionRequest request)
    {
        var signature = terms.Admission?.CheckApplication(request, call.Connection.Security) ?? SignatureData.None;
        MakeRoom();
        var token = new NodeId(1, new OpaqueIdentifier(Convert.ToBase64String(NewNonce())));
        var timeoutMs = Services.Revise(request.RequestedSessionTimeout, ServerSession.ShortestTimeoutMs, LongestTimeoutMs);
        var session = new ServerSession(call.Connection, TimeSpan.FromMilliseconds(timeoutMs), new Browser(nodes), timer)
        {
            Nonce = NewNonce(),
            MaxResponseSize = request.MaxResponseMessageSize,
        };
        _byToken[token] = session;
        return new CreateSessionResponse(
            new NodeId(1, ++_lastId),
            token,
            timeoutMs,
            session.Nonce,
            terms.Admission?.Own.Der,
            Endpoints(request.EndpointUrl),
            [],
            signature,
            terms.Transport.MaxMessageSize
        );
    }

    /// <summary>The first time it must be on the channel that made it. Later it may move to one of the same application and user.</summary>
    public ActivateSessionResponse Activate(Call call, ActivateSessionRequest request)
    {
        var session = Named(call);
        var security = call.Connection.Security;
        var isSameApplication = security.Peer?.Der.AsSpan().SequenceEqual(session.Connection.Security.Peer?.Der)
            ?? session.Connection.Security.Peer is null;
        Services.Require(
            session.IsActivated ? isSameApplication : call.Connection == session.Connection,
            StatusCode.BadSecureChannelIdInvalid
        );
        try
        {
            var user = terms.Admission?.CheckUser(request, security, session.Nonce) ?? ServerUser.Anyone;
            Services.Require(!session.IsActivated || user.Name == session.User.Name, StatusCode.BadIdentityChangeNotSupported);
            session.Activate(call.Connection, user);
            session.Nonce = NewNonce();
            return new ActivateSessionResponse(session.Nonce, [], []);
        }
        catch (UaException)
        {
            session.FailedActivations++;
            Close(each => each.FailedActivations >= MaxFailedActivations);
            throw;
        }
    }

    public CloseSessionResponse Close(Call call)
    {
        var session = Named(call);
        Services.Require(session.Connection == call.Connection, StatusCode.BadSecureChannelIdInvalid);
        Close(each => each == session);
        return new CloseSessionResponse();
    }

    public void Close(Func<ServerSession, bool> isOver)
    {
        foreach (var (token, session) in _byToken.Where(each => isOver(each.Value)).ToList())
        {
            _byToken.Remove(token);
            session.Close();
        }
    }

    /// <summary>The one that a request is made in.</summary>
    public ServerSession Of(Call call)
    {
        var session = Named(call);
        Services.Require(session.Connection == call.Connection, StatusCode.BadSecureChannelIdInvalid);
        if (!session.IsActivated)
        {
            Close(each => each == session);
            throw new UaException(StatusCode.BadSessionNotActivated, "The session was used before it was activated");
        }

        session.Touch();
        return session;
    }

    private static byte[] NewNonce() => RandomNumberGenerator.GetBytes(SecurityPolicy.NonceSize);

    /// <summary>The host by which the client has come is one that it can reach, which the server's own name may not be.</summary>
    private string UrlFor(string? dialled) =>
        dialled?.Length < 1024
        && Uri.TryCreate(dialled, UriKind.Absolute, out var known)
        && known is { Scheme: ConnectionOptions.Scheme, Host: not "" }
            ? $"{known.Scheme}://{known.Authority}"
            : url().OriginalString;

    private ServerSession Named(Call call) =>
        _byToken.GetValueOrDefault(call.Header.AuthenticationToken) is { IsOver: false } session
            ? session
            : throw new UaException(StatusCode.BadSessionIdInvalid, "There is no such session");

    /// <summary>
    /// One that was never activated gives way, and then one whose client has gone. So a client that crashes locks no one out.
    /// </summary>
    private void MakeRoom()
    {
        if (_byToken.Count >= terms.MaxSessions)
        {
            var idle = All.Where(each => !each.IsActivated || !each.Connection.IsOpen).MaxBy(each => (!each.IsActivated, each.QuietFor));
            Services.Require(idle is not null, StatusCode.BadTooManySessions);
            Close(each => each == idle);
        }
    }
}
