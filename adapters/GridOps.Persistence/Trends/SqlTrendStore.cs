using Dapper;
using GridOps.Domain.Time;
using GridOps.Operations.Ports;
using GridOps.Operations.Recording;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence.Trends;

/// <summary>
/// A minute of all signals is one row, so that recording is one small write. A day of one signal is one row too, so that a year is
/// 365 of them. A row that is damaged reads as a gap.
/// </summary>
internal sealed class SqlTrendStore(Database database) : ITrendStore
{
    /// <summary>So many days are stored in one write, which a dispatch may have to wait for.</summary>
    private const int Batch = 25;

    /// <summary>So much of the frames is read at once.</summary>
    private static readonly TimeSpan Chunk = TimeSpan.FromHours(2);

    /// <summary>A name never loses its id, so what is here holds whichever node has written since.</summary>
    private volatile Dictionary<string, long> _ids = [];

    public async Task SaveAsync(IReadOnlyList<Snapshot> frame)
    {
        var data = TrendBlobs.OfFrame(frame, await IdsAsync([.. frame.SelectMany(each => each.Values.Keys).Distinct()]));
        const string Sql = "INSERT INTO trend_frames (time, is_rolled, data) VALUES (@time, 0, @data) ON CONFLICT DO NOTHING";
        await database.WriteAsync(db => db.ExecuteAsync(Sql, new { time = Text(frame[0].Middle), data }));
    }

    public async Task<List<Snapshot>> SnapshotsAsync(Period span, IReadOnlyCollection<string>? names)
    {
        var asked = names?.ToHashSet();
        var wanted = (await ReadIdsAsync())
            .Where(each => asked?.Contains(each.Key) ?? true)
            .ToDictionary(each => each.Value, each => each.Key);
        var snapshots = new List<Snapshot>();
        for (var from = span.Start.AddMinutes(-1); from < span.End; from += Chunk)
        {
            var frames = await database.SearchAsync<byte[]>(
                "SELECT data FROM trend_frames WHERE time >= @from AND time < @until ORDER BY time",
                new { from = Text(from), until = Text(from + Chunk < span.End ? from + Chunk : span.End) }
            );
            snapshots.AddRange(frames.SelectMany(data => Unless(() => TrendBlobs.ToFrame(data, wanted)) ?? []));
        }

        return snapshots.FindAll(each => span.Contains(each.Middle));
    }

    public async Task<List<DateTimeOffset>> UnsummarisedAsync()
    {
        var times = await database.SearchAsync<string>("SELECT time FROM trend_frames WHERE is_rolled = 0 ORDER BY time", null);
        return [.. times.Select(time => Period.QuarterHourAround(Instant(time)).Start).Distinct()];
    }

    public async Task SaveQuarterAsync(DateTimeOffset start, IReadOnlyDictionary<string, Summary> summaries)
    {
        var ids = await IdsAsync([.. summaries.Keys]);
        var day = DayOf(start);
        var stored = await database.SearchAsync<(long Id, byte[] Data)>(
            "SELECT signal_id, data FROM trend_days WHERE time = @time",
            new { time = Text(day) }
        );
        var before = stored.ToDictionary(row => row.Id, row => row.Data);
        foreach (var batch in summaries.Chunk(Batch))
        {
            await SaveDaysAsync(day, [.. batch.Select(each => (ids[each.Key], With(ids[each.Key], each.Value)))]);
        }

        const string Sql = "UPDATE trend_frames SET is_rolled = 1 WHERE is_rolled = 0 AND time >= @from AND time < @until";
        await database.WriteAsync(db => db.ExecuteAsync(Sql, new { from = Text(start), until = Text(start + Period.QuarterHour) }));

        Summary?[] With(long id, Summary summary)
        {
            var quarters = before.TryGetValue(id, out var data) ? Unless(() => TrendBlobs.ToDay(data)) : null;
            quarters ??= new Summary?[TrendBlobs.QuartersInDay];
            quarters[(int)((start - day) / Period.QuarterHour)] = summary;
            return quarters;
        }
    }

    public Task SaveDaysAsync(DateTimeOffset day, IReadOnlyList<(long Id, Summary?[] Quarters)> signals)
    {
        const string Sql = """
            INSERT INTO trend_days (signal_id, time, data) VALUES (@id, @time, @data)
            ON CONFLICT (signal_id, time) DO UPDATE SET data = excluded.data
            """;
        var rows = signals.Select(each => new { id = each.Id, time = Text(day), data = TrendBlobs.OfDay(each.Quarters) }).ToList();
        return database.WriteAsync(db => db.ExecuteAsync(Sql, rows));
    }

    public async Task<List<TrendPoint>> QuartersAsync(string name, Period span)
    {
        var days = await database.SearchAsync<(string Time, byte[] Data)>(
            """
            SELECT time, data FROM trend_days
            WHERE signal_id = (SELECT id FROM trend_signals WHERE name = @name) AND time >= @from AND time < @until ORDER BY time
            """,
            new { name = Plain(name), from = Text(DayOf(span.Start)), until = Text(span.End) }
        );
        var points = new List<TrendPoint>(TrendBlobs.QuartersInDay * days.Count);
        foreach (var (time, data) in days)
        {
            var start = Instant(time);
            foreach (var quarter in Unless(() => TrendBlobs.ToDay(data)) ?? [])
            {
                if (quarter is { } summary && span.Contains(start))
                {
                    points.Add(new TrendPoint(start, summary));
                }

                start += Period.QuarterHour;
            }
        }

        return points;
    }

    public async Task<IReadOnlyCollection<string>> NamesAsync() => (await ReadIdsAsync()).Keys;

    /// <summary>Gives an id to each name that has none.</summary>
    public async Task<Dictionary<string, long>> IdsAsync(IReadOnlyList<string> names)
    {
        if (names.All(_ids.ContainsKey))
        {
            return _ids;
        }

        const string Sql = """
            INSERT INTO trend_signals (id, name) SELECT coalesce(max(id), 0) + 1, @name FROM trend_signals WHERE true ON CONFLICT DO NOTHING
            """;
        foreach (var batch in names.Except((await ReadIdsAsync()).Keys).Chunk(4 * Batch))
        {
            await database.WriteAsync(db => db.ExecuteAsync(Sql, batch.Select(name => new { name })));
        }

        return await ReadIdsAsync();
    }

    private static DateTimeOffset DayOf(DateTimeOffset instant) => new(instant.UtcDateTime.Date, TimeSpan.Zero);

    /// <summary>Null where it is damaged.</summary>
    private static T? Unless<T>(Func<T> decode)
        where T : class
    {
        try
        {
            return decode();
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private async Task<Dictionary<string, long>> ReadIdsAsync()
    {
        var rows = await database.SearchAsync<(string Name, long Id)>("SELECT name, id FROM trend_signals", null);
        _ids = rows.ToDictionary();
        return _ids;
    }
}
