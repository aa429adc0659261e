using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations;
using GridOps.Planning.Commitment;
using GridOps.Simulation.Backtesting;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Api.Studying;

/// <summary>The studies of how plant is run, from request to result.</summary>
internal sealed class OperatingStudies(ApiSettings settings, TimeProvider clock)
{
    private const int MaxDays = 31;

    /// <summary>The share of the time to a deadline that the search gets. The rest is for the check and the answer.</summary>
    private const double SearchShare = 0.8;

    private static readonly TimeSpan DispatchTimeLimit = TimeSpan.FromSeconds(60);

    public V1.SolveDispatchResponse Dispatch(V1.SolveDispatchRequest request, CancellationToken cancellation)
    {
        var problem = StudyDesk.Read(request.Files, settings.Cases.DispatchProblem);
        problem = request.HasDemandMw ? problem with { DemandMw = request.DemandMw } : problem;
        RequestFaults.RequireNow(
            double.IsFinite(problem.DemandMw) && problem.DemandMw >= 0,
            "demand_mw",
            "must be 0 or more, here or in the file"
        );
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(DispatchTimeLimit);
        var result = Studies.Dispatch(problem, StudyDesk.Bats(request.Bats, Studies.DispatchEvaluations), patience.Token);
        return new V1.SolveDispatchResponse
        {
            Fault = result.Fault ?? "",
            FeasibleDemand = { result.FeasibleDemand.Select(range => new V1.PowerRange { LowMw = range.LowMw, HighMw = range.HighMw }) },
            Units = { problem.Units.Zip(result.PowerMw, (offer, mw) => new V1.UnitOutput { Name = offer.Unit.Name, PowerMw = mw }) },
            Cost = result.CostPerHour,
            LowerBound = result.LowerBound,
            LossMw = result.LossMw,
            Evaluations = result.Evaluations,
        };
    }

    public V1.CommitmentResult Commit(
        V1.SolveCommitmentRequest request,
        DateTime deadline,
        Action<double> progress,
        CancellationToken cancellation
    )
    {
        var limit = RequestFaults.Span(request.TimeLimit, "time_limit") ?? TimeSpan.FromSeconds(300);
        RequestFaults.RequireNow(
            limit > TimeSpan.Zero && limit <= TimeSpan.FromHours(1),
            "time_limit",
            "must be above 0, and at most an hour"
        );
        RequestFaults.RequireNow(request.Gap is >= 0 and < 1, "gap", "must be from 0 to below 1");
        var problem = StudyDesk.Read(request.Files, files =>
            settings.Cases.CommitmentProblem(files, request.Network == "" ? null : request.Network)
        );
        if (request.LineOutages)
        {
            RequestFaults.RequireNow(problem.Transmission is not null, "line_outages", "needs a network");
            problem = problem with { Transmission = problem.Transmission with { SurvivesLineOutage = true } };
        }

        limit = new[] { limit, SearchShare * (deadline - TimeProvider.System.GetUtcNow().UtcDateTime) }.Min();
        var options = new CommitmentOptions(new SolveLimits { Gap = request.HasGap ? request.Gap : 0.001, TimeLimit = limit })
        {
            Bats = StudyDesk.Bats(request.Bats, Studies.CommitmentEvaluations),
            Seed = request.Bats?.Seed ?? 0,
            Progress = now => progress(now.Elapsed / limit),
        };
        var (schedule, gap, status) = Studies.Commit(problem, options, cancellation);
        var plan = new Plan
        {
            CreatedAt = clock.GetUtcNow(),
            Problem = problem,
            Schedule = schedule,
            Gap = gap,
            IsCutShort = status is CommitmentStatus.TimeLimit or CommitmentStatus.Cancelled,
            Network = new NetworkPlan?[problem.Periods.Count],
        };
        return new V1.CommitmentResult
        {
            Status = status.To<V1.CommitmentStatus>(),
            Plan = plan.ToMessage(null),
            Warnings = { problem.Warnings },
        };
    }

    public V1.BacktestResult Backtest(V1.BacktestRequest request, Site site, Action<double> progress, CancellationToken cancellation)
    {
        var date = RequestFaults.Date(request.FromDate, "from_date");
        RequestFaults.RequireNow(request.Days is >= 1 and <= MaxDays, "days", Invariant($"must be from 1 to {MaxDays}"));
        RequestFaults.RequireNow(request.Gap is >= 0 and <= 0.25, "gap", "must be from 0 to 0.25");
        site = request.HasGap ? site with { SolveLimits = site.SolveLimits with { Gap = request.Gap } } : site;
        var (profiles, start) = (
            StudyDesk.Read(request.Files, files => settings.Cases.Profiles(files, site)),
            site.TimeZone.Day(date).Start
        );
        var (span, covered, quarters) = (
            new Period(start, site.TimeZone.Day(date.AddDays(request.Days)).Start - start),
            profiles.SpanFor(site),
            0
        );
        RequestFaults.RequireNow(
            covered.Start <= span.Start && span.End <= covered.End,
            "from_date",
            Invariant($"and days must be within the profiles, {covered.Start:u} to {covered.End:u}")
        );

        using var journal = settings.NewScratchJournal();
        using var foresight = settings.NewScratchJournal();
        var backtest = new Backtest(site, profiles.Closed(), span, NullLogger.Instance)
        {
            Progress = () => progress(++quarters / (8 * span.Hours)),
        };
        var result = backtest.RunInTurnAsync(journal, foresight, cancellation).GetAwaiter().GetResult();
        var strategies = result.Strategies.Select(each => new V1.BacktestStrategy
        {
            Name = each.Name,
            Cost = each.Cost,
            UnservedMwh = each.UnservedMwh,
            VoltageViolations = each.VoltageViolations,
            Starts = each.Starts,
            CurtailedMwh = each.CurtailedMwh,
            LossMwh = each.LossMwh,
            TapOperations = each.TapOperations,
            FailedRuns = each.FailedRuns,
            Bill = { each.NamedBill },
            ImportMwh = each.ImportMwh,
            PeakImportMw = each.PeakImportMw,
            Co2T = each.Co2Tonnes,
            Rule = each.Rule ?? "",
        });
        return new()
        {
            Strategies = { strategies },
            Saving = result.Saving,
            LowerBound = result.LowerBound,
            Report = { request.WithReport ? SitingStudies.Files(settings.Reports.Of(site, result)) : [] },
        };
    }
}
