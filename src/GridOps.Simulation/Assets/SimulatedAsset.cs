using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation.Assets;

/// <summary>The physics of one kind of dispatched asset, the faults that it can suffer, and how the backtest's rival runs it.</summary>
internal abstract class SimulatedAsset(Asset asset)
{
    public static SimulatedAsset For(Asset asset) => Registry<SimulatedAsset>.For(asset);

    public abstract Source Physics(Surroundings surroundings);

    /// <summary>Adds all that it could have done, or more, at no more than the true cost.</summary>
    public abstract void AddTo(BoundModel bound);

    /// <summary>As a whole. Faults of readings and of commands need no kind's leave.</summary>
    public virtual bool CanSuffer(FaultKind kind) => kind == FaultKind.Trip;

    /// <summary>Its machine as the rival ranks it now; null where it has none.</summary>
    public virtual ThermalUnit? RivalsMachine(Site site, Meters read, DateTimeOffset now) => asset.Machine;

    /// <summary>What the rival has it take, whatever the supply.</summary>
    public virtual double RivalsDemandMw(Meters read) => 0;

    /// <summary>What the rival lets it take of power that would be curtailed.</summary>
    public virtual double RivalsSurplusMw(Site site, Meters read) => 0;

    /// <summary>What a backtest counts for each MWh by which its store changes.</summary>
    /// <param name="usualPerMwh">For a battery.</param>
    /// <param name="cheapestPerMwh">Of the cheapest source that could make up for it.</param>
    public virtual double WorthPerMwh(double usualPerMwh, double cheapestPerMwh) => usualPerMwh;
}

/// <summary>What a conventional controller reads.</summary>
internal delegate double Meters(Asset asset, Quantity quantity);

/// <summary>What a simulated source is put into.</summary>
/// <param name="Site">The whole site.</param>
/// <param name="Truth">The weather and the demand.</param>
/// <param name="Running">The machines that run at the start.</param>
/// <param name="SourceNamed">Finds another source, from the first step on.</param>
internal sealed record Surroundings(Site Site, Profiles Truth, IReadOnlySet<string> Running, Func<string, Source> SourceNamed);
