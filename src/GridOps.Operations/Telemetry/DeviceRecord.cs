namespace GridOps.Operations.Telemetry;

/// <summary>Where a tap changer or capacitor bank was last seen, and the steps that it had taken on that local day, whoever moved it.</summary>
public sealed record DeviceRecord(string Name, int Position, DateOnly Day, int Operations)
{
    internal DeviceRecord SeenAt(int position, DateOnly day) =>
        new(Name, position, day, (day == Day ? Operations : 0) + Math.Abs(position - Position));
}
