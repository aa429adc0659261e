using GridOps.Domain.Plans;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Model;

/// <summary>The MILP of a <see cref="CommitmentProblem"/>, or of a part of it: the assets' models, joined by the power balance.</summary>
internal sealed class CommitmentModel
{
    private readonly Refinements _refinements;
    private readonly bool _allowsShortfalls;
    private readonly Constraint[] _balance;
    private readonly LineModel? _lines;

    /// <param name="refinements">The problem.</param>
    /// <param name="allowsShortfalls">If not, the model may have no solution.</param>
    /// <param name="neighbourhood">Null for the whole problem, in which identical units are grouped.</param>
    /// <param name="shared">A model that this one is to be a part of.</param>
    public CommitmentModel(Refinements refinements, bool allowsShortfalls, Neighbourhood? neighbourhood = null, LinearModel? shared = null)
    {
        (_refinements, _allowsShortfalls, Model) = (refinements, allowsShortfalls, shared ?? new LinearModel());
        Units = neighbourhood is null
            ? [.. UnitGroups.Of(refinements).Select(members => new UnitModel(Model, refinements, members, null))]
            : [.. neighbourhood.Units.Select((restriction, unit) => new UnitModel(Model, refinements, [unit], restriction))];
        HasGroups = Units.Count < Problem.Units.Count;
        Renewables = [.. Problem.Renewables.Select(offer => new RenewableModel(Model, offer))];
        Storage = [.. Problem.Storage.Select(offer => new StorageModel(Model, Problem, offer))];
        FlexibleLoads = [.. Problem.FlexibleLoads.Select(offer => new FlexibleLoadModel(this, offer))];
        Exchange = Problem.Exchange is null ? null : new ExchangeModel(Model, Problem.Periods, Problem.Exchange);
        UnservedMw = [.. Problem.Periods.Select(period => AddShortfall(period.Hours * Problem.ShortfallPrices.EnergyPerMwh))];
        _balance = [.. Problem.Periods.Select((_, t) => RequireBalance(t))];
        _lines = refinements.Factors is { } factors ? new LineModel(this, factors, refinements.LineLimits) : null;
        for (var t = 0; t < Problem.Periods.Count; t++)
        {
            SecurityRules.Require(this, t);
            RequirePins(t);
        }

        // Worth more than reserve, and less than serving the demand.
        foreach (var (t, weights, maxMw) in Problem.InjectionLimits)
        {
            var price = (Problem.ShortfallPrices.ReservePerMwh + Problem.ShortfallPrices.EnergyPerMwh) / 3;
            Model.Require(
                Sum(Injections(t).Select(each => weights.GetValueOrDefault(each.Bus) * each.PowerMw))
                    <= maxMw + AddShortfall(Problem.Periods[t].Hours * price)
            );
        }
    }

    public LinearModel Model { get; }

    public CommitmentProblem Problem => _refinements.Problem;

    public IReadOnlyList<UnitModel> Units { get; }

    public bool HasGroups { get; }

    public IReadOnlyList<RenewableModel> Renewables { get; }

    public IReadOnlyList<StorageModel> Storage { get; }

    public IReadOnlyList<FlexibleLoadModel> FlexibleLoads { get; }

    public ExchangeModel? Exchange { get; }

    public LinearExpression[] UnservedMw { get; }

    /// <summary>A priced slack, or nothing where the model allows none.</summary>
    public LinearExpression AddShortfall(double price)
    {
        var shortfall = _allowsShortfalls ? Model.AddVariable() : Zero;
        Model.AddCost(price * shortfall);
        return shortfall;
    }

    /// <summary>All that the plan decides, into the network.</summary>
    public IEnumerable<(int Bus, LinearExpression PowerMw)> Injections(int t) =>
        [
            .. Units.Select(unit => (unit.Offer.Unit.Bus, unit.PowerMw(t))),
            .. Problem.Renewables.Zip(Renewables, (offer, plant) => (offer.Plant.Bus, plant.PowerMw[t])),
            .. Storage.Select(store => (store.Offer.Store.Bus, store.PowerMw(t))),
            .. Problem.FlexibleLoads.Zip(FlexibleLoads, (offer, load) => (offer.Load.Bus, -1 * load.PowerMw[t])),
            .. Exchange is null || Problem.Exchange is null ? [] : new[] { (Problem.Exchange.Bus, Exchange.ImportMw[t]) },
        ];

    /// <summary>The values of the open statuses in a commitment, for the solver to start from.</summary>
    public List<(Variable Variable, double Value)> StartFrom(IReadOnlyList<IReadOnlyList<bool>>? statuses) =>
        [
            .. from unit in statuses is null ? [] : Units
            from period in unit.Status.IsOn.Index()
            where period.Item is Variable
            select ((Variable)period.Item, (double)unit.Members.Count(member => statuses![member][period.Index])),
        ];

    /// <summary>The prices mean something only where the solution is that of an LP.</summary>
    public Schedule Read(MilpSolution solution)
    {
        double[] prices = [.. Problem.Periods.Select((period, t) => (solution.Dual(_balance[t]) / period.Hours) + 0.0)];
        var units = Units.SelectMany(unit => unit.Read(solution, Problem)).OrderBy(each => each.Unit);
        var schedule = new Schedule
        {
            Units = [.. units.Select(each => new UnitSchedule(Problem.Units[each.Unit].Unit.Name, each.On, each.PowerMw))],
            Renewables = [.. Renewables.Select(renewable => renewable.Read(solution))],
            Storage = [.. Storage.Select(store => store.Read(solution))],
            FlexibleLoads = [.. FlexibleLoads.Select(load => load.Read(solution))],
            ExchangeMw = [.. Problem.Periods.Select((_, t) => Exchange is null ? 0 : solution[Exchange.ImportMw[t]])],
            MarginalPricePerMwh = prices,
            BusPricesPerMwh = _lines?.BusPrices(solution, Problem, prices) ?? [],
        };
        return ScheduleFigures.Complete(_refinements, schedule);
    }

    private void RequirePins(int t)
    {
        foreach (var unit in Units.Where(unit => unit.Offer.IsPinned(t)))
        {
            RequirePin(unit.Offer, t, unit.PowerMw(t) - (unit.Offer.PinnedMw[t].GetValueOrDefault() * unit.Status.IsOn[t]));
        }

        foreach (var store in Storage.Where(store => store.Offer.IsPinned(t)))
        {
            RequirePin(store.Offer, t, store.PowerMw(t) - store.Offer.PinnedMw[t].GetValueOrDefault());
        }

        foreach (var (offer, load) in Problem.FlexibleLoads.Zip(FlexibleLoads))
        {
            if (offer.IsPinned(t))
            {
                RequirePin(offer, t, offer.PinnedMw[t].GetValueOrDefault() - load.PowerMw[t]);
            }
        }
    }

    /// <summary>
    /// Leaving a pin costs more than unserved demand, so it happens only where the model would otherwise have no solution. Supplying
    /// more than an override asks costs a little less than unserved demand, since an override never sheds load.
    /// </summary>
    private void RequirePin(PinnableOffer offer, int t, LinearExpression extraSupplyMw)
    {
        var unservedPrice = Problem.Periods[t].Hours * Problem.ShortfallPrices.EnergyPerMwh;
        Model.Require(extraSupplyMw <= AddShortfall((offer.Overridden.Contains(t) ? 0.9 : 3) * unservedPrice));
        Model.Require(-1 * extraSupplyMw <= AddShortfall(3 * unservedPrice));
    }

    private Constraint RequireBalance(int t)
    {
        var (demandMw, surplusMw) = (
            Problem.DemandMw[t] + Problem.LossMw[t],
            AddShortfall(Problem.Periods[t].Hours * Problem.ShortfallPrices.EnergyPerMwh)
        );
        Model.Require(UnservedMw[t] <= demandMw);
        return Model.RequireWithDual((Sum(Injections(t).Select(each => each.PowerMw)) + UnservedMw[t] - surplusMw).EqualTo(demandMw));
    }
}
