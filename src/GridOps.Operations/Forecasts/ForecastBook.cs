using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;
using GridOps.Planning.Forecasting;

namespace GridOps.Operations.Forecasts;

/// <summary>Gathers what forecasts are made from: the feed, what was pushed, and the plant's own history in quarter-hour means.</summary>
internal sealed class ForecastBook(Site site, IForecastFeed? feed, IJournal journal, EventLog events)
{
    /// <summary>A plant whose output is this share of its rating below its limit is not being held back.</summary>
    private const double BelowLimit = 0.02;

    private readonly Lock _feedLock = new();
    private readonly List<(DateTimeOffset Time, Dictionary<string, double> PowerMw)> _quarter = [];
    private readonly History _measured = new(journal, HistoryKind.Measured);
    private readonly History _supplied = new(journal, HistoryKind.Supplied);
    private readonly AccuracyBook _accuracy = new(journal);
    private IReadOnlyList<SuppliedForecast> _fetched = [];
    private ImportMark? _imported;
    private ModelCache _models = new();

    public async Task RestoreAsync(DateTimeOffset now)
    {
        await ReadHistoryAsync(now, await LastImportAsync());
        await _accuracy.RestoreAsync();
    }

    public List<ForecastAccuracy> Accuracy() => _accuracy.Against(_measured.SeriesMw);

    public TimeSeries DemandMw => _measured.SeriesMw.GetValueOrDefault(SuppliedForecast.LoadSeries, TimeSeries.Empty);

    public Task NoteAsync(Plan plan) => _accuracy.NoteAsync(plan);

    /// <summary>What is supplied for the next day goes on record as it is first seen, so that it is never learnt to be better than it is.</summary>
    public async Task<ForecastData> KnownAtAsync(DateTimeOffset now)
    {
        if (await LastImportAsync() is var imported && imported != _imported)
        {
            await ReadHistoryAsync(now, imported);
            events.Tell(EventKind.Commanded, "history", "an import was taken up");
        }

        var polled = site.WeatherUrl is null ? [] : await journal.ListCarriedAsync<PolledWeather>();
        var pushed = await journal.ListForecastsAsync(now - TimeSpan.FromDays(1));
        var known = new ForecastData([.. polled.SelectMany(weather => weather.Forecasts), .. Fetch(now), .. pushed], _measured.SeriesMw);
        await _supplied.ExtendAsync(
            from series in known.Supplied.Select(forecast => forecast.Series).Distinct()
            let supplied = known.SuppliedSince(now - site.Cadences.MaxForecastAge, series)
            from time in Enumerable.Range(0, 96).Select(quarter => Period.QuarterHourAround(now).Start + (quarter * Period.QuarterHour))
            let powerMw = supplied(time)
            where powerMw is not null
            select (series, new TimePoint(time, powerMw.Value))
        );
        return known with { SuppliedHistoryMw = _supplied.SeriesMw, Models = _models };
    }

    /// <summary>
    /// For the real-time lane alone. Demand goes on record as all that was wanted, shed or not, and curtailed output does not go on record.
    /// </summary>
    /// <param name="observed">The plant now.</param>
    /// <param name="standing">The last value of a setpoint, if it has one.</param>
    public async Task RecordAsync(Observation observed, Func<Signal, double?> standing)
    {
        var (fed, state, _) = observed;
        if (_quarter.Count > 0 && Period.QuarterHourAround(_quarter[0].Time) is var quarter && !quarter.Contains(state.Time))
        {
            var means = _quarter
                .SelectMany(each => each.PowerMw)
                .GroupBy(each => each.Key, each => each.Value)
                .Select(series => (series.Key, new TimePoint(quarter.Start + (quarter.Duration / 2), series.Average())))
                .ToList();
            _quarter.Clear();
            await _measured.ExtendAsync(means);
        }

        var powerMw = fed
            .Renewables.Where(plant =>
                !state.UnknownAvailability.Contains(plant.Name)
                || (
                    state.AvailableMw[plant.Name] > 0
                    && !(
                        state.AvailableMw[plant.Name] > standing(new(plant.Name, Quantity.PowerLimitMw)) - (BelowLimit * plant.RatedPowerMw)
                    )
                )
            )
            .ToDictionary(plant => plant.Name, plant => state.AvailableMw[plant.Name]);
        if (fed.PeakLoadMw > 0 && !state.IsBlackout)
        {
            var metered = site.Loads.Count > 1 ? state.MeteredLoads : [];
            foreach (var load in metered)
            {
                powerMw[load] = state.Demand[load].Mw;
            }

            powerMw[SuppliedForecast.LoadSeries] = state.DemandMw + AbsentMw(fed, state);
        }

        _quarter.RemoveAll(earlier => earlier.Time == state.Time);
        _quarter.Add((state.Time, powerMw));
    }

    private async Task<ImportMark?> LastImportAsync() => await journal.ListCarriedAsync<ImportMark>() is [var mark, ..] ? mark : null;

    private async Task ReadHistoryAsync(DateTimeOffset now, ImportMark? imported)
    {
        await _measured.RestoreAsync(now);
        await _supplied.RestoreAsync(now);
        _imported = imported;
        _models = new ModelCache();
    }

    /// <summary>What the loads that a switch has cut off would take: as they did a week or a day ago, or else like the others.</summary>
    private double AbsentMw(Site fed, PlantState state) =>
        fed.Loads.Count == site.Loads.Count
            ? 0
            : site
                .Loads.Where(load => !state.Demand.ContainsKey(load.Name))
                .Sum(load => UsualMw(load, state.Time) ?? fed.ShareOfPeak(state.DemandMw) * load.PeakMw);

    private double? UsualMw(Load load, DateTimeOffset now) =>
        load.Name != SuppliedForecast.LoadSeries && _measured.SeriesMw.TryGetValue(load.Name, out var history)
            ? ForecastData.Recorded(history, now.AddDays(-7)) ?? ForecastData.Recorded(history, now.AddDays(-1))
            : null;

    /// <summary>A feed that cannot be read, such as a file half written, leaves its last good forecasts standing.</summary>
    private IReadOnlyList<SuppliedForecast> Fetch(DateTimeOffset now)
    {
        lock (_feedLock)
        {
            string? fault = null;
            try
            {
                _fetched = feed?.KnownAt(now) ?? [];
            }
            catch (IOException error)
            {
                fault = error.Message;
            }

            events.Track(Severity.Warning, EventKind.ForecastFault, "forecasts", fault);
            return _fetched;
        }
    }
}
