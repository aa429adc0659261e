using System.Text.Json;
using GridOps.Domain.Assets;
using GridOps.Domain.Signals;

namespace GridOps.Dashboard;

/// <summary>Numbers with their units, and names as operators say them.</summary>
internal static class Words
{
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()).Replace('-', ' ');

    /// <summary>As the API's JSON spells it.</summary>
    public static string Wire(Quantity quantity) => $"QUANTITY_{quantity.Key().ToUpperInvariant()}";

    public static string Mw(double value) => Of(Quantity.PowerMw, value);

    public static string Of(Quantity quantity, double value) =>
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
            Quantity.ReactiveMvar or Quantity.ReactiveSetpointMvar => Invariant($"{Math.Round(value, 2) + 0.0:N2} Mvar"),
            _ => Invariant($"{Math.Round(value, 2) + 0.0:N2} MW"),
        };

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

    public static string Range(Asset asset, Quantity setpoint) =>
        asset.RangeOf(setpoint) is var (min, max) && setpoint.IsFlag()
            ? $"0 {Of(setpoint, 0)}, 1 {Of(setpoint, 1)}"
            : $"{Of(setpoint, min)} to {Of(setpoint, max)}";

    public static string Of(TimeSpan span) =>
        span.TotalSeconds < 100 ? Invariant($"{Math.Max(0, span.TotalSeconds):0} s")
        : span.TotalMinutes < 100 ? Invariant($"{span.TotalMinutes:0} min")
        : span.TotalHours < 48 ? Invariant($"{(int)span.TotalHours} h {span.Minutes} min")
        : Invariant($"{span.TotalDays:0} d");
}
