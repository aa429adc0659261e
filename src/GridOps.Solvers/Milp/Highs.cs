using System.Runtime.InteropServices;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace GridOps.Solvers.Milp;

/// <summary>Solves a <see cref="LinearModel"/> with HiGHS, on the calling thread.</summary>
public static class Highs
{
    /// <summary>As HiGHS's own <c>mip_max_start_nodes</c>.</summary>
    private const int MaxNodesToComplete = 500;

    /// <summary>Feasibility jump seldom finds anything in a commitment, and takes long to say so.</summary>
    private static readonly string[] Usual = ["threads=1", "mip_heuristic_run_feasibility_jump=false"];

    private static readonly Dictionary<MilpEffort, string[]> Settings = new()
    {
        [MilpEffort.Light] =
        [
            .. Usual,
            "mip_heuristic_effort=0",
            "mip_heuristic_run_rins=false",
            "mip_heuristic_run_rens=false",
            "mip_heuristic_run_root_reduced_cost=false",
            "mip_allow_restart=false",
            "mip_pscost_minreliable=0",
            "mip_pool_soft_limit=1",
            "mip_lp_age_limit=2",
            "mip_pool_age_limit=2",
            "mip_detect_symmetry=false",
        ],
        [MilpEffort.Full] = Usual,
        [MilpEffort.AsStated] = [.. Usual, "presolve=off"],
        [MilpEffort.Untuned] = [],
    };

    /// <summary>Returns what it has by the time limit or cancellation.</summary>
    public static MilpResult Solve(LinearModel model, MilpOptions options, CancellationToken cancellation = default)
    {
        if (model.IsInfeasible)
        {
            return new MilpResult(null, double.PositiveInfinity);
        }

        // HiGHS calls a model with no columns empty, and does not look at its rows.
        if (model.ColumnCount == 0)
        {
            model.AddVariable(0, 0);
        }

        var began = TimeProvider.System.GetTimestamp();
        var start = IsMip(model, options) ? Completed(model, options, cancellation) : null;
        options = options with { TimeLimit = options.TimeLimit - TimeProvider.System.GetElapsedTime(began) };
        var result = Run(model, options, held: [], start, cancellation);
        return result with { Solution = result.Solution ?? start };
    }

    private static bool IsMip(LinearModel model, MilpOptions options) => !options.IsRelaxed && model.Integrality.Contains(1);

    /// <summary>
    /// The start with a value for every variable; null where it has none. HiGHS would complete a partial start itself, but it reports
    /// the bound of that restricted search through the same callback as the bound of the whole model.
    /// </summary>
    private static MilpSolution? Completed(LinearModel model, MilpOptions options, CancellationToken cancellation)
    {
        var held = options
            .Start.Where(each =>
                each.Value >= model.ColumnLower[each.Variable.Column] && each.Value <= model.ColumnUpper[each.Variable.Column]
            )
            .ToList();
        var restricted = options with { MaxNodes = MaxNodesToComplete, IsEnough = null };
        return held.Count == 0 ? null : Run(model, restricted, held, start: null, cancellation).Solution;
    }

    private static unsafe MilpResult Run(
        LinearModel model,
        MilpOptions options,
        List<(Variable Variable, double Value)> held,
        MilpSolution? start,
        CancellationToken cancellation
    )
    {
        var isMip = IsMip(model, options);
        using var highs = HighsNative.Create();
        Configure(highs, options);
        Load(highs, model, isMip, held);
        if (start is not null)
        {
            // With every integer whole, HiGHS has at most an LP to solve before it takes the start.
            double[] values = [.. start.Values.Select((value, column) => Admitted(model, column, value))];
            Check(HighsNative.SetSparseSolution(highs, values.Length, [.. Enumerable.Range(0, values.Length)], values), "take a start");
        }

        var state = GCHandle.Alloc(new Watch(options.IsEnough, cancellation));
        try
        {
            Check(HighsNative.SetCallback(highs, &Interrupt, GCHandle.ToIntPtr(state)), "take a callback");
            int[] callbacks = [HighsNative.SimplexInterruptCallback, HighsNative.IpmInterruptCallback, HighsNative.MipInterruptCallback];
            Array.ForEach(callbacks, callback => Check(HighsNative.StartCallback(highs, callback), "start a callback"));
            Check(HighsNative.Run(highs), "solve the model");
        }
        finally
        {
            state.Free();
        }

        return Read(highs, model, isMip);
    }

    /// <summary>HiGHS rejects a whole start for one value that is a rounding error outside its bounds.</summary>
    private static double Admitted(LinearModel model, int column, double value) =>
        Math.Clamp(model.Integrality[column] == 1 ? Math.Round(value) : value, model.ColumnLower[column], model.ColumnUpper[column]);

    private static void Configure(HighsHandle highs, MilpOptions options)
    {
        string[] settings =
        [
            "output_flag=false",
            Invariant($"mip_rel_gap={options.RelativeGap}"),
            Invariant($"mip_max_nodes={options.MaxNodes}"),
            Invariant($"time_limit={Math.Max(0, options.TimeLimit.TotalSeconds)}"),
            .. Settings[options.Effort],
        ];
        foreach (var setting in settings)
        {
            Check(HighsNative.SetOption(highs, setting.Split('=')[0], setting.Split('=')[1]), $"set {setting}");
        }
    }

    private static void Load(HighsHandle highs, LinearModel model, bool isMip, List<(Variable Variable, double Value)> held)
    {
        double[] lower = [.. model.ColumnLower];
        double[] upper = [.. model.ColumnUpper];
        foreach (var (variable, value) in held)
        {
            lower[variable.Column] = value;
            upper[variable.Column] = value;
        }

        var status = HighsNative.PassMip(
            highs,
            model.Costs.Count,
            model.RowStarts.Count,
            model.EntryColumns.Count,
            HighsNative.RowWise,
            HighsNative.Minimise,
            model.CostOffset,
            AsSpan(model.Costs),
            lower,
            upper,
            AsSpan(model.RowLower),
            AsSpan(model.RowUpper),
            AsSpan(model.RowStarts),
            AsSpan(model.EntryColumns),
            AsSpan(model.EntryWeights),
            isMip ? AsSpan(model.Integrality) : new int[model.Costs.Count]
        );
        Check(status, "take the model");
    }

    private static MilpResult Read(HighsHandle highs, LinearModel model, bool isMip)
    {
        var outcome = HighsNative.GetModelStatus(highs);
        Check(HighsNative.GetInfo(highs, "objective_function_value", out double objective), "give its objective");
        var bound =
            outcome == HighsNative.ModelInfeasible ? double.PositiveInfinity
            : isMip && HighsNative.GetInfo(highs, "mip_dual_bound", out double proved) == 0 ? proved
            : outcome == HighsNative.ModelOptimal ? objective
            : double.NegativeInfinity;
        if (HighsNative.GetInfo(highs, "primal_solution_status", out int status) != 0 || status != HighsNative.SolutionFeasible)
        {
            return new MilpResult(null, bound);
        }

        var (values, duals) = (new double[model.Costs.Count], new double[model.RowStarts.Count]);
        Check(HighsNative.GetSolution(highs, values, new double[values.Length], new double[duals.Length], duals), "give its solution");
        return new MilpResult(new MilpSolution(values, duals, objective), bound);
    }

    /// <summary>The first field of <c>HighsCallbackDataIn</c> is <c>user_interrupt</c>.</summary>
    [UnmanagedCallersOnly]
    private static unsafe void Interrupt(int type, nint message, nint dataOut, int* dataIn, nint state)
    {
        var (isEnough, cancellation) = (Watch)GCHandle.FromIntPtr(state).Target!;
        if (
            dataIn is not null
            && (
                cancellation.IsCancellationRequested
                || (
                    type == HighsNative.MipInterruptCallback
                    && isEnough is not null
                    && isEnough(
                        *HighsNative.GetCallbackItem(dataOut, "mip_primal_bound"),
                        *HighsNative.GetCallbackItem(dataOut, "mip_dual_bound")
                    )
                )
            )
        )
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

    private sealed record Watch(Func<double, double, bool>? IsEnough, CancellationToken Cancellation);
}
