namespace GridOps.Domain.Signals;

/// <summary>Why a setpoint is not GridOps's to choose. Where pins overlap, the cause that is listed first counts.</summary>
public enum PinCause
{
    /// <summary>The device is under local control. The value is what it does, and nothing is written to it.</summary>
    Local,
    Outage,

    /// <summary>The device has not done as it was told. The value is what it did.</summary>
    NotFollowing,
    Override,

    /// <summary>In supervised mode: the status that an operator approved or, for want of one, that the unit has.</summary>
    Approval,
}

/// <summary>A setpoint's value from one instant up to another. Plans and dispatch work around it.</summary>
public sealed record Pin(Signal Signal, double Value, DateTimeOffset From, DateTimeOffset Until, PinCause Cause)
{
    /// <summary>It describes the device, and asks nothing of it.</summary>
    public bool IsMeasured => Cause is PinCause.Local or PinCause.NotFollowing;

    public bool HoldsAt(DateTimeOffset instant) => From <= instant && instant < Until;
}
