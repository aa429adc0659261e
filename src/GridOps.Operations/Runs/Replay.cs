using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Commands;
using GridOps.Operations.Control;
using GridOps.Operations.Ports;
using GridOps.Planning.Dispatch;

namespace GridOps.Operations.Runs;

/// <summary>How a what-if differs from what happened. As it is made, it differs in nothing.</summary>
public sealed record WhatIf
{
    public double DemandScale { get; init; } = 1;

    /// <summary>Of the available power of PV and wind.</summary>
    public double RenewableScale { get; init; } = 1;

    /// <summary>Units and stores that have just tripped.</summary>
    public IReadOnlyList<string> Tripped { get; init; } = [];
}

/// <summary>A plan or setpoints, and whether they are what the run itself made.</summary>
public sealed record ReplayResult(RunKind Kind, Plan? Plan, IReadOnlyList<Setpoint> Setpoints, bool IsSame);

/// <summary>A stored run with the site that it used, to be made again. It has no way to the field, and stores nothing.</summary>
public sealed class Replay
{
    private readonly Run _run;
    private readonly Site _site;
    private readonly RunInput _input;
    private readonly Plan? _plan;
    private readonly IReadOnlyList<SetpointRecord> _setpoints;

    private Replay(Run run, Site site, RunInput input, Plan? plan, IReadOnlyList<SetpointRecord> setpoints) =>
        (_run, _site, _input, _plan, _setpoints) = (run, site, input, plan, setpoints);

    /// <exception cref="RefusedException">There is no such run, or it ended before it had its input.</exception>
    public static async Task<Replay> LoadAsync(IJournal journal, long runId)
    {
        var run = await journal.FindRunAsync(runId) ?? throw RefusedException.NotFound(Invariant($"run {runId}"));
        return
            await journal.FindInputAsync(runId) is { Known: null } input && await journal.Control.FindSiteAsync(run.SiteId ?? 0) is { } site
            ? new Replay(
                run,
                site,
                input,
                (await journal.FindPlanAsync(input.PlanId ?? runId))?.Plan,
                await journal.ListSetpointsAsync(runId)
            )
            : throw RefusedException.NotNow(Invariant($"Run {runId} decided nothing, so it has no input to replay."));
    }

    public ReplayResult Run(WhatIf whatIf, CancellationToken cancellation)
    {
        var state = _input.Request?.Start ?? _input.State ?? throw new InvalidDataException("The stored input is empty.");
        var site = _site.Energised([.. state.Open]).Under(_input.Request is null ? state : state.WithoutPassingLimits());
        RefusedException.Require(
            whatIf.Tripped.All(name => state.Units.ContainsKey(name) || state.Storage.ContainsKey(name)),
            "what_if.tripped",
            "must name units and stores of the run"
        );
        state = Changed(site, state, whatIf);
        if (_input.Request is { } request)
        {
            var (plan, _) = Checked.Plan(
                site,
                request with
                {
                    Start = state,
                    Problem = Changed(request.Problem, state, whatIf),
                },
                cancellation
            );
            var isSame =
                _plan is not null && plan.Spells().SequenceEqual(_plan.Spells()) && IsNear(plan.Schedule.Cost, _plan.Schedule.Cost);
            return new ReplayResult(_run.Kind, plan with { CreatedAt = _run.StartedAt ?? _run.RequestedAt }, [], isSame);
        }

        var followed = _plan ?? throw RefusedException.NotNow("The plan that the run followed is no longer stored.");
        var setpoints = _input.IsBlind ? Fallback.FollowPlan(site, state, followed) : Checked.Dispatch(site, state, followed).Setpoints;

        // A run stores only the setpoints that changed.
        var isAsStored = _setpoints.All(stored =>
            setpoints.Any(each => each.Signal == stored.Setpoint.Signal && IsNear(each.Value, stored.Setpoint.Value))
        );
        return new ReplayResult(_run.Kind, null, setpoints, isAsStored);
    }

    internal IEnumerable<string> InWords(ReplayResult result) => ReplayWords.Of(result, _site, _plan);

    private static bool IsNear(double first, double second) => Math.Abs(first - second) <= 1e-6 * Math.Max(1, Math.Abs(second));

    private static PlantState Changed(Site site, PlantState state, WhatIf whatIf) =>
        state with
        {
            Demand = state.Demand.ToDictionary(
                load => load.Key,
                load => load.Value with { Mw = whatIf.DemandScale * load.Value.Mw, Mvar = whatIf.DemandScale * load.Value.Mvar }
            ),
            AvailableMw = state.AvailableMw.ToDictionary(
                plant => plant.Key,
                plant => Math.Min(whatIf.RenewableScale * plant.Value, site.Renewables.First(each => each.Name == plant.Key).RatedPowerMw)
            ),
            Units = state.Units.ToDictionary(
                unit => unit.Key,
                unit => whatIf.Tripped.Contains(unit.Key) ? new UnitState(false, TimeSpan.Zero, 0) { Available = false } : unit.Value
            ),
            Storage = state.Storage.ToDictionary(
                store => store.Key,
                store => store.Value with { Available = store.Value.Available && !whatIf.Tripped.Contains(store.Key) }
            ),
        };

    private static CommitmentProblem Changed(CommitmentProblem problem, PlantState state, WhatIf whatIf)
    {
        return problem.With([.. problem.Offers.Select(offer => offer.StartingFrom(state))]) with
        {
            DemandMw = Demand(problem.DemandMw),
            Renewables =
            [
                .. problem.Renewables.Select(offer =>
                    offer with
                    {
                        AvailableMw = Available(offer, offer.AvailableMw),
                        MustTakeMw = Available(offer, offer.MustTakeMw),
                    }
                ),
            ],
            Scenarios =
            [
                .. problem.Scenarios.Select(each => new ForecastScenario(
                    Demand(each.DemandMw),
                    [.. problem.Renewables.Zip(each.AvailableMw, Available)]
                )),
            ],
        };

        double[] Demand(IReadOnlyList<double> powerMw) => [.. powerMw.Select(mw => whatIf.DemandScale * mw)];

        double[] Available(RenewableOffer offer, IReadOnlyList<double> powerMw) =>
            [.. powerMw.Select(mw => Math.Min(whatIf.RenewableScale * mw, offer.Plant.RatedPowerMw))];
    }
}
