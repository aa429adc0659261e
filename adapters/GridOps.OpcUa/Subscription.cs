using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Client;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa;

/// <summary>A new value of the node with this index in the list that was subscribed to.</summary>
public readonly record struct DataChange(int Index, DataValue Value);

/// <summary>One sign of life from a subscription, with or without changes.</summary>
/// <param name="Changes">In the order in which they happened.</param>
/// <param name="ServerTime">What the server's clock showed, where it says.</param>
/// <param name="IsLatest">False while the server has more to tell, as after a break in the link.</param>
public sealed record Publication(IReadOnlyList<DataChange> Changes, DateTimeOffset? ServerTime, bool IsLatest);

/// <summary>Changes of values, delivered once each and in order, also across a break in the link (OPC 10000-4, 5.13).</summary>
public sealed class Subscription
{
    private const uint NotificationsPerPublish = 2000;

    /// <summary>Changes that the server keeps for each node while it cannot send.</summary>
    private const uint QueueSize = 16;

    private const int MaxRepublished = 1000;
    private static readonly TimeSpan KeepAliveGoal = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestKeepAlive = TimeSpan.FromMinutes(10);

    private readonly UaClient _client;
    private readonly uint _id;
    private readonly MonitoredItemCreateRequest[] _items;
    private readonly StatusCode[] _statuses;
    private readonly TimeSpan _keepAlive;
    private readonly List<SubscriptionAcknowledgement> _toAcknowledge = [];

    /// <summary>Messages that were asked for again, and whose first copy may still be on its way.</summary>
    private readonly HashSet<uint> _repeated = [];

    /// <summary>More than one, so that the server can send while the last message is on its way.</summary>
    private int _requestsAhead = 3;
    private uint _nextNumber = 1;

    private Subscription(UaClient client, CreateSubscriptionResponse created, MonitoredItemCreateRequest[] items)
    {
        (_client, _id, _items, _statuses) = (client, created.SubscriptionId, items, new StatusCode[items.Length]);
        var keepAliveMs = double.MinNumber(created.PublishingInterval * created.MaxKeepAliveCount, LongestKeepAlive.TotalMilliseconds);
        _keepAlive = TimeSpan.FromMilliseconds(Math.Max(0, keepAliveMs));
    }

    /// <summary>Whether each node could be monitored. One that could not does not hinder the others.</summary>
    public IReadOnlyList<StatusCode> Statuses => _statuses;

    /// <summary>Set when changes were lost or the server ended it. Only a new subscription gives every present value again.</summary>
    public bool IsLost { get; private set; }

    public static async Task<Subscription> CreateAsync(
        UaClient client,
        IReadOnlyList<ExpandedNodeId> nodes,
        TimeSpan interval,
        CancellationToken cancellation
    )
    {
        var (link, intervalMs) = (client.Current, Math.Max(10, interval.TotalMilliseconds));
        var keepAliveCount = (uint)Math.Max(1, KeepAliveGoal.TotalMilliseconds / intervalMs);
        var lifetimeCount = Math.Max(3 * keepAliveCount, (uint)(client.Options.SessionTimeout.TotalMilliseconds / intervalMs));
        var created = await link.CallAsync(
            new CreateSubscriptionRequest(intervalMs, lifetimeCount, keepAliveCount, NotificationsPerPublish, true, 0),
            cancellation
        );
        var subscription = new Subscription(
            client,
            created,
            [
                .. nodes.Select(
                    (node, index) =>
                        new MonitoredItemCreateRequest(
                            ReadValueId.Of(client.Resolve(node), AttributeId.Value),
                            MonitoringMode.Reporting,
                            new MonitoringParameters((uint)index, intervalMs, ExtensionObject.Null, QueueSize, DiscardOldest: true)
                        )
                ),
            ]
        );
        await subscription.MonitorAsync(subscription._items, cancellation);
        return subscription;
    }

    /// <summary>Asks again for the nodes that the server has and would not monitor, as when its quota was used up.</summary>
    public Task RetryRefusedAsync(CancellationToken cancellation) =>
        MonitorAsync(
            [.. _items.Where((_, index) => _statuses[index].IsBad() && _statuses[index] != StatusCode.BadNodeIdUnknown)],
            cancellation
        );

    /// <summary>Delivers until cancelled, or throws when the link fails or falls silent. Call it again on a resumed session.</summary>
    public async Task RunAsync(Action<Publication> deliver, CancellationToken cancellation)
    {
        var (link, waiting) = (_client.Current, new Queue<Task<PublishResponse>>());
        _repeated.Clear();
        try
        {
            while (true)
            {
                while (waiting.Count < _requestsAhead)
                {
                    var timeout = (_requestsAhead * _keepAlive) + link.Timeout;
                    waiting.Enqueue(link.Channel.CallAsync(new PublishRequest([.. _toAcknowledge]), link.Session, timeout, cancellation));
                    _toAcknowledge.Clear();
                }

                if (await NextAsync(waiting.Dequeue()) is { } response && response.SubscriptionId == _id)
                {
                    await RecoverBeforeAsync(response.Message.SequenceNumber, link, deliver, cancellation);
                    Deliver(response.Message, !response.MoreNotifications, link, deliver);
                }
            }
        }
        catch (UaException) when (link.Channel.IsOpen)
        {
            IsLost = true;
            throw;
        }
        finally
        {
            // These fail with the channel, for the cause that is already being thrown.
            foreach (var abandoned in waiting)
            {
                _ = abandoned.ContinueWith(task => task.Exception, TaskScheduler.Default);
            }
        }
    }

    /// <summary>Numbers start at 1, and go back to it after the largest.</summary>
    private static uint After(uint number) => number == uint.MaxValue ? 1 : number + 1;

    private async Task MonitorAsync(MonitoredItemCreateRequest[] items, CancellationToken cancellation)
    {
        var link = _client.Current;
        foreach (var (item, status) in items.Zip(await _client.Monitors.RunAsync(items, link.Channel, CallAsync, refusal => refusal)))
        {
            _statuses[item.Parameters.ClientHandle] = status;
        }

        async Task<StatusCode[]> CallAsync(MonitoredItemCreateRequest[] batch) =>
            Array.ConvertAll(
                (await link.CallAsync(new CreateMonitoredItemsRequest(_id, TimestampsToReturn.Source, batch), cancellation)).Results,
                result => result.Status
            );
    }

    private async Task<PublishResponse?> NextAsync(Task<PublishResponse> call)
    {
        try
        {
            return await call;
        }
        catch (UaException error) when (error.Status == StatusCode.BadTooManyPublishRequests && _requestsAhead > 1)
        {
            _requestsAhead--;
            return null;
        }
    }

    private async Task RecoverBeforeAsync(uint number, Link link, Action<Publication> deliver, CancellationToken cancellation)
    {
        for (var count = 0; unchecked((int)(number - _nextNumber)) > 0; count++)
        {
            var missed = (await link.CallAsync(new RepublishRequest(_id, _nextNumber), cancellation)).Message;
            if (count == MaxRepublished || missed.SequenceNumber != _nextNumber || missed.Data.Length == 0)
            {
                throw new UaException(StatusCode.BadMessageNotAvailable, "The server cannot repeat the changes that were missed");
            }

            _repeated.Add(missed.SequenceNumber);
            Deliver(missed, isLatest: false, link, deliver);
        }
    }

    private void Deliver(NotificationMessage message, bool isLatest, Link link, Action<Publication> deliver)
    {
        var changes = new List<DataChange>();
        if (message.Data.Length > 0)
        {
            if (message.SequenceNumber != _nextNumber && !_repeated.Remove(message.SequenceNumber))
            {
                throw new UaException(StatusCode.BadSequenceNumberInvalid, "The server's messages are numbered out of order");
            }

            _toAcknowledge.Add(new SubscriptionAcknowledgement(_id, message.SequenceNumber));
        }

        foreach (var data in message.Data)
        {
            if (link.Channel.Decoded(data.As<StatusChangeNotification>) is { } change)
            {
                throw new UaException(change.Status, "The server ended the subscription");
            }

            if (message.SequenceNumber == _nextNumber)
            {
                link.Channel.Decoded(() => DataChangeNotification.ReadInto(changes, data));
            }
        }

        var handles = (uint)Statuses.Count;
        changes.RemoveAll(change => (uint)change.Index >= handles);
        _nextNumber = message.Data.Length > 0 && message.SequenceNumber == _nextNumber ? After(_nextNumber) : _nextNumber;
        deliver(new Publication(changes, link.Channel.ServerTime, isLatest));
    }
}
