using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>The items of one subscription, and its messages until they are acknowledged (OPC 10000-4, 5.13).</summary>
internal sealed class ServerSubscription(uint id, ServerTerms server, TimeProvider timer)
{
    /// <summary>Twice the Publish requests that may wait, as 5.13.1.1 asks.</summary>
    private const int MaxUnacknowledged = 2 * ServerSession.MaxWaiting;

    private const double LongestIntervalMs = 60_000;

    private readonly Dictionary<uint, MonitoredItem> _items = [];
    private readonly List<NotificationMessage> _unacknowledged = [];
    private ModifySubscriptionResponse _terms = new(LongestIntervalMs, 3, 1);
    private int _maxNotifications;
    private uint _lastItemId;
    private uint _nextNumber = 1;
    private long _lastSentAt;
    private long _touchedAt = timer.GetTimestamp();

    /// <summary>Publish changes now, without waiting for the interval.</summary>
    public bool IsUrgent { get; set; }

    /// <summary>Otherwise it sends keep-alives alone.</summary>
    public bool IsEnabled { get; set; }

    public int Count => _items.Count;

    public long LastSentAt => _lastSentAt;

    public bool IsDelivered => _unacknowledged.Count == 0 && !_items.Values.Any(item => item.HasChanged);

    /// <summary>Its lifetime has passed with no Publish request to use, and no other call for it.</summary>
    public bool IsExpired => timer.GetElapsedTime(_touchedAt).TotalMilliseconds > _terms.LifetimeCount * _terms.PublishingInterval;

    public void Touch() => _touchedAt = timer.GetTimestamp();

    public ModifySubscriptionResponse Revise(double intervalMs, uint lifetimeCount, uint keepAliveCount, uint maxNotifications)
    {
        var interval = Services.Revise(intervalMs, server.Tick.TotalMilliseconds, LongestIntervalMs);
        var keepAlive = Math.Clamp(keepAliveCount, 1, 1000);
        var leastLifetime = Math.Max(3 * keepAlive, (uint)(ServerSession.ShortestTimeoutMs / interval));
        _terms = new ModifySubscriptionResponse(interval, Math.Max(lifetimeCount, leastLifetime), keepAlive);
        _maxNotifications = (int)Math.Min(maxNotifications == 0 ? uint.MaxValue : maxNotifications, server.MaxOperations);
        return _terms;
    }

    /// <param name="request">For the value of a variable.</param>
    /// <param name="timestamps">To report it with.</param>
    /// <param name="node">Null where there is none.</param>
    /// <param name="hasRoom">Whether the session may have another item.</param>
    public MonitoredItemCreateResult Monitor(MonitoredItemCreateRequest request, TimestampsToReturn timestamps, Node? node, bool hasRoom)
    {
        var item = node is null ? null : new MonitoredItem(node, request.Item.IndexRange) { Mode = request.Mode };
        var status =
            item is null ? StatusCode.BadNodeIdUnknown
            : item.Node.Traits.Class != NodeClass.Variable || request.Item.AttributeId != AttributeId.Value
                ? StatusCode.BadAttributeIdInvalid
            : !Enum.IsDefined(request.Mode) ? StatusCode.BadMonitoringModeInvalid
            : Attributes.Within(default, request.Item.IndexRange).Status == StatusCode.BadIndexRangeInvalid
                ? StatusCode.BadIndexRangeInvalid
            : hasRoom ? item.Adjust(request.Parameters, timestamps)
            : StatusCode.BadTooManyMonitoredItems;
        if (status != StatusCode.Good || item is null)
        {
            return new MonitoredItemCreateResult(status, 0, 0, 0, ExtensionObject.Null);
        }

        _items[++_lastItemId] = item;
        return new MonitoredItemCreateResult(status, _lastItemId, _terms.PublishingInterval, 1, ExtensionObject.Null);
    }

    public MonitoredItemModifyResult Modify(MonitoredItemModifyRequest request, TimestampsToReturn timestamps)
    {
        var status = _items.GetValueOrDefault(request.MonitoredItemId)?.Adjust(request.Parameters, timestamps);
        return new MonitoredItemModifyResult(
            status ?? StatusCode.BadMonitoredItemIdInvalid,
            _terms.PublishingInterval,
            1,
            ExtensionObject.Null
        );
    }

    public StatusCode SetMode(uint itemId, MonitoringMode mode)
    {
        if (!_items.TryGetValue(itemId, out var item))
        {
            return StatusCode.BadMonitoredItemIdInvalid;
        }

        item.Mode = mode;
        return StatusCode.Good;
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
        var intervals = timer.GetElapsedTime(_lastSentAt).TotalMilliseconds / _terms.PublishingInterval;
        var changed = IsEnabled && (IsUrgent || intervals >= 1) ? _items.Values.Where(item => item.HasChanged).ToList() : [];
        if (changed.Count == 0 && intervals < _terms.MaxKeepAliveCount)
        {
            return null;
        }

        var message = new NotificationMessage(_nextNumber, now, []);
        if (changed.Count > 0)
        {
            var taken = changed[..Math.Min(changed.Count, _maxNotifications)];
            message = message with
            {
                Data = [ExtensionObject.Of(new DataChangeNotification([.. taken.Select(item => item.Take(now))], []))],
            };
            taken.ForEach(item => sent(item.Node));
            _unacknowledged.RemoveRange(0, Math.Max(0, _unacknowledged.Count + 1 - MaxUnacknowledged));
            _unacknowledged.Add(message);
            _nextNumber = _nextNumber == uint.MaxValue ? 1 : _nextNumber + 1;
        }

        _lastSentAt = timer.GetTimestamp();
        IsUrgent = changed.Count > _maxNotifications;
        return new PublishResponse(id, [.. _unacknowledged.Select(each => each.SequenceNumber)], IsUrgent, message, acknowledgements, []);
    }

    /// <summary>The last message of one that has expired.</summary>
    public PublishResponse Farewell(DateTimeOffset now, StatusCode[] acknowledgements)
    {
        var change = ExtensionObject.Of(new StatusChangeNotification(StatusCode.BadTimeout, DiagnosticInfo.None));
        return new PublishResponse(id, [], false, new NotificationMessage(_nextNumber, now, [change]), acknowledgements, []);
    }
}
