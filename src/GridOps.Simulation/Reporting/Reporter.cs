using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Queries;
using GridOps.Operations.Recording;
using GridOps.Operations.Telemetry;

namespace GridOps.Simulation.Reporting;

/// <summary>A calendar month, and each of its days that has a record.</summary>
internal sealed record MonthReport(OperatingReport Month, IReadOnlyList<OperatingReport> Days);

/// <summary>Makes the reports of days and months from the historian's record. The rival is replayed on one month at a time.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore with no wait handle holds nothing to release."
)]
internal sealed class Reporter(IJournal journal, TrendReader reader, CancellationToken stopping)
{
    /// <summary>Of one request.</summary>
    public const int MaxMonths = 24;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Memo<(Site, DateOnly, DateTimeOffset), MonthReport> _months = new(2 * MaxMonths);

    private readonly Dictionary<DateOnly, (Task<MonthReport>? Last, Task<MonthReport>? Next)> _shown = [];

    /// <summary>The days, or the whole months, from one date to another, as far as they have a record.</summary>
    /// <exception cref="RefusedException">The dates are in the wrong order, or too far apart.</exception>
    public async Task<List<OperatingReport>> ReportAsync(Site site, DateOnly first, DateOnly last, bool byMonth, DateTimeOffset now)
    {
        RefusedException.Require(
            last >= first && last < first.AddMonths(MaxMonths),
            "end_date",
            Invariant($"must not be before the first day, nor {MaxMonths} months or more after it")
        );
        var reports = new List<OperatingReport>();
        for (var month = first.AddDays(1 - first.Day); month <= last; month = month.AddMonths(1))
        {
            var (whole, days) = await MonthAsync(site, month, now);
            reports.AddRange(byMonth ? [whole] : days.Where(day => day.Date >= first && day.Date <= last));
        }

        return reports.FindAll(report => report.RecordedHours > 0);
    }

    /// <summary>Up to the last whole quarter-hour.</summary>
    /// <param name="site">As it is now.</param>
    /// <param name="month">By its first day.</param>
    /// <param name="now">The present.</param>
    public Task<MonthReport> MonthAsync(Site site, DateOnly month, DateTimeOffset now)
    {
        // The last dispatch of a quarter-hour comes as it ends.
        var settled = Period.QuarterHourAround(now - site.Cadences.RealTime).Start;
        var until = new[] { settled, site.TimeZone.Day(month.AddMonths(1)).Start }.Min();
        return WithDemandChargesAsync(site, _months.GetAsync((site, month, until), () => MakeAsync(site, month, until)));
    }

    /// <summary>
    /// For a screen that asks every second. While a newer one is being made it gives the last, and starts no other meanwhile.
    /// </summary>
    public Task<MonthReport> LatestAsync(Site site, DateOnly month, DateTimeOffset now)
    {
        lock (_shown)
        {
            var (last, next) = _shown.GetValueOrDefault(month);
            if (next?.IsCompleted != false)
            {
                last = next?.IsCompletedSuccessfully == true ? next : null;
                next = MonthAsync(site, month, now);
            }

            if (_shown.Count > 2 * MaxMonths)
            {
                _shown.Clear();
            }

            _shown[month] = (last, next);
            return last ?? next;
        }
    }

    /// <summary>They go by the peaks that the supplier bills, which an operator may enter at any time.</summary>
    private async Task<MonthReport> WithDemandChargesAsync(Site site, Task<MonthReport> making)
    {
        var peaks = new PeakBook(site, journal);
        await peaks.RestoreAsync();
        var report = await making;
        var month = report.Month.Date;
        var charges = (site.Grid?.DemandCharges ?? []).Where(charge => charge.When.CoversMonth(month.Month));
        var bill = report.Month.Bill.ToDictionary();
        bill[BillItem.Demand] = charges.Sum(charge => charge.PricePerMw * charge.BilledMw(month, peaks.States[charge.Name].PeaksMw));
        return report with { Month = report.Month with { Bill = bill } };
    }

    private async Task<MonthReport> MakeAsync(Site site, DateOnly month, DateTimeOffset until)
    {
        var zone = site.TimeZone;
        var start = zone.Day(month).Start;
        var span = new Period(start, until > start ? until - start : TimeSpan.Zero);
        var before = site.Grid?.DemandCharges.Count > 0 ? TimeSpan.FromDays(28) : TimeSpan.Zero;
        await _turn.WaitAsync(stopping);
        try
        {
            var ledger = await Ledger.ReadAsync(reader, site, new Period(start - before, span.Duration + before));
            var rival = RivalReplay.Of(site, ledger, span, stopping);
            var days =
                from index in Enumerable.Range(0, DateTime.DaysInMonth(month.Year, month.Month))
                let day = zone.Day(month.AddDays(index))
                select OperatingReport.Of(ledger, site, month.AddDays(index), day) with
                {
                    Saving = rival?.SavingIn(day, withDemandCharges: false),
                };
            return new MonthReport(
                OperatingReport.Of(ledger, site, month, span) with { Saving = rival?.SavingIn(span, withDemandCharges: true) },
                [.. days.Where(day => day.RecordedHours > 0)]
            );
        }
        finally
        {
            _turn.Release();
        }
    }
}
