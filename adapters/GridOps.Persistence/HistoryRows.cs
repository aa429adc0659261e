using System.Data.Common;
using System.Globalization;
using System.Text;
using Dapper;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;
using static GridOps.Persistence.StoredForm;

namespace GridOps.Persistence;

/// <summary>Writes the table of history, many rows to a statement, since an import has millions.</summary>
internal static class HistoryRows
{
    private const int RowsPerStatement = 1000;

    /// <summary>A series that lacks rows for longer than this has a gap, in which what the table has stays.</summary>
    private static readonly TimeSpan LongestStep = TimeSpan.FromHours(1);

    /// <summary>Only the series' names come from users, and they are parameters.</summary>
    public static async Task<int> SaveAsync(DbConnection db, HistoryKind kind, IReadOnlyDictionary<string, TimeSeries> historyMw)
    {
        var rows = historyMw
            .SelectMany(series => series.Value.Points, (series, point) => (Series: series.Key, point.Time, point.Value))
            .Where(row => double.IsFinite(row.Value))
            .OrderBy(row => row.Time);
        var count = 0;
        foreach (var chunk in rows.Chunk(RowsPerStatement))
        {
            await using var command = db.CreateCommand();
            var numbers = new Dictionary<string, int>();
            var values = new StringBuilder();
            foreach (var (series, time, value) in chunk)
            {
                if (numbers.TryAdd(series, numbers.Count))
                {
                    var parameter = command.CreateParameter();
                    parameter.ParameterName = Invariant($"s{numbers[series]}");
                    parameter.Value = series;
                    command.Parameters.Add(parameter);
                }

                values.Append(CultureInfo.InvariantCulture, $",('{kind}', '{Text(time)}', @s{numbers[series]}, {value:R})");
            }

            command.CommandText =
                $"INSERT INTO history (kind, time, series, power_mw) VALUES {values.Remove(0, 1)} "
                + "ON CONFLICT (kind, time, series) DO UPDATE SET power_mw = excluded.power_mw";
            count += await command.ExecuteNonQueryAsync();
        }

        return count;
    }

    /// <summary>Removes what each series has in the stretches that its new points cover.</summary>
    public static async Task<int> ClearAsync(DbConnection db, HistoryKind kind, IReadOnlyDictionary<string, TimeSeries> historyMw)
    {
        var count = 0;
        var stretches = historyMw.SelectMany(
            series => StretchesOf(series.Value),
            (series, stretch) => (Series: series.Key, Stretch: stretch)
        );
        foreach (var alike in stretches.GroupBy(each => each.Stretch, each => each.Series))
        {
            var parameters = new DynamicParameters(
                new
                {
                    kind = kind.ToString(),
                    from = Text(alike.Key.Start),
                    until = Text(alike.Key.End),
                }
            );
            var names = alike.Select((_, index) => Invariant($"s{index}")).ToList();
            foreach (var (name, series) in names.Zip(alike))
            {
                parameters.Add(name, series);
            }

            count += await db.ExecuteAsync(
                $"DELETE FROM history WHERE kind = @kind AND time >= @from AND time < @until AND series IN (@{string.Join(", @", names)})",
                parameters
            );
        }

        return count;
    }

    private static IEnumerable<Period> StretchesOf(TimeSeries series)
    {
        var first = 0;
        for (var index = 0; index < series.Points.Count; index++)
        {
            var time = series.Points[index].Time;
            if (index == series.Points.Count - 1 || series.Points[index + 1].Time - time > LongestStep)
            {
                var start = Period.QuarterHourAround(series.Points[first].Time).Start;
                yield return new Period(start, Period.QuarterHourAround(time).End - start);
                first = index + 1;
            }
        }
    }
}
