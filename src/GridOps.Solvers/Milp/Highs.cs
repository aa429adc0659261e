using System.Globalization;
using System.Runtime.InteropServices;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace GridOps.Solvers.Milp;

/// <summary>Solves a <see cref="LinearModel"/> with HiGHS, on the calling thread.</summary>
public static class Highs
{
    /// <summary>
    /// A site's commitment has a few hundred binaries and a good start from the last plan. On such a model sub-MIP heuristics,
    /// restarts, strong branching and a large cut pool cost several times what they save.
    /// </summary>
    private static readonly (string Option, string Value)[] SmallModelOptions =
    [
        ("mip_heuristic_effort", "0"),
        ("mip_heuristic_run_rins", "false"),
        ("mip_heuristic_run_rens", "false"),
        ("mip_heuristic_run_feasibility_jump", "false"),
        ("mip_heuristic_run_root_reduced_cost", "false"),
        ("mip_allow_restart", "false"),
        ("mip_pscost_minreliable", "0"),
        ("mip_pool_soft_limit", "1"),
        ("mip_lp_age_limit", "2"),
    ];

    /// <summary>Returns the best solution found by the time limit or cancellation, or null where there is none.</summary>
    public static unsafe MilpSolution? Solve(LinearModel model, MilpOptions options, CancellationToken cancellation = default)
    {
        using var highs = HighsNative.Create();
        Configure(highs, options);
        Load(highs, model, options);

        var state = GCHandle.Alloc(cancellation);
        try
        {
            Check(HighsNative.SetCallback(highs, &InterruptIfCancelled, GCHandle.ToIntPtr(state)), "take a callback");
            Check(HighsNative.StartCallback(highs, HighsNative.SimplexInterruptCallback), "start a callback");
            Check(HighsNative.StartCallback(highs, HighsNative.MipInterruptCallback), "start a callback");
            Check(HighsNative.Run(highs), "solve the model");
        }
        finally
        {
            state.Free();
        }

        return Read(highs, model);
    }

    private static void Configure(HighsHandle highs, MilpOptions options)
    {
        Set("output_flag", "false");
        Set("threads", "1");
        Set("mip_rel_gap", options.RelativeGap.ToString(CultureInfo.InvariantCulture));
        Set("time_limit", Math.Max(0, options.TimeLimit.TotalSeconds).ToString(CultureInfo.InvariantCulture));
        foreach (var (option, value) in SmallModelOptions)
        {
            Set(option, value);
        }

        void Set(string option, string value) => Check(HighsNative.SetOption(highs, option, value), $"set {option} to {value}");
    }

    private static void Load(HighsHandle highs, LinearModel model, MilpOptions options)
    {
        var status = HighsNative.PassMip(
            highs, model.Costs.Count, model.RowStarts.Count, model.EntryColumns.Count, HighsNative.RowWise, HighsNative.Minimise,
            model.CostOffset, AsSpan(model.Costs), AsSpan(model.ColumnLower), AsSpan(model.ColumnUpper),
            AsSpan(model.RowLower), AsSpan(model.RowUpper),
            AsSpan(model.RowStarts), AsSpan(model.EntryColumns), AsSpan(model.EntryWeights), AsSpan(model.Integrality));
        Check(status, "take the model");

        // HiGHS rejects a whole start for one value outside its bounds.
        var start = options.Start.Where(each => model.Integrality[each.Variable.Column] == 1).ToArray();
        if (start.Length > 0)
        {
            int[] columns = [.. start.Select(each => each.Variable.Column)];
            Check(HighsNative.SetSparseSolution(highs, start.Length, columns, [.. start.Select(each => each.Value)]), "take a start");
        }
    }

    private static MilpSolution? Read(HighsHandle highs, LinearModel model)
    {
        if (HighsNative.GetInfo(highs, "primal_solution_status", out int status) != 0 || status != HighsNative.SolutionFeasible)
        {
            return null;
        }

        var (values, duals) = (new double[model.Costs.Count], new double[model.RowStarts.Count]);
        Check(HighsNative.GetSolution(highs, values, new double[values.Length], new double[duals.Length], duals), "give its solution");
        Check(HighsNative.GetInfo(highs, "objective_function_value", out double objective), "give its objective");

        var bound = HighsNative.GetModelStatus(highs) == HighsNative.ModelOptimal ? objective : double.NegativeInfinity;
        if (model.Integrality.Contains(1))
        {
            Check(HighsNative.GetInfo(highs, "mip_dual_bound", out bound), "give its bound");
        }

        return new MilpSolution(values, duals, objective, bound);
    }

    /// <summary>The first field of <c>HighsCallbackDataIn</c> is <c>user_interrupt</c>.</summary>
    [UnmanagedCallersOnly]
    private static unsafe void InterruptIfCancelled(int type, nint message, nint dataOut, int* dataIn, nint state)
    {
        if (dataIn is not null && GCHandle.FromIntPtr(state).Target is CancellationToken { IsCancellationRequested: true })
        {
            *dataIn = 1;
        }
    }

    private static void Check(int status, string action)
    {
        if (status == HighsNative.StatusError)
        {
            throw new InvalidOperationException($"HiGHS could not {action}.");
        }
    }
}
