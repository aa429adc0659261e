namespace GridOps.Domain.Signals;

/// <summary>What a signal of an asset carries. Flags are 1 or 0.</summary>
public enum Quantity
{
    Running,
    Available,
    PowerMw,
    ReactiveMvar,
    AvailableMw,
    Soc,
    Position,
    VoltagePu,
    EnergyDueMwh,
    Closed,
    Remote,
    FrequencyHz,
    RunCommand,
    PowerSetpointMw,
    PowerLimitMw,
    ReactiveSetpointMvar,
    PositionSetpoint,
    ConnectCommand,
    MaxChargeMw,
    MaxDischargeMw,
}

/// <summary>One measurement or setpoint of one asset.</summary>
public readonly record struct Signal(string Asset, Quantity Quantity)
{
    public override string ToString() => $"{Asset}.{Quantity.Key()}";
}

public readonly record struct Setpoint(Signal Signal, double Value);

public static class Quantities
{
    /// <summary>The name in site files, the journal and the API.</summary>
    public static string Key(this Quantity quantity) =>
        quantity switch
        {
            Quantity.Running => "running",
            Quantity.Available => "available",
            Quantity.PowerMw => "power_mw",
            Quantity.ReactiveMvar => "reactive_mvar",
            Quantity.AvailableMw => "available_mw",
            Quantity.Soc => "soc",
            Quantity.Position => "position",
            Quantity.VoltagePu => "voltage_pu",
            Quantity.EnergyDueMwh => "energy_due_mwh",
            Quantity.Closed => "closed",
            Quantity.Remote => "remote",
            Quantity.FrequencyHz => "frequency_hz",
            Quantity.RunCommand => "run_command",
            Quantity.PowerSetpointMw => "power_setpoint_mw",
            Quantity.PowerLimitMw => "power_limit_mw",
            Quantity.ReactiveSetpointMvar => "reactive_setpoint_mvar",
            Quantity.PositionSetpoint => "position_setpoint",
            Quantity.ConnectCommand => "connect_command",
            Quantity.MaxChargeMw => "max_charge_mw",
            Quantity.MaxDischargeMw => "max_discharge_mw",
            _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
        };

    public static Quantity? FromKey(string key) => Enum.GetValues<Quantity>().Cast<Quantity?>().FirstOrDefault(each => each?.Key() == key);

    public static bool IsSetpoint(this Quantity quantity) =>
        quantity is Quantity.RunCommand or Quantity.PowerSetpointMw or Quantity.PowerLimitMw
            or Quantity.ReactiveSetpointMvar or Quantity.PositionSetpoint or Quantity.ConnectCommand;

    public static bool IsFlag(this Quantity quantity) =>
        quantity
            is Quantity.Running
                or Quantity.Available
                or Quantity.Closed
                or Quantity.Remote
                or Quantity.RunCommand
                or Quantity.ConnectCommand;

    /// <summary>The measurement that shows whether a device follows a setpoint.</summary>
    public static Signal Feedback(this Signal setpoint) =>
        setpoint with
        {
            Quantity = setpoint.Quantity switch
            {
                Quantity.RunCommand => Quantity.Running,
                Quantity.ReactiveSetpointMvar => Quantity.ReactiveMvar,
                Quantity.PositionSetpoint => Quantity.Position,
                Quantity.ConnectCommand => Quantity.Closed,
                _ => Quantity.PowerMw,
            },
        };

    public static bool IsPosition(this Quantity quantity) => quantity is Quantity.Position or Quantity.PositionSetpoint;
}
