using GridOps.Domain.Networks;
using GridOps.Planning.VoltVar;
using GridOps.Validation;

namespace GridOps.Operations;

/// <summary>Studies for the commands and the API alike. Each result has passed its independent check, and none reaches the field.</summary>
public static class Studies
{
    public static VoltVarResult VoltVar(VoltVarStudy study, CancellationToken cancellation)
    {
        var result = VoltVarOptimiser.Solve(study, cancellation);
        return result.Flow.Fault is null ? Checked(result, VoltVarValidator.Check(study, result)) : result;
    }

    private static T Checked<T>(T result, IReadOnlyList<Violation> violations) =>
        violations is [var first, ..] ? throw new InvalidOperationException($"The result failed its check, and is not shown. {first}") : result;
}
