using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment;

/// <summary>The MILP of a <see cref="CommitmentProblem"/>: the assets' models, joined by the power balance.</summary>
internal sealed class CommitmentModel
{
    private readonly Constraint[] _balance;

    public CommitmentModel(CommitmentProblem problem)
    {
        Problem = problem;
        Units = [.. problem.Units.Select(offer => new UnitModel(Model, problem.Periods, offer))];
        Renewables = [.. problem.Renewables.Select(offer => new RenewableModel(Model, offer))];
        Storage = [.. problem.Storage.Select(offer => new StorageModel(Model, problem, offer))];
        Exchange = problem.Exchange is null ? null : new ExchangeModel(Model, problem.Periods, problem.Exchange);
        UnservedMw = [.. problem.Periods.Select((_, t) => Model.AddVariable(0, problem.DemandMw[t] + problem.LossMw[t]))];
        _balance = [.. problem.Periods.Select((_, t) => RequireBalance(t))];
        for (var t = 0; t < problem.Periods.Count; t++)
        {
            SecurityRules.Require(this, t);
        }
    }

    public LinearModel Model { get; } = new();

    public CommitmentProblem Problem { get; }

    public IReadOnlyList<UnitModel> Units { get; }

    public IReadOnlyList<RenewableModel> Renewables { get; }

    public IReadOnlyList<StorageModel> Storage { get; }

    public ExchangeModel? Exchange { get; }

    public Variable[] UnservedMw { get; }

    public Schedule Read(MilpSolution solution)
    {
        var schedule = new Schedule
        {
            Units = [.. Units.Select(unit => unit.Read(solution))],
            Renewables = [.. Renewables.Select(renewable => renewable.Read(solution))],
            Storage = [.. Storage.Select(store => store.Read(solution))],
            ExchangeMw = [.. Problem.Periods.Select((_, t) => Exchange is null ? 0 : solution[Exchange.ImportMw[t]])],
            MarginalPricePerMwh = [.. Problem.Periods.Select((period, t) => solution.Dual(_balance[t]) / period.Hours)],
        };
        return schedule with { Cost = ScheduleCost.Of(Problem, schedule), Shortfalls = [.. ScheduleShortfalls.Of(Problem, schedule)] };
    }

    private Constraint RequireBalance(int t)
    {
        var surplusMw = Model.AddVariable();
        Model.AddCost(Problem.Periods[t].Hours * Problem.ShortfallPrices.EnergyPerMwh * (UnservedMw[t] + surplusMw));
        var supplyMw = Sum(Units.Select(unit => unit.PowerMw(t)))
            + Sum(Renewables.Select(renewable => renewable.PowerMw[t]))
            + Sum(Storage.Select(store => store.PowerMw(t)))
            + (Exchange?.ImportMw[t] ?? Zero);
        return Model.Require((supplyMw + UnservedMw[t] - surplusMw).EqualTo(Problem.DemandMw[t] + Problem.LossMw[t]));
    }
}
