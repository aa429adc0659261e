using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Domain.Forecasts;

/// <summary>Load, PV and wind per unit of peak load and plant rating. A series that is not known is empty.</summary>
public sealed record Profiles(TimeSeries Load, TimeSeries Pv, TimeSeries Wind)
{
    public TimeSeries Of(RenewableKind kind) => kind == RenewableKind.Pv ? Pv : Wind;

    public Profiles Between(DateTimeOffset from, DateTimeOffset to) =>
        new(Load.Between(from, to), Pv.Between(from, to), Wind.Between(from, to));

    /// <summary>The known series in MW, by forecast series name.</summary>
    public IReadOnlyDictionary<string, TimeSeries> InMw(Site site) =>
        site
            .Renewables.Select(plant => KeyValuePair.Create(plant.Name, Of(plant.Kind).Scaled(plant.RatedPowerMw)))
            .Prepend(KeyValuePair.Create(SuppliedForecast.LoadSeries, Load.Scaled(site.PeakLoadMw)))
            .Where(series => series.Value.Points.Count > 0)
            .ToDictionary();
}

/// <summary>What happened, and what had been forecast.</summary>
public sealed record ProfileSet(Profiles Actual, Profiles Forecast)
{
    /// <summary>What all the actual series that a site needs cover.</summary>
    public Period SpanFor(Site site)
    {
        TimeSeries[] needed = [Actual.Load, .. site.Renewables.Select(plant => Actual.Of(plant.Kind))];
        var start = needed.Max(series => series.Points[0].Time);
        return new Period(start, needed.Min(series => series.End) - start);
    }

    /// <summary>With a point where each actual series ends: the last row holds for one more step, and a plant is looked at when that is over.</summary>
    public ProfileSet Closed()
    {
        return this with { Actual = new Profiles(Close(Actual.Load), Close(Actual.Pv), Close(Actual.Wind)) };

        static TimeSeries Close(TimeSeries series) =>
            series.Points is [.., var end] ? new([.. series.Points, end with { Time = series.End }]) : series;
    }
}
