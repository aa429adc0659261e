using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>Samples its items when it publishes, so each reports its latest value and has no queue.</summary>
internal sealed class ServerSubscription(CreateSubscriptionResponse terms, TimeProvider timer)
{
    private const int MaxUnacknowledged = 100;

    private readonly Dictionary<uint, Item> _items = [];
    private readonly List<NotificationMessage> _unacknowledged = [];
    private uint _lastItemId;
    private uint _nextNumber = 1;
    private long _lastSentAt;

    public uint Id => terms.SubscriptionId;

    /// <summary>Publish changes now, without waiting for the interval.</summary>
    public bool IsUrgent { get; set; }

    public bool IsDelivered => _unacknowledged.Count == 0 && !_items.Values.Any(item => item.HasChanged);

    public MonitoredItemCreateResult Monitor(MonitoredItemCreateRequest request, AddressSpace nodes)
    {
        var node = nodes.Find(request.Item.NodeId);
        if (node?.Value is null || request.Item.AttributeId != AttributeId.Value)
        {
            var status = node is null ? StatusCode.BadNodeIdUnknown : StatusCode.BadAttributeIdInvalid;
            return new MonitoredItemCreateResult(status, 0, 0, 0, ExtensionObject.Null);
        }

        _items[++_lastItemId] = new Item(node, request.Parameters.ClientHandle);
        return new MonitoredItemCreateResult(StatusCode.Good, _lastItemId, terms.PublishingInterval, 1, ExtensionObject.Null);
    }

    public StatusCode Forget(uint itemId) => _items.Remove(itemId) ? StatusCode.Good : StatusCode.BadMonitoredItemIdInvalid;

    public StatusCode Acknowledge(uint number) =>
        _unacknowledged.RemoveAll(message => message.SequenceNumber == number) > 0 ? StatusCode.Good : StatusCode.BadSequenceNumberUnknown;

    public NotificationMessage Repeat(uint number) =>
        _unacknowledged.Find(message => message.SequenceNumber == number)
        ?? throw new UaException(StatusCode.BadMessageNotAvailable, "That message is not kept");

    /// <summary>Null while neither changes nor a keep-alive are due.</summary>
    public PublishResponse? TryPublish(DateTimeOffset now, StatusCode[] acknowledgements, Action<Node> sent)
    {
        var intervals = timer.GetElapsedTime(_lastSentAt).TotalMilliseconds / terms.PublishingInterval;
        var changed = IsUrgent || intervals >= 1 ? _items.Values.Where(item => item.HasChanged).ToList() : [];
        if (changed.Count == 0 && intervals < terms.MaxKeepAliveCount)
        {
            return null;
        }

        var message = new NotificationMessage(_nextNumber, now, []);
        if (changed.Count > 0)
        {
            message = message with
            {
                Data = [ExtensionObject.Of(new DataChangeNotification([.. changed.Select(item => item.Take())], []))],
            };
            changed.ForEach(item => sent(item.Node));
            _unacknowledged.RemoveRange(0, Math.Max(0, _unacknowledged.Count + 1 - MaxUnacknowledged));
            _unacknowledged.Add(message);
            _nextNumber++;
        }

        (_lastSentAt, IsUrgent) = (timer.GetTimestamp(), false);
        return new PublishResponse(Id, [.. _unacknowledged.Select(each => each.SequenceNumber)], false, message, acknowledgements, []);
    }

    private sealed class Item(Node node, uint clientHandle)
    {
        private DataValue? _sent;

        public Node Node => node;

        public bool HasChanged => _sent != node.Value;

        public MonitoredItemNotification Take() => new(clientHandle, (_sent = node.Value).GetValueOrDefault());
    }
}
