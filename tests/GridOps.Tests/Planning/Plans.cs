using GridOps.Domain.Forecasts;
using GridOps.Planning.Commitment;
using GridOps.Planning.Forecasting;
using GridOps.Validation;

namespace GridOps.Tests.Planning;

internal static class Plans
{
    public static ForecastData Known(Site site, Profiles forecast) =>
        new(
            [.. forecast.InMw(site).Select(series => new SuppliedForecast(series.Key, Noon, series.Value))],
            new Dictionary<string, TimeSeries>()
        );

    /// <summary>A checked commitment, to a gap of 0.</summary>
    public static CommitmentResult Exact(CommitmentProblem problem, bool[][]? guess = null)
    {
        var result = CommitmentSolver.Solve(
            problem,
            new CommitmentOptions(new SolveLimits { Gap = 0, TimeLimit = Minutes(5) }) { Guess = guess },
            Stop
        );
        Assert.Empty(PlanValidator.Check(result.Gap));
        Assert.Empty(ScheduleValidator.Check(problem, result.Schedule));
        return result;
    }

    /// <summary>A checked intraday plan.</summary>
    public static PlanResult For(Site site, PlantState state, Profiles forecast) =>
        Solve(site, new PlanRequests(site, state, Known(site, forecast), null, []).Intraday());

    public static PlanResult Solve(Site site, PlanRequest request)
    {
        var result = Planner.Solve(site, request, Stop);
        Assert.Empty(PlanValidator.Check(site, result.Plan, result.Flows));
        return result;
    }
}
