using GridOps.Domain.Plans;
using GridOps.Domain.Sites;

namespace GridOps.Planning.Forecasting;

/// <summary>What a plan makes of its forecasts' errors.</summary>
internal static class Uncertainty
{
    /// <summary>No horizon reaches further than this from its origin, so errors from that long ago are all known.</summary>
    private const int FewestDaysBack = 2;

    /// <summary>
    /// By period, the reserve that the risk asks for beyond the rule's own shares. Plants of one kind are taken to err together,
    /// and demand, PV and wind apart.
    /// </summary>
    public static double[] ExtraReserveMw(Site site, Forecast demand, IReadOnlyList<Forecast> available) =>
        site.Reserve is not { Risk: { } risk } rule
            ? []
            :
            [
                .. demand.PowerMw.Select(
                    (demandMw, t) =>
                    {
                        var falls = site
                            .Renewables.Zip(available)
                            .GroupBy(each => each.First.Kind, each => Math.Max(0, -each.Second.ErrorsMw[t](risk, rule.RiskLead)));
                        var neededMw = Math.Sqrt(
                            Math.Pow(Math.Max(0, demand.ErrorsMw[t](1 - risk, rule.RiskLead)), 2)
                                + falls.Sum(kind => Math.Pow(kind.Sum(), 2))
                        );
                        return Math.Max(
                            0,
                            neededMw - (rule.LoadShare * demandMw) - (rule.RenewableShare * available.Sum(plant => plant.PowerMw[t]))
                        );
                    }
                ),
            ];

    /// <summary>The errors of all series on one past day go together. A day with none on record gives no scenario.</summary>
    public static List<ForecastScenario> Scenarios(int count, Forecast demand, IReadOnlyList<Forecast> available) =>
        [
            .. Enumerable
                .Range(FewestDaysBack, count)
                .Select(days => new ForecastScenario(demand.Scenario(days), [.. available.Select(plant => plant.Scenario(days))]))
                .Where(scenario =>
                    !scenario.DemandMw.SequenceEqual(demand.PowerMw)
                    || scenario.AvailableMw.Zip(available).Any(each => !each.First.SequenceEqual(each.Second.PowerMw))
                ),
        ];
}
