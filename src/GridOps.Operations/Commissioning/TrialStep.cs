using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;

namespace GridOps.Operations.Commissioning;

/// <summary>One small change of a setpoint, and the value that it is put back to.</summary>
/// <param name="Setpoint">With the value to try.</param>
/// <param name="ChangeMw">By which the asset's meter should then move.</param>
/// <param name="BackMw">Written afterwards.</param>
internal sealed record TrialStep(Setpoint Setpoint, double ChangeMw, double BackMw)
{
    /// <summary>Shares of the asset's rating.</summary>
    public const double UsualShare = 0.05;

    public const double LargestShare = 0.2;

    /// <param name="site">For the words.</param>
    /// <param name="asset">One with a power setpoint.</param>
    /// <param name="sizeMw">Above 0.</param>
    /// <param name="values">Its good readings, which include its power.</param>
    /// <param name="shownMw">What its setpoint's tag shows; null for nothing.</param>
    /// <exception cref="RefusedException">No step would be both small and telling.</exception>
    public static TrialStep For(Site site, Asset asset, double sizeMw, IReadOnlyDictionary<Signal, double> values, double? shownMw)
    {
        var signal = new Signal(asset.Name, asset.PowerSetpoint ?? throw new ArgumentException("It has no setpoint.", nameof(asset)));
        var powerMw = values[signal.Feedback()];
        var (lowMw, highMw) = asset.OnlineRange;
        foreach (
            var (flag, fault) in new[]
            {
                (Quantity.Remote, "is under local control"),
                (Quantity.Available, "is not available"),
                (Quantity.Running, "is not running"),
            }
        )
        {
            var isTagged = site.Tags.Any(tag => tag.Signal == signal with { Quantity = flag });
            Refuse(isTagged && values.GetValueOrDefault(signal with { Quantity = flag }) == 0, $"{fault}, or that flag cannot be read");
        }

        Refuse(
            Math.Abs(powerMw) > 1.2 * asset.RatedMw,
            $"reads {site.Display.Power(powerMw)}, which is above its rating. Check that tag's scale first"
        );
        if (signal.Quantity == Quantity.PowerLimitMw)
        {
            Refuse(Math.Abs(powerMw) < 2 * sizeMw, $"gives only {site.Display.Power(powerMw)}, so a lower limit would show nothing");

            // A limit below the present power is not in force, and putting it back would put it in force.
            var backMw = shownMw >= Math.Abs(powerMw) - (sizeMw / 2) ? Math.Min(shownMw.Value, highMw) : highMw;
            return new TrialStep(new Setpoint(signal, Math.Abs(powerMw) - sizeMw), -sizeMw, backMw);
        }

        var baseMw = shownMw ?? powerMw;
        Refuse(
            Math.Abs(Math.Abs(baseMw) - Math.Abs(powerMw)) > sizeMw || baseMw < lowMw - 1e-9 || baseMw > highMw + 1e-9,
            $"is at {site.Display.Power(powerMw)} while its setpoint stands at {site.Display.Power(baseMw)}, "
                + "so a step from there would not be small. "
                + "Bring the two together at the device, within its range, or check their scales"
        );
        var isLow = values.TryGetValue(signal with { Quantity = Quantity.Soc }, out var soc) && soc < 0.5;
        double[] changes = isLow ? [-sizeMw, sizeMw] : [sizeMw, -sizeMw];
        var changeMw = Array.Find(changes, change => baseMw + change >= lowMw && baseMw + change <= highMw);
        Refuse(changeMw == 0, "has no room for a step of that size");
        return new TrialStep(new Setpoint(signal, baseMw + changeMw), changeMw, baseMw);

        void Refuse(bool isWrong, string why)
        {
            if (isWrong)
            {
                throw RefusedException.NotNow($"Nothing was written, since {asset.Name} {why}.");
            }
        }
    }
}
