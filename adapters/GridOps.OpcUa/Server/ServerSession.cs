using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>A request that has yet to be answered.</summary>
internal sealed record Call(ServerConnection Connection, uint RequestId, RequestHeader Header)
{
    /// <summary>The largest answer that its session takes; zero for any.</summary>
    public uint MaxResponseSize { get; init; }

    public long ReceivedAt { get; } = TimeProvider.System.GetTimestamp();

    /// <summary>Its client has stopped waiting for it (OPC 10000-4, 7.32).</summary>
    public bool HasTimedOut => Header.TimeoutHint > 0 && TimeProvider.System.GetElapsedTime(ReceivedAt).TotalMilliseconds > Header.TimeoutHint;

    public void Answer(object response, StatusCode status = StatusCode.Good) => Connection.Send(this, response, status);

    public void Refuse(StatusCode status) => Answer(new ServiceFault(), status);
}

/// <summary>One client's user and subscriptions, and its Publish requests that wait for something to tell.</summary>
/// <param name="creator">The channel that it was made on.</param>
/// <param name="timeout">Without a request.</param>
/// <param name="browser">Its own.</param>
/// <param name="timer">Real time.</param>
internal sealed class ServerSession(ServerConnection creator, TimeSpan timeout, Browser browser, TimeProvider timer)
{
    public const int MaxWaiting = 20;
    public const double ShortestTimeoutMs = 10_000;

    private static readonly ServerUser NoOne = new("", MayWrite: false, () => true);

    private readonly Queue<(Call Call, StatusCode[] Acknowledgements)> _waiting = new();
    private readonly Queue<ServerSubscription> _expired = new();
    private long _lastHeardAt = timer.GetTimestamp();

    /// <summary>The only channel that may use it. A client moves it to another by activating it there.</summary>
    public ServerConnection Connection { get; private set; } = creator;

    public ServerUser User { get; private set; } = NoOne;

    public bool IsActivated => !ReferenceEquals(User, NoOne);

    /// <summary>The last that the server has given, which the next activation must sign.</summary>
    public byte[] Nonce { get; set; } = [];

    public int FailedActivations { get; set; }

    public uint MaxResponseSize { get; init; }

    public Browser Browser => browser;

    public Dictionary<uint, ServerSubscription> Subscriptions { get; } = [];

    public bool IsClosed { get; private set; }

    public TimeSpan QuietFor => timer.GetElapsedTime(_lastHeardAt);

    public bool IsOver => QuietFor > timeout || !User.IsStillValid();

    public bool IsDelivered => !Connection.IsOpen || Subscriptions.Values.All(subscription => subscription.IsDelivered);

    public void Touch() => _lastHeardAt = timer.GetTimestamp();

    public void Activate(ServerConnection connection, ServerUser user)
    {
        if (connection != Connection)
        {
            RefuseWaiting(StatusCode.BadSecureChannelIdInvalid);
        }

        Connection = connection;
        User = user;
        Touch();
    }

    public void Close()
    {
        IsClosed = true;
        RefuseWaiting(StatusCode.BadSessionClosed);
    }

    public ServerSubscription Subscription(uint id)
    {
        var subscription = Subscriptions.GetValueOrDefault(id)
            ?? throw new UaException(StatusCode.BadSubscriptionIdInvalid, "There is no such subscription");
        subscription.Touch();
        return subscription;
    }

    public void Wait(Call call, PublishRequest request)
    {
        var results = Array.ConvertAll(request.Acknowledgements, each =>
            Subscriptions.GetValueOrDefault(each.SubscriptionId)?.Acknowledge(each.SequenceNumber) ?? StatusCode.BadSubscriptionIdInvalid
        );
        _waiting.Enqueue((call, results));
        if (_waiting.Count > MaxWaiting)
        {
            _waiting.Dequeue().Call.Refuse(StatusCode.BadTooManyPublishRequests);
        }
    }

    public void Publish(DateTimeOffset now, Action<Node> sent)
    {
        // What is sent to a channel that has gone would be lost, and the client may come back for it.
        if (!Connection.IsOpen)
        {
            _waiting.Clear();
        }

        while (_waiting.TryPeek(out var oldest) && oldest.Call.HasTimedOut)
        {
            _waiting.Dequeue().Call.Refuse(StatusCode.BadTimeout);
        }

        ExpireSubscriptions();
        while (_waiting.Count > 0 && _expired.TryDequeue(out var expired))
        {
            var (call, acknowledgements) = _waiting.Dequeue();
            call.Answer(expired.Farewell(now, acknowledgements));
        }

        if (Subscriptions.Count == 0)
        {
            RefuseWaiting(StatusCode.BadNoSubscription);
        }

        // The one that has waited longest comes first, so that a busy one starves no other.
        foreach (var subscription in Subscriptions.Values.OrderBy(each => each.LastSentAt))
        {
            if (_waiting.TryPeek(out var next) && subscription.TryPublish(now, next.Acknowledgements, sent) is { } response)
            {
                _waiting.Dequeue().Call.Answer(response);
            }
        }
    }

    private void ExpireSubscriptions()
    {
        foreach (var (id, subscription) in Subscriptions)
        {
            if (_waiting.Count > 0)
            {
                subscription.Touch();
            }
            else if (subscription.IsExpired && _expired.Count < MaxWaiting)
            {
                Subscriptions.Remove(id);
                _expired.Enqueue(subscription);
            }
        }
    }

    private void RefuseWaiting(StatusCode status)
    {
        while (_waiting.TryDequeue(out var next))
        {
            next.Call.Refuse(status);
        }
    }
}
