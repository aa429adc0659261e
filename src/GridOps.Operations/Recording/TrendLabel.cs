using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;

namespace GridOps.Operations.Recording;

/// <summary>How a recorded signal is shown to people.</summary>
/// <param name="Text">Such as "battery: state of charge".</param>
/// <param name="Unit">Empty for a flag or a position.</param>
/// <param name="Scale">What turns its values into that unit.</param>
internal sealed record TrendLabel(string Text, string Unit, double Scale)
{
    private const string PerMwh = "_per_mwh";

    public string WithUnit => Unit == "" ? Text : $"{Text}, {Unit}";

    public static TrendLabel Of(string name, Display display)
    {
        var dot = name.LastIndexOf('.');
        var key = name[(dot + 1)..];
        var what = AuditWords.SignalOf(name)?.Quantity switch
        {
            Quantity.RunCommand => "run command",
            Quantity.PowerLimitMw => "power limit",
            { } quantity => Wording.Name(quantity) + (quantity.IsSetpoint() ? " setpoint" : ""),
            null when key == "planned_mw" => "planned power",
            null when key == "planned_soc" => "planned state of charge",
            null => key.Replace(PerMwh, "").Replace("_mw", "").Replace('_', ' '),
        };
        var (unit, scale) = key[(key.LastIndexOf('_') + 1)..] switch
        {
            _ when key.EndsWith(PerMwh, StringComparison.Ordinal) => ($"per {display.EnergyUnit}", display.ScaledPrice(1)),
            "mw" => (display.PowerUnit, display.Scaled(1)),
            "mwh" => (display.EnergyUnit, display.Scaled(1)),
            "mvar" => (display.ReactiveUnit, display.Scaled(1)),
            "soc" => ("%", 100),
            "pu" => ("p.u.", 1),
            "hz" => ("Hz", 1),
            _ => ("", 1),
        };
        return new TrendLabel($"{name[..Math.Max(0, dot)]}: {what}", unit, scale);
    }
}
