using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Planning.Forecasting;

namespace GridOps.Operations.Control;

/// <summary>Gathers what forecasts are made from: the feed, what was pushed, and the plant's own history in quarter-hour means.</summary>
internal sealed class ForecastBook(IForecastFeed? feed, IJournal journal, EventLog events)
{
    private static readonly TimeSpan HistoryNeeded = TimeSpan.FromDays(3) + TimeSpan.FromHours(2);

    private readonly Lock _feedLock = new();
    private readonly List<(DateTimeOffset Time, Dictionary<string, double> PowerMw)> _quarter = [];
    private IReadOnlyList<SuppliedForecast> _fetched = [];

    public async Task<ForecastData> KnownAtAsync(DateTimeOffset now) =>
        new(
            [.. Fetch(now), .. await journal.ListForecastsAsync(now - TimeSpan.FromHours(1))],
            await journal.ListHistoryAsync(now - HistoryNeeded)
        );

    /// <summary>For the real-time lane alone. Demand goes on record as that of the whole site, of which a share is fed.</summary>
    public async Task RecordAsync(PlantState state, double fedShare)
    {
        if (_quarter.Count > 0 && Period.QuarterHourAround(_quarter[0].Time) is var quarter && !quarter.Contains(state.Time))
        {
            var means = _quarter
                .SelectMany(each => each.PowerMw)
                .GroupBy(each => each.Key, each => each.Value)
                .ToDictionary(
                    series => series.Key,
                    series => new TimeSeries([new TimePoint(quarter.Start + (quarter.Duration / 2), series.Average())])
                );
            _quarter.Clear();
            await journal.SaveHistoryAsync(means);
        }

        var powerMw = state.AvailableMw.ToDictionary();
        if (fedShare > 0)
        {
            powerMw[SuppliedForecast.LoadSeries] = state.DemandMw / fedShare;
        }

        _quarter.RemoveAll(earlier => earlier.Time == state.Time);
        _quarter.Add((state.Time, powerMw));
    }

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
