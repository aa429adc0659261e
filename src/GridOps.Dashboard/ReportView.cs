using System.Globalization;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Recording;

namespace GridOps.Dashboard;

/// <summary>The reports that an address asks for: the days of a month, or the twelve months up to one.</summary>
/// <param name="Month">By its first day.</param>
/// <param name="ByMonth">Or else by day.</param>
internal sealed record ReportView(DateOnly Month, bool ByMonth)
{
    public static ReportView Of(Room room)
    {
        var text = room.Asking.Text("month") ?? Invariant($"{room.Site.TimeZone.DateOf(room.Now):yyyy-MM}");
        var isMonth = DateOnly.TryParseExact($"{text}-01", "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var month);
        RefusedException.Require(isMonth && month.Year is >= 1971 and <= 2200, "month", "must be one such as 2026-03");
        return new ReportView(month, room.Asking.Text("by") == "month");
    }

    /// <param name="room">Whose site it is.</param>
    /// <param name="mayLag">Whether the last that was made will do, while a newer one is being made.</param>
    public async Task<(OperatingReport Month, IReadOnlyList<OperatingReport> Rows)> ReadAsync(Room room, bool mayLag)
    {
        var reporter = room.Reporter;
        var months = await Task.WhenAll(
            from back in Enumerable.Range(0, ByMonth ? 12 : 1)
            let month = Month.AddMonths(-back)
            select mayLag ? reporter.LatestAsync(room.Site, month, room.Now) : reporter.MonthAsync(room.Site, month, room.Now)
        );
        var (whole, days) = months[0];
        return (whole, ByMonth ? [.. months.Select(each => each.Month).Where(each => each.RecordedHours > 0).Reverse()] : days);
    }
}
