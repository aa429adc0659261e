namespace GridOps.OpcUa;

/// <summary>Any failure of a connection or a service call. The message is written for the person who must mend it.</summary>
public class UaException(StatusCode status, string reason, Exception? inner = null) : Exception($"{reason} ({status.Name()})", inner)
{
    public StatusCode Status { get; } = (StatusCode)((uint)status & 0xFFFF_0000);

    internal string Reason { get; } = reason;
}
