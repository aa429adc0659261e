using System.Text.Json;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Domain.Sites;

/// <summary>Times, signals and values in an operator's words, by the site's clock and in its units.</summary>
internal sealed class Wording(TimeZoneInfo zone, Display display)
{
    /// <summary>As in a sentence, such as "unit tripped".</summary>
    public static string Of(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()).Replace('-', ' ');

    public static string Name(Quantity quantity) =>
        quantity switch
        {
            Quantity.RunCommand => "run command",
            Quantity.PowerLimitMw => "power limit",
            Quantity.ReactiveMvar or Quantity.ReactiveSetpointMvar => "reactive power",
            Quantity.Position or Quantity.PositionSetpoint => "position",
            Quantity.ConnectCommand => "connection",
            Quantity.PowerMw or Quantity.PowerSetpointMw => "power",
            Quantity.AvailableMw => "available power",
            Quantity.Soc => "state of charge",
            Quantity.VoltagePu => "voltage",
            Quantity.FrequencyHz => "frequency",
            Quantity.EnergyDueMwh => "energy due",
            Quantity.MaxChargeMw => "charge limit",
            Quantity.MaxDischargeMw => "discharge limit",
            _ => Of(quantity),
        };

    public static string Of(TimeSpan span) =>
        span.TotalSeconds < 100 ? Invariant($"{Math.Max(0, span.TotalSeconds):0} s")
        : span.TotalMinutes < 100 ? Invariant($"{span.TotalMinutes:0} min")
        : span.TotalHours < 48 ? Invariant($"{(int)span.TotalHours} h {span.Minutes} min")
        : Invariant($"{span.TotalDays:0} d");

    public string Of(Quantity quantity, double value) =>
        quantity switch
        {
            Quantity.Running => value == 0 ? "stopped" : "running",
            Quantity.RunCommand => value == 0 ? "stop" : "run",
            Quantity.Closed => value == 0 ? "open" : "closed",
            Quantity.ConnectCommand => value == 0 ? "shed" : "connect",
            Quantity.Available => value == 0 ? "unavailable" : "available",
            Quantity.Remote => value == 0 ? "local" : "remote",
            Quantity.Soc => Invariant($"{100 * value:0} %"),
            Quantity.Position or Quantity.PositionSetpoint => Invariant($"step {value:0}"),
            Quantity.VoltagePu => Invariant($"{value:0.000} p.u."),
            Quantity.FrequencyHz => Invariant($"{value:0.00} Hz"),
            Quantity.ReactiveMvar or Quantity.ReactiveSetpointMvar => display.Reactive(value, "N2"),
            Quantity.EnergyDueMwh => display.Energy(value, "N2"),
            _ => display.Power(value, "N2"),
        };

    /// <summary>Such as "Thu 15 Jan 23:50".</summary>
    public string Time(DateTimeOffset instant) => Invariant($"{zone.WallClock(instant):ddd d MMM HH:mm}");

    /// <summary>The end has its day too, unless that is the same.</summary>
    public string Span(DateTimeOffset from, DateTimeOffset until) =>
        $"{Time(from)} to " + (zone.DateOf(from) == zone.DateOf(until) ? Invariant($"{zone.WallClock(until):HH:mm}") : Time(until));

    /// <summary>"now" for what is due within a minute, and otherwise "at" and the time.</summary>
    public string When(DateTimeOffset instant, DateTimeOffset now) =>
        instant - now < TimeSpan.FromMinutes(1) ? "now" : $"at {Time(instant)}";
}
