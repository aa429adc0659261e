using System.Security.Cryptography;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Transport;

namespace GridOps.OpcUa.Server;

/// <summary>Answers the services that a client needs to browse, read, write and subscribe. The caller holds the server's lock.</summary>
internal sealed class Services(AddressSpace nodes, Func<Uri> url, TimeProvider timer)
{
    private const int MaxSessions = 50;
    private const int MaxSubscriptions = 20;

    private static readonly Dictionary<NodeId, Type> Requests = typeof(Services)
        .Assembly.GetTypes()
        .Where(type => type.GetInterface(typeof(IRequest<>).Name) is not null)
        .ToDictionary(EncodingIdAttribute.Of);

    private uint _lastId;

    public Dictionary<NodeId, ServerSession> Sessions { get; } = [];

    private ApplicationDescription Application =>
        new(
            UaServer.ApplicationUri,
            "urn:GridOps",
            new LocalizedText("GridOps simulator"),
            ApplicationType.Server,
            null,
            null,
            [url().OriginalString]
        );

    private EndpointDescription Endpoint =>
        new(
            url().OriginalString,
            Application,
            null,
            SecurityMode.None,
            SecurityPolicy.None.Uri,
            [new UserTokenPolicy("anonymous", UserTokenType.Anonymous, null, null, null)],
            EndpointDescription.BinaryTransport,
            0
        );

    public void Serve(Call call, NodeId encodingId, UaReader reader)
    {
        var request = Requests.TryGetValue(encodingId, out var type) ? Codec.For(type).Read(reader) : null;
        try
        {
            if (request is PublishRequest publish)
            {
                ActiveSession(call).Wait(call, publish);
                return;
            }

            call.Answer(
                request switch
                {
                    FindServersRequest => new FindServersResponse([Application]),
                    GetEndpointsRequest => new GetEndpointsResponse([Endpoint]),
                    CreateSessionRequest create => CreateSession(create),
                    ActivateSessionRequest => ActivateSession(call),
                    CloseSessionRequest => CloseSession(call),
                    _ => InSession(ActiveSession(call), request),
                }
            );
        }
        catch (UaException error)
        {
            call.Refuse(error.Status);
        }
    }

    private static double Revise(double requested, double min, double max) =>
        double.IsNaN(requested) ? min : Math.Clamp(requested, min, max);

    private static byte[] Nonce() => RandomNumberGenerator.GetBytes(SecurityPolicy.NonceSize);

    private object InSession(ServerSession session, object? request) =>
        request switch
        {
            ReadRequest read => new ReadResponse(Array.ConvertAll(read.NodesToRead, nodes.Read), []),
            WriteRequest write => new WriteResponse(nodes.Write(write.NodesToWrite), []),
            BrowseRequest browse => new BrowseResponse(Array.ConvertAll(browse.NodesToBrowse, nodes.Browse), []),
            CreateSubscriptionRequest create => CreateSubscription(session, create),
            DeleteSubscriptionsRequest delete => new DeleteSubscriptionsResponse(
                Array.ConvertAll(delete.SubscriptionIds, id =>
                    session.Subscriptions.Remove(id) ? StatusCode.Good : StatusCode.BadSubscriptionIdInvalid
                ),
                []
            ),
            CreateMonitoredItemsRequest create => new CreateMonitoredItemsResponse(
                Array.ConvertAll(create.Items, item => session.Subscription(create.SubscriptionId).Monitor(item, nodes)),
                []
            ),
            DeleteMonitoredItemsRequest delete => new DeleteMonitoredItemsResponse(
                Array.ConvertAll(delete.MonitoredItemIds, session.Subscription(delete.SubscriptionId).Forget),
                []
            ),
            RepublishRequest republish => new RepublishResponse(
                session.Subscription(republish.SubscriptionId).Repeat(republish.SequenceNumber)
            ),
            _ => throw new UaException(StatusCode.BadServiceUnsupported, "The simulator does not offer this service"),
        };

    private ServerSession Session(Call call)
    {
        var session = Sessions.GetValueOrDefault(call.Header.AuthenticationToken)
            ?? throw new UaException(StatusCode.BadSessionIdInvalid, "There is no such session");
        session.Touch();
        return session;
    }

    private ServerSession ActiveSession(Call call) =>
        Session(call) is var session && session.Connection == call.Connection
            ? session
            : throw new UaException(StatusCode.BadSessionNotActivated, "The session is not active on this channel");

    private CreateSessionResponse CreateSession(CreateSessionRequest request)
    {
        if (Sessions.Count >= MaxSessions)
        {
            throw new UaException(StatusCode.BadTooManySessions, "There are too many sessions");
        }

        var (token, timeoutMs) = (new NodeId(1, Guid.NewGuid()), Revise(request.RequestedSessionTimeout, 10_000, 3_600_000));
        Sessions[token] = new ServerSession(TimeSpan.FromMilliseconds(timeoutMs), timer);
        return new CreateSessionResponse(
            new NodeId(1, ++_lastId),
            token,
            timeoutMs,
            Nonce(),
            null,
            [Endpoint],
            [],
            SignatureData.None,
            TransportLimits.Own.MaxMessageSize
        );
    }

    private ActivateSessionResponse ActivateSession(Call call)
    {
        Session(call).Activate(call.Connection);
        return new ActivateSessionResponse(Nonce(), [], []);
    }

    private CloseSessionResponse CloseSession(Call call)
    {
        Session(call).RefuseWaiting(StatusCode.BadSessionClosed);
        Sessions.Remove(call.Header.AuthenticationToken);
        return new CloseSessionResponse();
    }

    private CreateSubscriptionResponse CreateSubscription(ServerSession session, CreateSubscriptionRequest request)
    {
        if (session.Subscriptions.Count >= MaxSubscriptions)
        {
            throw new UaException(StatusCode.BadTooManySubscriptions, "There are too many subscriptions");
        }

        var keepAliveCount = Math.Clamp(request.MaxKeepAliveCount, 1, 1000);
        var intervalMs = Revise(request.PublishingInterval, UaServer.Tick.TotalMilliseconds, 60_000);
        var terms = new CreateSubscriptionResponse(
            ++_lastId,
            intervalMs,
            Math.Max(request.LifetimeCount, 3 * keepAliveCount),
            keepAliveCount
        );
        session.Subscriptions[terms.SubscriptionId] = new ServerSubscription(terms, timer);
        return terms;
    }
}
