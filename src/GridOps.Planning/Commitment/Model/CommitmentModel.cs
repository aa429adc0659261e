using GridOps.Domain.Plans;
using GridOps.Planning.Assets;
using GridOps.Planning.Assets.Thermal;
using GridOps.Planning.Commitment.Costs;
using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Planning.Commitment.Model;

/// <summary>
/// The MILP of a <see cref="CommitmentProblem"/>, or of a part of it: the assets' models, whose costs add up to (1), joined by the power
/// balance, (18). The numbers are those of the equations in docs/formulation.md.
/// </summary>
internal sealed class CommitmentModel
{
    private readonly Refinements _refinements;
    private readonly bool _allowsShortfalls;
    private readonly Constraint[] _balance;
    private readonly LineModel? _lines;
    private readonly Dictionary<IOffer, UnitModel> _machines = new(ReferenceEqualityComparer.Instance);

    /// <summary>One for each offer, so a group of identical units is there once for each member.</summary>
    private readonly List<AssetModel> _byOffer;

    /// <param name="refinements">The problem.</param>
    /// <param name="allowsShortfalls">If not, the model may have no solution.</param>
    /// <param name="neighbourhood">Null for the whole problem, in which identical units are grouped.</param>
    /// <param name="shared">A model that this one is to be a part of.</param>
    public CommitmentModel(Refinements refinements, bool allowsShortfalls, Neighbourhood? neighbourhood = null, LinearModel? shared = null)
    {
        _refinements = refinements;
        _allowsShortfalls = allowsShortfalls;
        Model = shared ?? new LinearModel();
        Machines = neighbourhood is null
            ? [.. UnitGroups.Of(refinements).Select(members => new UnitModel(Model, refinements, members, null))]
            : [.. neighbourhood.Units.Select((restriction, unit) => new UnitModel(Model, refinements, [unit], restriction))];
        HasGroups = Machines.Count < refinements.Limits.Count;
        var offers = Problem.Offers;
        var machineOffers = offers.Where(offer => offer.Machine is not null).ToList();
        foreach (var machine in Machines)
        {
            Array.ForEach(machine.Members, member => _machines[machineOffers[member]] = machine);
        }

        _byOffer = [.. offers.Select(offer => PlanningKind.For(offer.Asset).Model(this, offer))];
        Assets = [.. _byOffer.Distinct()];
        Assets.ForEach(asset => asset.Connect());
        foreach (var term in CostTerm.All.Where(term => term.AppliesTo(Problem)))
        {
            term.AddTo(this);
        }

        UnservedMw = [.. Problem.Periods.Select(period => AddShortfall(period.Hours * Penalties.Unserved))];
        _balance = [.. Problem.Periods.Select((_, t) => RequireBalance(t))];
        _lines = refinements.Factors is { } factors ? new LineModel(this, factors, refinements.LineLimits) : null;
        for (var t = 0; t < Problem.Periods.Count; t++)
        {
            SecurityRules.Require(this, t);
            RequirePins(t);
        }

        foreach (var (t, weights, maxMw) in Problem.InjectionLimits)
        {
            var weightedMw = Sum(Injections(t).Select(each => weights.GetValueOrDefault(each.Bus) * each.PowerMw));
            Model.Require(weightedMw <= maxMw + AddShortfall(Problem.Periods[t].Hours * Penalties.InjectionLimit));
        }
    }

    public LinearModel Model { get; }

    public CommitmentProblem Problem => _refinements.Problem;

    public Penalties Penalties => new(Problem.ShortfallPrices);

    /// <summary>All that it starts and stops. They are in the model before any asset is.</summary>
    public List<UnitModel> Machines { get; }

    public bool HasGroups { get; }

    public List<AssetModel> Assets { get; }

    public LinearExpression[] UnservedMw { get; }

    public UnitModel MachineOf(IOffer offer) => _machines[offer];

    /// <summary>A priced slack, or nothing where the model allows none.</summary>
    public LinearExpression AddShortfall(double price)
    {
        var shortfall = _allowsShortfalls ? Model.AddVariable() : Zero;
        Model.AddCost(price * shortfall);
        return shortfall;
    }

    /// <summary>All that the plan decides, into the network.</summary>
    public IEnumerable<(int Bus, LinearExpression PowerMw)> Injections(int t) =>
        Assets.Select(each => (each.Asset.Bus, each.InjectionMw(t)));

    /// <summary>The values of the open statuses in a commitment, for the solver to start from.</summary>
    public List<(Variable Variable, double Value)> StartFrom(IReadOnlyList<IReadOnlyList<bool>>? statuses) =>
        [
            .. from unit in statuses is null ? [] : Machines
            from period in unit.Status.IsOn.Index()
            where period.Item is Variable
            select ((Variable)period.Item, (double)unit.Members.Count(member => statuses![member][period.Index])),
        ];

    /// <summary>The prices mean something only where the solution is that of an LP.</summary>
    public Schedule Read(MilpSolution solution)
    {
        double[] prices = [.. Problem.Periods.Select((period, t) => (solution.Dual(_balance[t]) / period.Hours) + 0.0)];
        var machines = new Queue<UnitSchedule>(
            from member in Machines.SelectMany(machine => machine.ReadMembers(solution, Problem))
            orderby member.Unit
            select new UnitSchedule(_refinements.Limits[member.Unit].Offer.Unit.Name, member.On, member.PowerMw)
        );
        var assets = _byOffer.ConvertAll(asset => asset.Read(solution, asset.Offer.Machine is null ? null : machines.Dequeue()));
        var schedule = Schedule.Of(assets, prices) with { BusPricesPerMwh = _lines?.BusPrices(solution, Problem, prices) ?? [] };
        return ScheduleFigures.Complete(_refinements, schedule);
    }

    public bool RunsBothWays(MilpSolution solution) => Assets.Exists(asset => asset.RunsBothWays(solution));

    public void RequireOneDirection() => Assets.ForEach(asset => asset.RequireOneDirection());

    /// <inheritdoc cref="AssetModel.FixDirections"/>
    public void FixDirections(Schedule earlier, MilpSolution? solution)
    {
        foreach (var (asset, schedule) in _byOffer.Zip(earlier.AssetsFor(Problem)))
        {
            asset.FixDirections(schedule, solution);
        }
    }

    /// <summary>Equation (24).</summary>
    private void RequirePins(int t)
    {
        var hours = Problem.Periods[t].Hours;
        foreach (var asset in Assets)
        {
            if ((asset.Offer.Machine ?? asset.Offer) is PinnableOffer offer && offer.IsPinned(t))
            {
                var beyondMw = asset.BeyondPinMw(t, offer.PinnedMw[t].GetValueOrDefault());
                Model.Require(
                    beyondMw <= AddShortfall(hours * (offer.Overridden.Contains(t) ? Penalties.BeyondOverride : Penalties.OffPin))
                );
                Model.Require(-1 * beyondMw <= AddShortfall(hours * Penalties.OffPin));
            }
        }
    }

    private Constraint RequireBalance(int t)
    {
        var demandMw = Problem.DemandMw[t] + Problem.LossMw[t];
        var surplusMw = AddShortfall(Problem.Periods[t].Hours * Penalties.Unserved);
        Model.Require(UnservedMw[t] <= demandMw);
        return Model.RequireWithDual((Sum(Injections(t).Select(each => each.PowerMw)) + UnservedMw[t] - surplusMw).EqualTo(demandMw));
    }
}
