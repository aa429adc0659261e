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
    private readonly List<PlantState> _quarter = [];
    private IReadOnlyList<SuppliedForecast> _fetched = [];

    public async Task<ForecastData> KnownAtAsync(DateTimeOffset now) => new(
        [.. Fetch(now), .. await journal.ListForecastsAsync(now - TimeSpan.FromHours(1))], await journal.ListHistoryAsync(now - HistoryNeeded));

    /// <summary>For the real-time lane alone.</summary>
    public async Task RecordAsync(PlantState state)
    {
        if (_quarter.Count > 0 && Period.QuarterHourAround(_quarter[0].Time) is var quarter && !quarter.Contains(state.Time))
        {
            var middle = quarter.Start + (quarter.Duration / 2);
            var means = state.AvailableMw.Keys.ToDictionary(plant => plant, plant => Mean(each => each.AvailableMw[plant]));
            means[SuppliedForecast.LoadSeries] = Mean(each => each.DemandMw);
            _quarter.Clear();
            await journal.SaveHistoryAsync(means);

            TimeSeries Mean(Func<PlantState, double> powerMw) => new([new TimePoint(middle, _quarter.Average(powerMw))]);
        }

        _quarter.RemoveAll(earlier => earlier.Time == state.Time);
        _quarter.Add(state);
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
