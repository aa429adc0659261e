using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Studies;
using GridOps.Planning.Commitment;
using GridOps.Planning.Dispatch;
using GridOps.Planning.Siting;
using GridOps.Planning.VirtualPlants;
using GridOps.Planning.VoltVar;
using GridOps.Solvers.Bats;
using GridOps.Validation;

namespace GridOps.Operations;

/// <summary>Studies for the commands and the API alike. Each result has passed its check, and none reaches the field.</summary>
public static class Studies
{
    /// <summary>The budgets of the papers: 100 bats for 100 generations, and that of the 40-unit system.</summary>
    public const int VoltVarEvaluations = 10_000;
    public const int DispatchEvaluations = 60_000;
    public const int CommitmentEvaluations = 60_000;

    /// <summary>With options, by bats. On cancellation it gives the best so far.</summary>
    public static DispatchResult Dispatch(DispatchProblem problem, BatOptions? bats, CancellationToken cancellation)
    {
        var result = bats is null
            ? new EconomicDispatch(problem).Exact(cancellation)
            : new EconomicDispatch(problem).Bat(bats, cancellation);
        return result.Fault is null ? Checked(result, DispatchValidator.Check(problem, result)) : result;
    }

    /// <summary>At its time limit, or on cancellation, it gives the best so far.</summary>
    public static CommitmentResult Commit(CommitmentProblem problem, CommitmentOptions options, CancellationToken cancellation)
    {
        var result = CommitmentSolver.Solve(problem, options, cancellation);
        return Checked(result, [.. PlanValidator.Check(result.Gap), .. ScheduleValidator.Check(problem, result.Schedule)]);
    }

    public static VoltVarResult VoltVar(VoltVarStudy study, CancellationToken cancellation) => VoltVar(study, null, cancellation);

    public static VoltVarResult VoltVar(VoltVarStudy study, BatOptions? bats, CancellationToken cancellation)
    {
        var result = VoltVarOptimiser.Solve(study, bats, cancellation);
        return result.Flow.Fault is null ? Checked(result, VoltVarValidator.Check(study, result)) : result;
    }

    public static StorageResult Storage(StorageStudy study, int seed, Action<double>? progress, CancellationToken cancellation)
    {
        var result = new StorageSiting(study).Solve(seed, progress, cancellation);
        return result.Fault is null ? Checked(result, StorageValidator.Check(study, result)) : result;
    }

    public static VirtualPlantResult VirtualPlant(
        VirtualPlantStudy study,
        int seed,
        Action<double>? progress,
        CancellationToken cancellation
    )
    {
        var result = new PlantBuilder(study, seed, progress, cancellation).Solve();
        return result.Fault is null ? Checked(result, VirtualPlantValidator.Check(study, result)) : result;
    }

    private static T Checked<T>(T result, IReadOnlyList<Violation> violations) =>
        violations is [var first, ..]
            ? throw new InvalidOperationException($"The result failed its check, and is not shown. {first}")
            : result;
}
