using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Domain.Forecasts;

/// <summary>Load, PV and wind per unit of peak load and plant rating. A series that is not known is empty.</summary>
public sealed record Profiles(TimeSeries Load, TimeSeries Pv, TimeSeries Wind)
{
    /// <summary>By name, the loads and plants that have a series of their own, in place of their share of the one above.</summary>
    internal IReadOnlyDictionary<string, TimeSeries> OwnMw { get; init; } = new Dictionary<string, TimeSeries>();

    internal TimeSeries TemperatureC { get; init; } = TimeSeries.Empty;

    public TimeSeries Of(RenewableKind kind) => kind == RenewableKind.Pv ? Pv : Wind;

    public Profiles Between(DateTimeOffset from, DateTimeOffset to) => Select(series => series.Between(from, to));

    /// <summary>The known series in MW, by forecast series name.</summary>
    public IReadOnlyDictionary<string, TimeSeries> InMw(Site site) =>
        site
            .Renewables.Select(plant =>
                KeyValuePair.Create(plant.Name, OwnMw.GetValueOrDefault(plant.Name) ?? Of(plant.Kind).Scaled(plant.RatedPowerMw))
            )
            .Prepend(KeyValuePair.Create(SuppliedForecast.LoadSeries, Load.Scaled(site.PeakLoadMw)))
            .Concat(OwnMw.Where(own => site.Loads.Any(load => load.Name == own.Key)))
            .Where(series => series.Value.Points.Count > 0)
            .ToDictionary();

    /// <summary>The same, with the temperature among them.</summary>
    internal IReadOnlyDictionary<string, TimeSeries> BySeries(Site site) =>
        TemperatureC.Points.Count == 0
            ? InMw(site)
            : new Dictionary<string, TimeSeries>(InMw(site)) { [SuppliedForecast.TemperatureSeries] = TemperatureC };

    /// <summary>Of its own rating.</summary>
    internal TimeSeries PerUnitOf(RenewablePlant plant) =>
        OwnMw.GetValueOrDefault(plant.Name)?.Scaled(1 / plant.RatedPowerMw) ?? Of(plant.Kind);

    /// <summary>With a change made to every series.</summary>
    internal Profiles Select(Func<TimeSeries, TimeSeries> change) =>
        new(change(Load), change(Pv), change(Wind))
        {
            OwnMw = OwnMw.ToDictionary(own => own.Key, own => change(own.Value)),
            TemperatureC = change(TemperatureC),
        };
}

/// <summary>What happened, and what had been forecast.</summary>
public sealed record ProfileSet(Profiles Actual, Profiles Forecast)
{
    /// <summary>Those that came with the profiles, and take the place of the site's.</summary>
    internal DatedPrices Prices { get; init; } = DatedPrices.None;

    /// <summary>What all the actual series that a site needs cover.</summary>
    public Period SpanFor(Site site)
    {
        var needed = NeededBy(site).Select(each => each.Series).ToList();
        var start = needed.Max(series => series.Points[0].Time);
        return new Period(start, needed.Min(series => series.End) - start);
    }

    /// <summary>With a point where each actual series ends: the last row holds for one more step, and a plant is looked at when that is over.</summary>
    public ProfileSet Closed()
    {
        return this with { Actual = Actual.Select(Close) };

        static TimeSeries Close(TimeSeries series) =>
            series.Points is [.., var end]
                ? series with
                {
                    Points = [.. series.Points, end with { Time = series.End }],
                    Until = null,
                }
                : series;
    }

    /// <summary>The actual series of the load and of each plant.</summary>
    internal IEnumerable<(string Name, TimeSeries Series)> NeededBy(Site site) =>
        site
            .Renewables.Select(plant => (plant.Name, Actual.OwnMw.GetValueOrDefault(plant.Name) ?? Actual.Of(plant.Kind)))
            .Prepend((SuppliedForecast.LoadSeries, Actual.Load));

    /// <summary>The site as a simulation of these profiles has it: with their prices, which come out a day at a time.</summary>
    internal Site Replayed(Site site)
    {
        if (site.Grid is not { } grid)
        {
            return site;
        }

        grid = grid.With(Prices.Over(grid.DatedPrices));
        return site with { Grid = grid with { PricesUrl = null, PricesKnownAt = grid.PricesKnownAt ?? GridConnection.UsualPricesKnownAt } };
    }

    /// <summary>A load that has a series of its own has a meter, or the series would not exist.</summary>
    internal IEnumerable<Signal> MetersOn(Site site) =>
        site.Loads.Where(load => Actual.OwnMw.ContainsKey(load.Name)).Select(load => new Signal(load.Name, Quantity.PowerMw));
}
