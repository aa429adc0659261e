using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Ports;
using GridOps.Planning.Forecasting;

namespace GridOps.Operations.Forecasts;

/// <summary>The weeks of one kind of history that forecasts learn from, read from the journal once and then kept in step with it.</summary>
public sealed class History
{
    private readonly Lock _lock = new();
    private readonly IJournal _journal;
    private readonly HistoryKind _kind;
    private Dictionary<string, TimeSeries> _series = [];

    internal History(IJournal journal, HistoryKind kind) => (_journal, _kind) = (journal, kind);

    internal IReadOnlyDictionary<string, TimeSeries> SeriesMw => _series;

    /// <summary>Stores the rows of some profiles within a span, and returns how many measured values that was.</summary>
    public static Task<int> ImportAsync(IJournal journal, Site site, ProfileSet profiles, DateTimeOffset from, DateTimeOffset before) =>
        new HistoryImport(journal, site).RunAsync(profiles, new Period(from, before - from));

    /// <summary>A point that is added meanwhile may be missed until the next restore, which costs a forecast nothing.</summary>
    internal async Task RestoreAsync(DateTimeOffset now)
    {
        var stored = (await _journal.ListHistoryAsync(_kind, now - ForecastData.Memory)).ToDictionary();
        lock (_lock)
        {
            _series = stored;
        }
    }

    /// <summary>Takes the points that are later than all that their series has.</summary>
    internal async Task ExtendAsync(IEnumerable<(string Series, TimePoint Point)> points)
    {
        var added = points
            .Where(each => IsNew(each.Series, each.Point))
            .GroupBy(each => each.Series, each => each.Point)
            .ToDictionary(series => series.Key, series => new TimeSeries([.. series]));
        if (added.Count > 0)
        {
            await _journal.SaveHistoryAsync(_kind, added);
        }
        lock (_lock)
        {
            var all = _series.ToDictionary();
            foreach (var (name, later) in added)
            {
                var kept = all.GetValueOrDefault(name, TimeSeries.Empty).Between(later.End - ForecastData.Memory, DateTimeOffset.MaxValue);
                all[name] = new TimeSeries([.. kept.Points, .. later.Points.Where(point => IsNew(name, point))]);
            }

            _series = all;
        }
    }

    private bool IsNew(string series, TimePoint point) =>
        _series.GetValueOrDefault(series)?.Points is not [.., var last] || point.Time > last.Time;
}
