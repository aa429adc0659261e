using System.Text.Json;
using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Dashboard;

/// <summary>Numbers with their units, and names as operators say them.</summary>
internal static class Words
{
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()).Replace('-', ' ');

    /// <summary>As the API's JSON spells it.</summary>
    public static string Wire(Quantity quantity) => $"QUANTITY_{quantity.Key().ToUpperInvariant()}";

    public static string Power(double mw, Display display) => Of(Quantity.PowerMw, mw, display);

    public static string Of(Quantity quantity, double value, Display display) =>
        quantity switch
        {
            Quantity.Running => value == 0 ? "stopped" : "running",
            Quantity.RunCommand => value == 0 ? "stop" : "run",
            Quantity.Closed => value == 0 ? "open" : "closed",
            Quantity.ConnectCommand => value == 0 ? "shed" : "connect",
            Quantity.Soc => Invariant($"{100 * value:0} %"),
            Quantity.Position or Quantity.PositionSetpoint => Invariant($"step {value:0}"),
            Quantity.VoltagePu => Invariant($"{value:0.000} p.u."),
            Quantity.FrequencyHz => Invariant($"{value:0.00} Hz"),
            Quantity.ReactiveMvar or Quantity.ReactiveSetpointMvar => display.Reactive(value, "N2"),
            _ => display.Power(value, "N2"),
        };

    /// <summary>The unit in which an operator types a setpoint; empty for a flag or a position.</summary>
    public static string Unit(Quantity setpoint, Display display) =>
        setpoint.IsFlag() || setpoint.IsPosition() ? ""
        : setpoint == Quantity.ReactiveSetpointMvar ? display.ReactiveUnit
        : display.PowerUnit;

    public static string Name(Quantity setpoint) =>
        setpoint switch
        {
            Quantity.RunCommand => "run",
            Quantity.PowerLimitMw => "power limit",
            Quantity.ReactiveSetpointMvar => "reactive power",
            Quantity.PositionSetpoint => "position",
            Quantity.ConnectCommand => "connection",
            _ => "power",
        };

    public static string Range(Asset asset, Quantity setpoint, Display display) =>
        asset.RangeOf(setpoint) is var (min, max) && setpoint.IsFlag()
            ? $"0 {Of(setpoint, 0, display)}, 1 {Of(setpoint, 1, display)}"
            : $"{Of(setpoint, min, display)} to {Of(setpoint, max, display)}";

    public static string Of(TimeSpan span) =>
        span.TotalSeconds < 100 ? Invariant($"{Math.Max(0, span.TotalSeconds):0} s")
        : span.TotalMinutes < 100 ? Invariant($"{span.TotalMinutes:0} min")
        : span.TotalHours < 48 ? Invariant($"{(int)span.TotalHours} h {span.Minutes} min")
        : Invariant($"{span.TotalDays:0} d");
}
