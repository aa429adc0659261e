using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Telemetry;

/// <summary>The peaks that one kind of demand meter has shown. Its name is part of the stored form.</summary>
/// <param name="Key">The <see cref="DemandCharge.MeterKey"/> of the charges that go by it.</param>
/// <param name="PeaksMw">By month.</param>
internal sealed record PeakRecord(string Key, IReadOnlyDictionary<DateOnly, double> PeaksMw)
{
    /// <summary>The last reading's time and import.</summary>
    public DateTimeOffset SeenAt { get; init; }

    public double ImportMw { get; init; }

    /// <summary>Up to that reading, in its interval.</summary>
    public double TakenMwh { get; init; }
}

/// <summary>
/// Measures the peaks of the demand charges from the believed import, and keeps them in the journal. One caller at a time.
/// </summary>
internal sealed class PeakBook(Site site, IJournal journal)
{
    public const int MonthsKept = 36;

    /// <summary>The running interval is stored this often, so that a restart within it knows most of what it has had.</summary>
    private static readonly TimeSpan SavedEvery = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, PeakRecord> _records = [];
    private readonly Dictionary<string, DateTimeOffset> _savedAt = [];

    /// <summary>By the name of each charge, as of the last reading or entry.</summary>
    public IReadOnlyDictionary<string, PeakState> States { get; private set; } = new Dictionary<string, PeakState>();

    private IReadOnlyList<DemandCharge> Charges => site.Grid?.DemandCharges ?? [];

    /// <summary>Across a longer silence the import is not known, and counts as nothing.</summary>
    private TimeSpan LongestGap => site.SetpointLifetime + SavedEvery;

    public async Task RestoreAsync()
    {
        foreach (var record in Charges.Count == 0 ? [] : await journal.ListCarriedAsync<PeakRecord>())
        {
            _records[record.Key] = record;
        }

        Publish();
    }

    public async Task ObserveAsync(DateTimeOffset now, double importMw)
    {
        foreach (var charge in Charges.DistinctBy(each => each.MeterKey))
        {
            var before = RecordOf(charge);
            var record = Next(charge, before, now, Math.Max(0, importMw));
            _records[record.Key] = record;
            if (record.PeaksMw != before.PeaksMw || (now - _savedAt.GetValueOrDefault(record.Key)).Duration() >= SavedEvery)
            {
                await journal.SaveCarriedAsync(record.Key, record);
                _savedAt[record.Key] = now;
            }
        }

        Publish();
    }

    public async Task EnterAsync(DemandCharge charge, DateOnly month, double peakMw, AuditEntry entry)
    {
        var record = With(RecordOf(charge), month, peakMw);
        await journal.SaveCarriedAsync(record.Key, record, entry);
        _records[record.Key] = record;
        Publish();
    }

    private static PeakRecord With(PeakRecord record, DateOnly month, double peakMw)
    {
        var kept = record.PeaksMw.Where(each => each.Key >= month.AddMonths(-MonthsKept));
        return record with { PeaksMw = new Dictionary<DateOnly, double>(kept) { [month] = peakMw } };
    }

    private PeakRecord RecordOf(DemandCharge charge) =>
        _records.GetValueOrDefault(charge.MeterKey) ?? new PeakRecord(charge.MeterKey, PeakState.None.PeaksMw);

    private void Publish() =>
        States = Charges.ToDictionary(each => each.Name, each => new PeakState(RecordOf(each).PeaksMw, RecordOf(each).TakenMwh));

    /// <summary>
    /// A reading stands for the time since the one before, in which the last setpoints acted. An interval goes by its own readings
    /// alone, so its last one also stands for the time to its end.
    /// </summary>
    private PeakRecord Next(DemandCharge charge, PeakRecord record, DateTimeOffset now, double importMw)
    {
        var zone = site.TimeZone;
        var interval = charge.IntervalAround(now, zone);
        var isWatched = now >= record.SeenAt && now - record.SeenAt <= LongestGap;
        if (interval.Contains(record.SeenAt))
        {
            var addedMwh = isWatched ? importMw * (now - record.SeenAt).TotalHours : 0;
            return record with { SeenAt = now, ImportMw = importMw, TakenMwh = record.TakenMwh + addedMwh };
        }

        if (record.SeenAt != default && charge.IntervalAround(record.SeenAt, zone) is var ended && charge.IsMeasuredIn(ended, zone))
        {
            var meanMw = (record.TakenMwh + (isWatched ? record.ImportMw * (ended.End - record.SeenAt).TotalHours : 0)) / ended.Hours;
            var month = DemandCharge.MonthOf(ended.Start, zone);
            record = meanMw > record.PeaksMw.GetValueOrDefault(month) ? With(record, month, meanMw) : record;
        }

        return record with { SeenAt = now, ImportMw = importMw, TakenMwh = isWatched ? importMw * (now - interval.Start).TotalHours : 0 };
    }
}
