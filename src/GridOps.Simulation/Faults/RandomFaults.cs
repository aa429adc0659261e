using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;

namespace GridOps.Simulation.Faults;

/// <summary>Draws faults for a site, each kind as often as any other that the site allows.</summary>
internal sealed class RandomFaults(Site site, Random random)
{
    private readonly List<(Asset Asset, Quantity Quantity)> _signals =
    [
        .. from asset in site.Assets
        from signal in asset.Signals(site.Network)
        where site.EssentialSignals.Contains(signal) || site.Tags.Any(tag => tag.Signal == signal)
        select (asset, signal.Quantity),
    ];

    /// <summary>One that begins within a span. Half of those that can end do so within ten minutes.</summary>
    public Fault Draw(TimeSpan from, TimeSpan until)
    {
        var kind = Pick([.. Enum.GetValues<FaultKind>().Where(IsPossible)]);
        var after = TimeSpan.FromSeconds(Math.Round(Between(from.TotalSeconds, until.TotalSeconds)));
        var isMomentary = kind is FaultKind.Spike or FaultKind.Trip or FaultKind.LostSetpoints;
        var isParameter = kind is FaultKind.LineError or FaultKind.BatteryError;
        var lasting =
            isMomentary || isParameter || random.Next(2) == 0
                ? (TimeSpan?)null
                : TimeSpan.FromSeconds(Math.Round(Math.Pow(600, random.NextDouble())));
        if (kind.IsOfReading())
        {
            var (asset, quantity) = Pick(_signals.FindAll(each => kind.CanStrike(each.Quantity)));
            return new Fault(kind, asset.Name, after, SizeOf(kind, asset, quantity)) { Quantity = quantity, Lasting = lasting };
        }

        var struck = kind is FaultKind.LineError or FaultKind.LoadDrift
            ? null
            : Pick([.. site.Assets.Where(asset => kind.CanStrike(asset, site))]);
        return new Fault(kind, struck?.Name, isParameter ? TimeSpan.Zero : after, SizeOf(kind, struck, null)) { Lasting = lasting };
    }

    private bool IsPossible(FaultKind kind) =>
        kind == FaultKind.LineError ? site.Network.Branches.Count > 0
        : kind.IsOfReading() ? _signals.Exists(each => kind.CanStrike(each.Quantity))
        : site.Assets.Any(asset => kind.CanStrike(asset, site));

    private T Pick<T>(List<T> choices) => choices[random.Next(choices.Count)];

    private double Between(double min, double max) => double.Lerp(min, max, random.NextDouble());

    private double SizeOf(FaultKind kind, Asset? asset, Quantity? quantity)
    {
        var fullScale = FaultKinds.FullScale(asset, quantity);
        var size = kind switch
        {
            FaultKind.Spike or FaultKind.Stuck when quantity?.IsFlag() == true => Pick([0, 0, 1]),
            FaultKind.Spike => fullScale * Pick([0, Between(0, 2), 50, 80]),
            FaultKind.Stuck => fullScale * Pick([0, 0, Between(0, 1), 1000]),
            FaultKind.Bias => fullScale * Pick([-1, 1]) * Between(0.1, 0.4),
            FaultKind.Scale => Pick([-1, 0.001, 1000, Between(0.5, 0.8), Between(1.2, 2)]),
            FaultKind.Delay or FaultKind.Slow => Math.Round(Between(5, 30)),
            FaultKind.ReadBack => Between(0.2, 1.5),
            FaultKind.Derating => Between(0.45, 0.85),
            FaultKind.Gusts or FaultKind.LoadDrift => Between(0.1, 0.4),
            FaultKind.Clouds => Between(0.3, 0.8),
            FaultKind.LoadStep => Between(1.1, 1.6),
            FaultKind.LineError => Between(0.7, 1.5),
            FaultKind.BatteryError => Between(0.6, 1.2),
            _ => 0,
        };
        return Math.Round(size, 3);
    }
}
