using System.Collections.Concurrent;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Forecasts;

/// <summary>What one plan expected of one series, so long ahead.</summary>
internal sealed record Expectation(string Series, TimeSpan Lead, Period Period, double MeanMw, double LowMw, double HighMw);

/// <summary>Those of the last intraday plan of a quarter-hour. Its name is part of the stored form.</summary>
internal sealed record Expectations(DateTimeOffset Issue, IReadOnlyList<Expectation> All);

/// <summary>Keeps what the intraday plans of the last week expected, to set against what then happened.</summary>
internal sealed class AccuracyBook(IJournal journal)
{
    private static readonly TimeSpan Kept = TimeSpan.FromDays(7);
    private static readonly TimeSpan[] Leads = [TimeSpan.FromHours(1), TimeSpan.FromHours(4), TimeSpan.FromHours(24)];

    /// <summary>By the quarter-hour of the week, so that each takes the place of the one a week before.</summary>
    private readonly ConcurrentDictionary<long, Expectations> _bySlot = [];

    public async Task RestoreAsync()
    {
        foreach (var stored in await journal.ListCarriedAsync<Expectations>())
        {
            _bySlot[SlotOf(stored.Issue)] = stored;
        }
    }

    /// <summary>Of a plan for the whole site.</summary>
    public async Task NoteAsync(Plan plan)
    {
        var all =
            from basis in plan.Forecasts
            let powerMw = plan.Problem.Renewables.FirstOrDefault(offer => offer.Plant.Name == basis.Series)?.AvailableMw
                ?? plan.Problem.DemandMw
            from lead in Leads
            let t = plan.PeriodAt(plan.CreatedAt + lead) ?? powerMw.Count - 1
            select new Expectation(basis.Series, lead, plan.Problem.Periods[t], powerMw[t], basis.LowMw[t], basis.HighMw[t]);
        var said = new Expectations(Period.QuarterHourAround(plan.CreatedAt).Start, [.. all]);
        _bySlot[SlotOf(said.Issue)] = said;
        await journal.SaveCarriedAsync(Invariant($"{SlotOf(said.Issue)}"), said);
    }

    public List<ForecastAccuracy> Against(IReadOnlyDictionary<string, TimeSeries> historyMw)
    {
        var issues = _bySlot.Values;
        var since = issues.Select(each => each.Issue).DefaultIfEmpty(DateTimeOffset.UnixEpoch).Max() - Kept;
        var scored =
            from each in issues.Where(issue => issue.Issue > since).OrderBy(issue => issue.Issue).SelectMany(issue => issue.All)
            let history = historyMw.GetValueOrDefault(each.Series, TimeSeries.Empty)
            let points = history.Between(each.Period.Start, each.Period.End).Points
            where points.Count > 0 && history.Points[^1].Time + Period.QuarterHour > each.Period.End
            let outcomeMw = points.Average(point => point.Value)
            group (ErrorMw: each.MeanMw - outcomeMw, IsInside: each.LowMw <= outcomeMw && outcomeMw <= each.HighMw)
                by (each.Series, each.Lead) into errors
            orderby errors.Key
            select new ForecastAccuracy(
                errors.Key.Series,
                errors.Key.Lead,
                errors.Count(),
                errors.Average(each => each.ErrorMw),
                errors.Average(each => Math.Abs(each.ErrorMw)),
                Math.Sqrt(errors.Average(each => each.ErrorMw * each.ErrorMw)),
                errors.Average(each => each.IsInside ? 1.0 : 0)
            );
        return [.. scored];
    }

    private static long SlotOf(DateTimeOffset issue) => issue.UtcTicks % Kept.Ticks / Period.QuarterHour.Ticks;
}
