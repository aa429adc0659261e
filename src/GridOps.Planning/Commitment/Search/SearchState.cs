using GridOps.Domain.Plans;
using GridOps.Planning.Commitment.Model;
using GridOps.Solvers.Milp;

namespace GridOps.Planning.Commitment.Search;

/// <summary>The best schedule and the best bound so far, shared by all who search.</summary>
internal sealed class SearchState : IDisposable
{
    /// <summary>A gap of 0 is met at this, which is as exact as the solver's own arithmetic.</summary>
    private const double SmallestGap = 2e-9;

    private static readonly TimeSpan ToChooseDirections = TimeSpan.FromMilliseconds(500);

    private readonly Lock _lock = new();
    private readonly CommitmentOptions _options;
    private readonly CancellationTokenSource _ending;
    private readonly long _began = TimeProvider.System.GetTimestamp();

    public SearchState(CommitmentProblem problem, CommitmentOptions options, CancellationToken cancellation)
    {
        (_options, Gap) = (options, Math.Max(options.Limits.Gap, SmallestGap));
        (Refinements, AllowsShortfalls) = (new Refinements(problem, Gap), !problem.IsStrict);
        _ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        _ending.CancelAfter(TimeLeft);
    }

    public Refinements Refinements { get; }

    public double Gap { get; }

    public bool AllowsShortfalls { get; private set; }

    public Candidate? Best { get; private set; }

    public double LowerBound { get; private set; } = double.NegativeInfinity;

    /// <summary>Set when the gap is met, time is up, or the caller cancels.</summary>
    public CancellationToken Ending => _ending.Token;

    public bool IsOver => _ending.IsCancellationRequested;

    /// <summary>An exact search came to its end, with what gap the solver's own tolerances leave.</summary>
    public bool IsExhausted { get; private set; }

    public bool IsProved => Best is { } best && IsAcceptable(best) && WouldDo(best.Objective);

    public TimeSpan Elapsed => TimeProvider.System.GetElapsedTime(_began);

    public TimeSpan TimeLeft => _options.Limits.TimeLimit > Elapsed ? _options.Limits.TimeLimit - Elapsed : TimeSpan.Zero;

    public bool WouldDo(double objective) => double.IsFinite(objective) && new ModelGap(objective, LowerBound).Relative <= Gap;

    public bool IsAcceptable(Candidate candidate) => AllowsShortfalls || candidate.Schedule.Shortfalls.Count == 0;

    /// <summary>For when no schedule does without. A bound proved without them no longer holds.</summary>
    public void AllowShortfalls()
    {
        lock (_lock)
        {
            (AllowsShortfalls, LowerBound) = (true, double.NegativeInfinity);
        }
    }

    /// <summary>Dispatches the commitment of a model's solution exactly, and keeps it if it is the best.</summary>
    public Candidate Offer(CommitmentModel commitment, MilpSolution solution, Neighbourhood? within = null)
    {
        var candidate = Redispatch.Of(Refinements, commitment.Read(solution), Gap / 8, within);
        lock (_lock)
        {
            if (
                Best is not { } best
                || (IsAcceptable(candidate), -candidate.Objective).CompareTo((IsAcceptable(best), -best.Objective)) > 0
            )
            {
                Best = candidate;
                Changed();
            }
        }

        return candidate;
    }

    /// <summary>The same for the status of each unit in each period. Null where that breaks a rule that has no price.</summary>
    public Candidate? Offer(IReadOnlyList<bool[]> on)
    {
        var held = new Neighbourhood([.. on.Select(unit => new UnitRestriction([.. unit.Cast<bool?>()]))]);
        var commitment = new CommitmentModel(Refinements, allowsShortfalls: true, held);
        if (Highs.Solve(commitment.Model, new MilpOptions { IsRelaxed = true }).Solution is not { } relaxed)
        {
            return null;
        }

        // The relaxation may buy and sell, or charge and discharge, at once. Rounding that can cost dearly.
        if (!commitment.Assets.Exists(asset => asset.HasDirections) && !commitment.RunsBothWays(relaxed))
        {
            return Offer(commitment, relaxed);
        }

        var exact = new CommitmentModel(Refinements, allowsShortfalls: true, held);
        exact.RequireOneDirection();

        var chosen = Highs.Solve(exact.Model, new MilpOptions { TimeLimit = ToChooseDirections }).Solution;
        var rounded = Offer(commitment, relaxed);
        return chosen is null ? rounded : Offer(exact, chosen);
    }

    /// <summary>Takes a bound on the whole problem.</summary>
    public void Prove(double lowerBound)
    {
        lock (_lock)
        {
            if (lowerBound > LowerBound && double.IsFinite(lowerBound))
            {
                LowerBound = lowerBound;
                Changed();
            }
        }
    }

    /// <summary>Takes a step, unless the search is over.</summary>
    public void Try(Action step)
    {
        if (!IsOver)
        {
            step();
        }
    }

    /// <summary>The helper gets a thread of its own, and lasts as long as the main search does.</summary>
    public void RunSideBySide(Action main, Action helper)
    {
        var helping = Task.Factory.StartNew(helper, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            main();
            IsExhausted = !IsOver;
        }
        finally
        {
            _ending.Cancel();
            helping.GetAwaiter().GetResult();
        }
    }

    public void Dispose() => _ending.Dispose();

    private void Changed()
    {
        _options.Progress?.Invoke(
            new CommitmentProgress(Elapsed, Best is { } best && IsAcceptable(best) ? best.Objective : null, LowerBound)
        );
        if (IsProved)
        {
            _ending.Cancel();
        }
    }
}
