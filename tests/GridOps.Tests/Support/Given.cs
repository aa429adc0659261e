using GridOps.Cli;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;

namespace GridOps.Tests.Support;

/// <summary>Named sites, assets and problems for tests to start from.</summary>
internal static class Given
{
    public static readonly DateTimeOffset Noon = new(2026, 1, 15, 12, 0, 0, TimeSpan.Zero);
    public static readonly ShortfallPrices Prices = new(10_000, 2_000);

    /// <summary>With a flat demand, nearly all of a solve goes on proving the last few per cent, which few tests are about.</summary>
    private static readonly SolveLimits Loose = new() { Gap = 0.05 };

    public static CancellationToken Stop => TestContext.Current.CancellationToken;

    public static UnitState Off => new(false, Hours(100), 0);

    public static Site Island() => Sites.Read(Repository.PathOf("samples/island/site.yaml")) with { SolveLimits = Loose };

    public static Site Harbour() => Sites.Read(Repository.PathOf("samples/one-bus/site.yaml")) with { SolveLimits = Loose };

    public static Site Highland() => Sites.Read(Repository.PathOf("samples/hydro/site.yaml")) with { SolveLimits = Loose };

    public static TimeSpan Hours(double hours) => TimeSpan.FromHours(hours);

    public static TimeSpan Minutes(double minutes) => TimeSpan.FromMinutes(minutes);

    public static TimeSpan Seconds(double seconds) => TimeSpan.FromSeconds(seconds);

    public static UnitState On(double powerMw) => new(true, Hours(100), powerMw);

    public static ThermalUnit Genset(string name, double minMw, double maxMw, double perMwh, double perHour = 0) =>
        new()
        {
            Name = name,
            MinPowerMw = minMw,
            MaxPowerMw = maxMw,
            Cost = new QuadraticCost(perHour, perMwh, 0),
        };

    public static StorageUnit Battery(double capacityMwh = 2, double powerMw = 1) =>
        new()
        {
            Name = "battery",
            CapacityMwh = capacityMwh,
            MaxChargeMw = powerMw,
            MaxDischargeMw = powerMw,
        };

    public static RenewablePlant Wind(double ratedMw = 5) =>
        new()
        {
            Name = "wind",
            Kind = RenewableKind.Wind,
            RatedPowerMw = ratedMw,
        };

    /// <summary>An island with no assets yet, and one hour for each demand.</summary>
    public static CommitmentProblem Hourly(params double[] demandMw) =>
        new()
        {
            Periods = [.. demandMw.Select((_, t) => new Period(Noon + Hours(t), Hours(1)))],
            DemandMw = demandMw,
            LossMw = new double[demandMw.Length],
            ShortfallPrices = Prices,
        };

    public static ExchangeOffer Tie(double limitMw, params double[] pricePerMwh) =>
        new()
        {
            MaxImportMw = limitMw,
            MaxExportMw = 0,
            BuyPricePerMwh = pricePerMwh,
            SellPricePerMwh = new double[pricePerMwh.Length],
            DeclaredMw = new double?[pricePerMwh.Length],
        };

    /// <summary>Hourly values, the first at <paramref name="start"/>.</summary>
    public static TimeSeries Series(DateTimeOffset start, params double[] values) =>
        new([.. values.Select((value, hour) => new TimePoint(start + Hours(hour), value))]);

    /// <summary>The same weather and demand for days on either side of an instant.</summary>
    public static Profiles Steady(double load, double pv = 0, double wind = 0, DateTimeOffset? around = null)
    {
        return new Profiles(Flat(load), Flat(pv), Flat(wind));

        TimeSeries Flat(double value) => Series((around ?? Noon) - Hours(96), [.. Enumerable.Repeat(value, 192)]);
    }

    /// <summary>A site at a share of its peak, with the named units running at their minimum and its stores half full.</summary>
    public static PlantState StateOf(Site site, double loadPu, double renewablePu, params string[] running) =>
        new()
        {
            Time = Noon,
            Units = site.Machines.ToDictionary(unit => unit.Name, unit => running.Contains(unit.Name) ? On(unit.MinPowerMw) : Off),
            Storage = site.Storage.ToDictionary(store => store.Name, _ => new StorageState(0.5)),
            AvailableMw = site.Renewables.ToDictionary(plant => plant.Name, plant => renewablePu * plant.RatedPowerMw),
            Demand = site.Loads.ToDictionary(load => load.Name, load => new Power(loadPu * load.PeakMw, loadPu * load.PeakMvar)),
            ReactiveMvar = new Dictionary<string, double>(),
            Positions = site.SteppedDevices.ToDictionary(device => device.Name, _ => 0),
        };

    /// <summary>Waits for something that another thread or process does. The limit only ends a hang.</summary>
    public static async Task Eventually(Func<Task<bool>> holds, string what)
    {
        for (var began = TimeProvider.System.GetTimestamp(); !await holds(); await Task.Delay(25, Stop))
        {
            Assert.True(TimeProvider.System.GetElapsedTime(began) < Seconds(90), $"Gave up waiting until {what}.");
        }
    }

    public static Task Eventually(Func<bool> holds, string what) => Eventually(() => Task.FromResult(holds()), what);
}
