using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Server;

/// <summary>
/// It samples its node when its subscription publishes, so it reports the latest value and has no queue (OPC 10000-4, 5.12).
/// </summary>
internal sealed class MonitoredItem(Node node, string? indexRange)
{
    private const int StatusTrigger = 0;
    private const uint AbsoluteDeadband = 1;

    private DataValue? _sent;
    private DataChangeFilter? _filter;
    private TimestampsToReturn _timestamps;
    private uint _clientHandle;

    public Node Node => node;

    /// <summary>One that is enabled again reports its value afresh.</summary>
    public MonitoringMode Mode
    {
        get;
        set
        {
            _sent = value == MonitoringMode.Disabled ? null : _sent;
            field = value;
        }
    }

    public bool HasChanged => Mode == MonitoringMode.Reporting && _sent != node.Value && !IsFilteredOut();

    public StatusCode Adjust(MonitoringParameters parameters, TimestampsToReturn timestamps)
    {
        var filter = parameters.Filter.As<DataChangeFilter>();
        if (parameters.Filter.Body is not null && filter is not { DeadbandType: <= AbsoluteDeadband, DeadbandValue: >= 0 })
        {
            return StatusCode.BadMonitoredItemFilterUnsupported;
        }

        _filter = filter;
        _timestamps = timestamps;
        _clientHandle = parameters.ClientHandle;
        return StatusCode.Good;
    }

    public MonitoredItemNotification Take(DateTimeOffset now)
    {
        _sent = node.Value;
        return new MonitoredItemNotification(
            _clientHandle,
            Attributes.Stamped(Attributes.Within(node.Value, indexRange), _timestamps, now)
        );
    }

    private bool IsFilteredOut() =>
        _filter is { } filter
        && _sent is { } sent
        && sent.Status == node.Value.Status
        && (
            filter.Trigger == StatusTrigger
            || (
                filter.DeadbandType == AbsoluteDeadband
                && Math.Abs(sent.Value.AsNumber() - node.Value.Value.AsNumber() ?? double.NaN) <= filter.DeadbandValue
            )
        );
}
