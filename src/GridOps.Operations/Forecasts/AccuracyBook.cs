using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;

namespace GridOps.Operations.Forecasts;

/// <summary>Keeps what the intraday plans of the last week expected, to set against what then happened.</summary>
internal sealed class AccuracyBook
{
    private static readonly TimeSpan Kept = TimeSpan.FromDays(7);
    private static readonly TimeSpan[] Leads = [TimeSpan.FromHours(1), TimeSpan.FromHours(4), TimeSpan.FromHours(24)];

    private readonly Lock _lock = new();

    /// <summary>One for each quarter-hour of issue, however many plans it had.</summary>
    private readonly Dictionary<
        (string Series, TimeSpan Lead, DateTimeOffset Issue),
        (Period Period, double MeanMw, double LowMw, double HighMw)
    > _said = [];

    /// <summary>Of a plan for the whole site.</summary>
    public void Note(Plan plan)
    {
        var said =
            from basis in plan.Forecasts
            let powerMw = plan.Problem.Renewables.FirstOrDefault(offer => offer.Plant.Name == basis.Series)?.AvailableMw
                ?? plan.Problem.DemandMw
            from lead in Leads
            let t = plan.PeriodAt(plan.CreatedAt + lead) ?? powerMw.Count - 1
            select (
                (basis.Series, lead, Period.QuarterHourAround(plan.CreatedAt).Start),
                (plan.Problem.Periods[t], powerMw[t], basis.LowMw[t], basis.HighMw[t])
            );
        lock (_lock)
        {
            said.ToList().ForEach(each => _said[each.Item1] = each.Item2);
            _said.Keys.Where(key => key.Issue < plan.CreatedAt - Kept).ToList().ForEach(key => _said.Remove(key));
        }
    }

    public List<ForecastAccuracy> Against(IReadOnlyDictionary<string, TimeSeries> historyMw)
    {
        lock (_lock)
        {
            var scored =
                from each in _said
                let history = historyMw.GetValueOrDefault(each.Key.Series, TimeSeries.Empty)
                let points = history.Between(each.Value.Period.Start, each.Value.Period.End).Points
                where points.Count > 0 && history.Points[^1].Time + Period.QuarterHour > each.Value.Period.End
                let outcomeMw = points.Average(point => point.Value)
                group (
                    ErrorMw: each.Value.MeanMw - outcomeMw,
                    IsInside: each.Value.LowMw <= outcomeMw && outcomeMw <= each.Value.HighMw
                ) by (each.Key.Series, each.Key.Lead) into errors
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
    }
}
