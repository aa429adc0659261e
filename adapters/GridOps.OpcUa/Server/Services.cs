using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>Takes each request to its service. The caller holds the server's lock.</summary>
internal sealed class Services(ServerTerms terms, AddressSpace nodes, Attributes attributes, Sessions sessions, TimeProvider timer)
{
    private static readonly Dictionary<NodeId, Type> Requests = typeof(Services)
        .Assembly.GetTypes()
        .Where(type => type.GetInterface(typeof(IRequest<>).Name) is not null)
        .ToDictionary(EncodingIdAttribute.Of);

    /// <summary>A client that comes back after a restart must not find an old id to be that of a new subscription.</summary>
    private uint _lastSubscriptionId = (uint)Random.Shared.Next();

    public static double Revise(double requested, double min, double max) =>
        double.IsNaN(requested) ? min : Math.Clamp(requested, min, max);

    public static void Require(bool holds, StatusCode otherwise)
    {
        if (!holds)
        {
            throw new UaException(otherwise, "The request is refused");
        }
    }

    /// <summary>Null for one that the server does not know.</summary>
    public static object? Decode(NodeId encodingId, UaReader reader) =>
        Requests.TryGetValue(encodingId, out var type) ? Codec.For(type).Read(reader) : null;

    public void Serve(Call call, object? request)
    {
        try
        {
            if (OutsideSession(call, request) is { } response)
            {
                call.Answer(response);
                return;
            }

            var session = sessions.Of(call);
            call = call with { MaxResponseSize = session.MaxResponseSize };
            if (request is PublishRequest publish)
            {
                Require(publish.Acknowledgements.Length <= terms.MaxOperations, StatusCode.BadTooManyOperations);
                session.Wait(call, publish);
                return;
            }

            call.Answer(OnNodes(session, request) ?? OnSubscriptions(session, request));
        }
        catch (UaException error)
        {
            call.Refuse(error.Status);
        }
    }

    private object? OutsideSession(Call call, object? request) =>
        request switch
        {
            FindServersRequest find when find.ServerUris.Length > 0 && !find.ServerUris.Contains(terms.ApplicationUri) =>
                new FindServersResponse([]),
            FindServersRequest find => new FindServersResponse([sessions.Application(find.EndpointUrl)]),
            GetEndpointsRequest get when get.ProfileUris.Length > 0 && !get.ProfileUris.Contains(EndpointDescription.BinaryTransport) =>
                new GetEndpointsResponse([]),
            GetEndpointsRequest get => new GetEndpointsResponse(sessions.Endpoints(get.EndpointUrl)),
            CreateSessionRequest create => sessions.Create(call, create),
            ActivateSessionRequest activate => sessions.Activate(call, activate),
            CloseSessionRequest => sessions.Close(call),
            _ => null,
        };

    private object? OnNodes(ServerSession session, object? request) =>
        request switch
        {
            ReadRequest read => new ReadResponse(attributes.Read(read with { NodesToRead = Counted(read.NodesToRead) }, session.User), []),
            WriteRequest write => new WriteResponse(attributes.Write(Counted(write.NodesToWrite), session), []),
            CallRequest call => new CallResponse(Each(call.MethodsToCall, method => attributes.Call(method, session.User)), []),
            BrowseRequest browse => new BrowseResponse(
                session.Browser.Browse(browse with { NodesToBrowse = Counted(browse.NodesToBrowse, Browser.MaxNodes) }),
                []
            ),
            BrowseNextRequest next => new BrowseNextResponse(
                session.Browser.BrowseNext(next with { ContinuationPoints = Counted(next.ContinuationPoints, Browser.MaxNodes) }),
                []
            ),
            TranslateBrowsePathsRequest translate => new TranslateBrowsePathsResponse(Each(translate.Paths, session.Browser.Translate), []),
            RegisterNodesRequest register => new RegisterNodesResponse(Counted(register.Nodes)),
            UnregisterNodesRequest => new UnregisterNodesResponse(),
            _ => null,
        };

    private object OnSubscriptions(ServerSession session, object? request) =>
        request switch
        {
            CreateSubscriptionRequest create => CreateSubscription(session, create),
            ModifySubscriptionRequest modify => session
                .Subscription(modify.SubscriptionId)
                .Revise(modify.PublishingInterval, modify.LifetimeCount, modify.MaxKeepAliveCount, modify.MaxNotificationsPerPublish),
            SetPublishingModeRequest set => new SetPublishingModeResponse(
                Each(set.SubscriptionIds, id => SetPublishing(session, id, set.Enabled)),
                []
            ),
            DeleteSubscriptionsRequest delete => new DeleteSubscriptionsResponse(
                Each(delete.SubscriptionIds, id =>
                    session.Subscriptions.Remove(id) ? StatusCode.Good : StatusCode.BadSubscriptionIdInvalid
                ),
                []
            ),
            CreateMonitoredItemsRequest create => Monitor(session, create),
            ModifyMonitoredItemsRequest modify => Modify(session.Subscription(modify.SubscriptionId), modify),
            SetMonitoringModeRequest set => SetMode(session.Subscription(set.SubscriptionId), set),
            DeleteMonitoredItemsRequest delete => new DeleteMonitoredItemsResponse(
                Each(delete.MonitoredItemIds, session.Subscription(delete.SubscriptionId).Forget),
                []
            ),
            RepublishRequest republish => new RepublishResponse(
                session.Subscription(republish.SubscriptionId).Repeat(republish.SequenceNumber)
            ),
            _ => throw new UaException(StatusCode.BadServiceUnsupported, "The server does not offer this service"),
        };

    private T[] Counted<T>(T[] operations, int? most = null)
    {
        Require(operations.Length > 0, StatusCode.BadNothingToDo);
        Require(operations.Length <= (most ?? terms.MaxOperations), StatusCode.BadTooManyOperations);
        return operations;
    }

    private TResult[] Each<T, TResult>(T[] operations, Converter<T, TResult> perform) => Array.ConvertAll(Counted(operations), perform);

    private static StatusCode SetPublishing(ServerSession session, uint id, bool isEnabled)
    {
        if (!session.Subscriptions.ContainsKey(id))
        {
            return StatusCode.BadSubscriptionIdInvalid;
        }

        session.Subscription(id).IsEnabled = isEnabled;
        return StatusCode.Good;
    }

    private CreateSubscriptionResponse CreateSubscription(ServerSession session, CreateSubscriptionRequest request)
    {
        Require(session.Subscriptions.Count < terms.MaxSubscriptions, StatusCode.BadTooManySubscriptions);
        var id = ++_lastSubscriptionId;
        var subscription = new ServerSubscription(id, terms, timer) { IsEnabled = request.Enabled };
        session.Subscriptions[id] = subscription;
        var revised = subscription.Revise(
            request.PublishingInterval,
            request.LifetimeCount,
            request.MaxKeepAliveCount,
            request.MaxNotificationsPerPublish
        );
        return new CreateSubscriptionResponse(id, revised.PublishingInterval, revised.LifetimeCount, revised.MaxKeepAliveCount);
    }

    private CreateMonitoredItemsResponse Monitor(ServerSession session, CreateMonitoredItemsRequest request)
    {
        Require(Enum.IsDefined(request.Timestamps), StatusCode.BadTimestampsToReturnInvalid);
        var subscription = session.Subscription(request.SubscriptionId);
        var room = terms.MaxMonitoredItems - session.Subscriptions.Values.Where(each => each != subscription).Sum(each => each.Count);
        return new(
            Each(request.Items, item =>
                subscription.Monitor(item, request.Timestamps, nodes.Find(item.Item.NodeId), subscription.Count < room)
            ),
            []
        );
    }

    private ModifyMonitoredItemsResponse Modify(ServerSubscription subscription, ModifyMonitoredItemsRequest request)
    {
        Require(Enum.IsDefined(request.Timestamps), StatusCode.BadTimestampsToReturnInvalid);
        return new(Each(request.Items, item => subscription.Modify(item, request.Timestamps)), []);
    }

    private SetMonitoringModeResponse SetMode(ServerSubscription subscription, SetMonitoringModeRequest request)
    {
        Require(Enum.IsDefined(request.Mode), StatusCode.BadMonitoringModeInvalid);
        return new(Each(request.MonitoredItemIds, id => subscription.SetMode(id, request.Mode)), []);
    }
}
