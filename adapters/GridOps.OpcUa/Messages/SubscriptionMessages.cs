using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

// Monitored items and subscriptions: OPC 10000-4, 5.12 and 5.13. Intervals are in milliseconds.

[EncodingId(787)]
internal sealed record CreateSubscriptionRequest(
    double PublishingInterval,
    uint LifetimeCount,
    uint MaxKeepAliveCount,
    uint MaxNotificationsPerPublish,
    bool Enabled,
    byte Priority
) : IRequest<CreateSubscriptionResponse>;

[EncodingId(790)]
internal sealed record CreateSubscriptionResponse(
    uint SubscriptionId,
    double PublishingInterval,
    uint LifetimeCount,
    uint MaxKeepAliveCount
);

[EncodingId(793)]
internal sealed record ModifySubscriptionRequest(
    uint SubscriptionId,
    double PublishingInterval,
    uint LifetimeCount,
    uint MaxKeepAliveCount,
    uint MaxNotificationsPerPublish,
    byte Priority
) : IRequest<ModifySubscriptionResponse>;

[EncodingId(796)]
internal sealed record ModifySubscriptionResponse(double PublishingInterval, uint LifetimeCount, uint MaxKeepAliveCount);

[EncodingId(799)]
internal sealed record SetPublishingModeRequest(bool Enabled, uint[] SubscriptionIds) : IRequest<SetPublishingModeResponse>;

[EncodingId(802)]
internal sealed record SetPublishingModeResponse(StatusCode[] Results, DiagnosticInfo[] DiagnosticInfos);

[EncodingId(847)]
internal sealed record DeleteSubscriptionsRequest(uint[] SubscriptionIds) : IRequest<DeleteSubscriptionsResponse>;

[EncodingId(850)]
internal sealed record DeleteSubscriptionsResponse(StatusCode[] Results, DiagnosticInfo[] DiagnosticInfos);

[EncodingId(751)]
internal sealed record CreateMonitoredItemsRequest(uint SubscriptionId, TimestampsToReturn Timestamps, MonitoredItemCreateRequest[] Items)
    : IRequest<CreateMonitoredItemsResponse>;

internal enum MonitoringMode
{
    Disabled,
    Sampling,
    Reporting,
}

internal sealed record MonitoredItemCreateRequest(ReadValueId Item, MonitoringMode Mode, MonitoringParameters Parameters);

internal sealed record MonitoringParameters(
    uint ClientHandle,
    double SamplingInterval,
    ExtensionObject Filter,
    uint QueueSize,
    bool DiscardOldest
);

[EncodingId(754)]
internal sealed record CreateMonitoredItemsResponse(MonitoredItemCreateResult[] Results, DiagnosticInfo[] DiagnosticInfos);

internal sealed record MonitoredItemCreateResult(
    StatusCode Status,
    uint MonitoredItemId,
    double SamplingInterval,
    uint QueueSize,
    ExtensionObject FilterResult
);

/// <summary>Its trigger is 0 for the status alone. Its deadband is of the type 0 for none, 1 for absolute and 2 for per cent.</summary>
[EncodingId(724)]
internal sealed record DataChangeFilter(int Trigger, uint DeadbandType, double DeadbandValue);

[EncodingId(763)]
internal sealed record ModifyMonitoredItemsRequest(uint SubscriptionId, TimestampsToReturn Timestamps, MonitoredItemModifyRequest[] Items)
    : IRequest<ModifyMonitoredItemsResponse>;

internal sealed record MonitoredItemModifyRequest(uint MonitoredItemId, MonitoringParameters Parameters);

[EncodingId(766)]
internal sealed record ModifyMonitoredItemsResponse(MonitoredItemModifyResult[] Results, DiagnosticInfo[] DiagnosticInfos);

internal sealed record MonitoredItemModifyResult(StatusCode Status, double SamplingInterval, uint QueueSize, ExtensionObject FilterResult);

[EncodingId(769)]
internal sealed record SetMonitoringModeRequest(uint SubscriptionId, MonitoringMode Mode, uint[] MonitoredItemIds)
    : IRequest<SetMonitoringModeResponse>;

[EncodingId(772)]
internal sealed record SetMonitoringModeResponse(StatusCode[] Results, DiagnosticInfo[] DiagnosticInfos);

[EncodingId(781)]
internal sealed record DeleteMonitoredItemsRequest(uint SubscriptionId, uint[] MonitoredItemIds) : IRequest<DeleteMonitoredItemsResponse>;

[EncodingId(784)]
internal sealed record DeleteMonitoredItemsResponse(StatusCode[] Results, DiagnosticInfo[] DiagnosticInfos);

[EncodingId(826)]
internal sealed record PublishRequest(SubscriptionAcknowledgement[] Acknowledgements) : IRequest<PublishResponse>;

internal sealed record SubscriptionAcknowledgement(uint SubscriptionId, uint SequenceNumber);

[EncodingId(829)]
internal sealed record PublishResponse(
    uint SubscriptionId,
    uint[] AvailableSequenceNumbers,
    bool MoreNotifications,
    NotificationMessage Message,
    StatusCode[] Results,
    DiagnosticInfo[] DiagnosticInfos
);

/// <summary>One with no data is a keep-alive, and has the number that the next one with data will have.</summary>
internal sealed record NotificationMessage(uint SequenceNumber, DateTimeOffset PublishTime, ExtensionObject[] Data);

[EncodingId(811)]
internal sealed record DataChangeNotification(MonitoredItemNotification[] Items, DiagnosticInfo[] DiagnosticInfos)
{
    /// <summary>Every live value passes through here, so the items are decoded by hand and straight into the caller's list.</summary>
    public static List<DataChange> ReadInto(List<DataChange> changes, ExtensionObject data)
    {
        if (data.Body is not null && data.EncodingId == EncodingIdAttribute.Of(typeof(DataChangeNotification)))
        {
            var reader = new UaReader(data.Body);
            var count = reader.ReadCount();
            changes.EnsureCapacity(changes.Count + count);
            for (; count > 0; count--)
            {
                changes.Add(new DataChange(reader.ReadNumber<int>(), reader.ReadDataValue()));
            }
        }

        return changes;
    }
}

internal sealed record MonitoredItemNotification(uint ClientHandle, DataValue Value);

[EncodingId(820)]
internal sealed record StatusChangeNotification(StatusCode Status, DiagnosticInfo DiagnosticInfo);

[EncodingId(832)]
internal sealed record RepublishRequest(uint SubscriptionId, uint SequenceNumber) : IRequest<RepublishResponse>;

[EncodingId(835)]
internal sealed record RepublishResponse(NotificationMessage Message);
