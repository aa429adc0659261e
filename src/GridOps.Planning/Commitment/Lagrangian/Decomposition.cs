using GridOps.Domain.Plans;
using GridOps.Planning.Assets.Thermal;
using GridOps.Planning.Commitment.Costs;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Commitment.Search;

namespace GridOps.Planning.Commitment.Lagrangian;

/// <summary>For a large fleet: prices and a bound by Lagrangian relaxation, then a small MILP over what the prices leave undecided.</summary>
internal static class Decomposition
{
    private const int FewestUnits = 30;
    private const int MinReviews = 3;
    private const int MaxReviews = 40;

    /// <summary>Whether balance and reserve are all that ties the units together, and there are enough unlike ones to gain by it.</summary>
    public static bool Suits(Refinements refinements) =>
        refinements.Problem is { IsStrict: true, IsIsland: false, Transmission: null } problem
        && problem.Offers.All(offer => offer is UnitOffer or RenewableOffer)
        && !CostTerm.All.Any(term => term.AppliesTo(problem))
        && problem.Reserve is { RenewableShare: 0, DownLoadShare: 0, CoversLargestUnit: false }
        && problem.Periods.All(period => period.Duration == problem.Periods[0].Duration)
        && problem.Units.All(offer =>
            offer is { MaxSwitchings: null, PromisedStarts: [], Initial.Available: true, Unit.Outages: [] }
            && offer.EarliestStart <= problem.Periods[0].Start
            && offer.Unit.MaxReserveMw >= offer.Unit.MaxPowerMw
        )
        && UnitGroups.Of(refinements).Count >= FewestUnits;

    public static void Run(SearchState search, int seed)
    {
        var dual = new DualFunction(search.Refinements);
        var volume = new VolumeAlgorithm(dual);
        search.Prove(volume.Bound);

        // The prices get at most half of the time.
        for (var review = 0; review < MaxReviews && !search.IsOver && search.Elapsed < search.TimeLeft; review++)
        {
            var gain = volume.Advance(search.Ending);
            search.Prove(volume.Bound);
            if (review >= MinReviews && gain < search.Gap / 100)
            {
                break;
            }
        }

        var (narrow, wide) = (new Lazy<Neighbourhood>(() => Widened(1)), new Lazy<Neighbourhood>(() => Widened(3)));
        search.RunSideBySide(
            () =>
            {
                search.Try(() => NeighbourhoodSearch.Round(search, narrow.Value, margin: 0));
                search.Try(() => NeighbourhoodSearch.Solve(search, narrow.Value));
                search.Try(() => BranchAndBound.Run(search, null));
            },
            () =>
            {
                search.Try(() => NeighbourhoodSearch.Round(search, wide.Value, margin: 1));
                search.Try(() => NeighbourhoodSearch.Solve(search, wide.Value));
                NeighbourhoodSearch.Wander(search, seed);
            }
        );

        Neighbourhood Widened(double factor)
        {
            lock (dual)
            {
                return PriceNeighbourhoods.Around(
                    dual,
                    volume,
                    doubt: 0.1 / factor,
                    statusSpread: 0.002 * factor,
                    outputSpread: 0.02 * factor
                );
            }
        }
    }
}
