using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>A request that has yet to be answered.</summary>
internal sealed record Call(ServerConnection Connection, uint RequestId, RequestHeader Header)
{
    public void Answer(object response, StatusCode status = StatusCode.Good) => Connection.Send(this, response, status);

    public void Refuse(StatusCode status) => Answer(new ServiceFault(), status);
}

/// <summary>One client's subscriptions, and its Publish requests that wait for something to tell.</summary>
internal sealed class ServerSession(TimeSpan timeout, TimeProvider timer)
{
    private const int MaxWaiting = 20;

    private readonly Queue<(Call Call, StatusCode[] Acknowledgements)> _waiting = new();
    private long _lastHeardAt = timer.GetTimestamp();

    /// <summary>Null until the session is activated.</summary>
    public ServerConnection? Connection { get; private set; }

    public Dictionary<uint, ServerSubscription> Subscriptions { get; } = [];

    public bool IsExpired => timer.GetElapsedTime(_lastHeardAt) > timeout;

    public bool IsDelivered => Connection is not { IsOpen: true } || Subscriptions.Values.All(subscription => subscription.IsDelivered);

    public void Touch() => _lastHeardAt = timer.GetTimestamp();

    public void Activate(ServerConnection connection)
    {
        RefuseWaiting(StatusCode.BadSecureChannelClosed);
        Connection = connection;
    }

    public ServerSubscription Subscription(uint id) =>
        Subscriptions.GetValueOrDefault(id) ?? throw new UaException(StatusCode.BadSubscriptionIdInvalid, "There is no such subscription");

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
        if (Subscriptions.Count == 0)
        {
            RefuseWaiting(StatusCode.BadNoSubscription);
        }

        foreach (var subscription in Subscriptions.Values)
        {
            if (_waiting.TryPeek(out var next) && subscription.TryPublish(now, next.Acknowledgements, sent) is { } response)
            {
                _waiting.Dequeue().Call.Answer(response);
            }
        }
    }

    public void RefuseWaiting(StatusCode status)
    {
        while (_waiting.TryDequeue(out var next))
        {
            next.Call.Refuse(status);
        }
    }
}
