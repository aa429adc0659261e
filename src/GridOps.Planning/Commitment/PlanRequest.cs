using GridOps.Domain.Forecasts;
using GridOps.Domain.Plans;

namespace GridOps.Planning.Commitment;

/// <summary>The whole input of a plan: with the site, it is enough to make the plan again.</summary>
/// <param name="Problem">With the losses that the last plan suggests.</param>
/// <param name="Start">The state in which the first period begins.</param>
/// <param name="Guess">The last plan's status of each unit in each period; null without one.</param>
/// <param name="Forecasts">Where demand and available power came from.</param>
public sealed record PlanRequest(
    CommitmentProblem Problem,
    PlantState Start,
    IReadOnlyList<IReadOnlyList<bool>>? Guess,
    IReadOnlyList<ForecastBasis> Forecasts
);
