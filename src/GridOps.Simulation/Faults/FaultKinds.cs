using System.Text.Json;
using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Simulation.Assets;

namespace GridOps.Simulation.Faults;

/// <summary>What each kind of fault applies to, and its size. The table in docs/simulator.md says the same for people.</summary>
internal static class FaultKinds
{
    public static string Name(this FaultKind kind) => JsonNamingPolicy.KebabCaseLower.ConvertName(kind.ToString());

    /// <summary>It changes what a signal reads, and nothing of the plant itself.</summary>
    public static bool IsOfReading(this FaultKind kind) =>
        kind is FaultKind.Spike or FaultKind.Stuck or FaultKind.Freeze or FaultKind.Bias or FaultKind.Scale
            or FaultKind.Delay or FaultKind.Dropout or FaultKind.Bounce or FaultKind.StateWord;

    /// <summary>With no name, it strikes all that it can.</summary>
    public static bool MayStrikeAll(this FaultKind kind) =>
        kind is FaultKind.LostSetpoints or FaultKind.Slow or FaultKind.ReadBack or FaultKind.Gusts or FaultKind.Clouds
            or FaultKind.LoadDrift or FaultKind.LineError or FaultKind.BatteryError;

    public static bool CanStrike(this FaultKind kind, Quantity quantity) =>
        kind switch
        {
            _ when quantity.IsSetpoint() => false,
            FaultKind.Bounce or FaultKind.StateWord => quantity.IsFlag(),
            FaultKind.Bias or FaultKind.Scale => !quantity.IsFlag(),
            _ => kind.IsOfReading(),
        };

    /// <summary>As a whole.</summary>
    public static bool CanStrike(this FaultKind kind, Asset asset, Site site) =>
        kind switch
        {
            FaultKind.Dropout or FaultKind.Freeze or FaultKind.Delay => true,
            FaultKind.LostSetpoints or FaultKind.Slow or FaultKind.ReadBack => asset.Setpoints(site.Network).Any(),
            FaultKind.LoadDrift or FaultKind.LoadStep => asset is Load { PeakMw: > 0 },
            _ => asset.IsDispatched ? SimulatedAsset.For(asset).CanSuffer(kind) : kind == FaultKind.Trip && asset is Switch,
        };

    /// <summary>Null for a kind that has no size.</summary>
    public static (double Min, double Max)? SizeRange(this FaultKind kind) =>
        kind switch
        {
            FaultKind.Spike or FaultKind.Stuck or FaultKind.Bias or FaultKind.Scale => (-1e9, 1e9),
            FaultKind.Delay or FaultKind.Slow => (0, 3600),
            FaultKind.ReadBack => (0, 60),
            FaultKind.Derating or FaultKind.Gusts or FaultKind.Clouds or FaultKind.LoadDrift => (0, 1),
            FaultKind.LoadStep => (0, 10),
            FaultKind.LineError or FaultKind.BatteryError => (0.1, 10),
            _ => null,
        };

    public static double UsualSize(this FaultKind kind, Asset? asset, Quantity? quantity) =>
        kind switch
        {
            FaultKind.Spike => quantity?.IsFlag() == true ? 0 : 50 * FullScale(asset, quantity),
            FaultKind.Bias => 0.25 * FullScale(asset, quantity),
            FaultKind.Scale or FaultKind.LineError or FaultKind.LoadStep => 1.3,
            FaultKind.Delay or FaultKind.Slow => 20,
            FaultKind.ReadBack => 0.8,
            FaultKind.Derating or FaultKind.Clouds => 0.6,
            FaultKind.Gusts or FaultKind.LoadDrift => 0.3,
            FaultKind.BatteryError => 0.75,
            _ => 0,
        };

    /// <summary>The most that a signal usually reads.</summary>
    public static double FullScale(Asset? asset, Quantity? quantity) =>
        (asset, quantity) switch
        {
            (FrequencyMeter meter, _) => meter.NominalHz,
            (SteppedDevice device, _) => device.MaxPosition - device.MinPosition,
            (not null, Quantity.PowerMw or Quantity.ReactiveMvar or Quantity.AvailableMw or Quantity.EnergyDueMwh) => asset.RatedMw,
            _ => 1,
        };
}
