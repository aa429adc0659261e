using GridOps.Domain.Time;
using GridOps.Operations.Recording;

namespace GridOps.Operations.Ports;

/// <summary>The journal's trends: every snapshot for some days, and each signal's quarter-hours for years.</summary>
internal interface ITrendStore
{
    /// <summary>Some snapshots whose middles lie in one minute, in order.</summary>
    Task SaveAsync(IReadOnlyList<Snapshot> frame);

    /// <summary>Those whose middles lie in a span, in order, with the values of some names or, for null, of all.</summary>
    Task<List<Snapshot>> SnapshotsAsync(Period span, IReadOnlyCollection<string>? names);

    /// <summary>The starts of the quarter-hours that have snapshots which are not in their summaries yet, oldest first.</summary>
    Task<List<DateTimeOffset>> UnsummarisedAsync();

    /// <summary>In place of any that were there. It takes several short writes, and one that is cut short can be made again.</summary>
    Task SaveQuarterAsync(DateTimeOffset start, IReadOnlyDictionary<string, Summary> summaries);

    /// <summary>Those that begin in a span, in order.</summary>
    Task<List<TrendPoint>> QuartersAsync(string name, Period span);

    /// <summary>All that have ever been recorded.</summary>
    Task<IReadOnlyCollection<string>> NamesAsync();
}
