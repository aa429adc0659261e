using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment;

namespace GridOps.Planning.Explaining;

/// <summary>The limits that a plan or a dispatch is at, a line for each. They are read off its result.</summary>
internal static class BindingLimits
{
    private const int MostLines = 60;

    public static List<string> Of(Site site, Plan plan)
    {
        var periods = plan.Problem.Periods;
        var shortfalls = ShortfallCauses.Explain(plan.Problem, plan.Schedule).Select(spell =>
            $"{spell.What}, by up to {site.Display.Power(spell.Worst.PowerMw)}, {Span(spell.FirstPeriod, spell.LastPeriod)} "
            + $"({string.Join("; ", spell.Causes)})"
        );
        var assets =
            from part in plan.Parts
            from line in Lines(part.Asset.Name, t => LimitOf(part, t))
            select line;
        var branches = plan.Problem.Transmission?.Network.Branches ?? [];
        var lines =
            from branch in plan.Schedule.BindingLines.GroupBy(limit => limit.Branch, limit => limit.Period)
            from line in Lines($"line {branches[branch.Key]}", t => branch.Contains(t) ? "at its rating" : null)
            select line;
        var voltages = Lines("the network", t =>
            plan.Problem.InjectionLimits.Any(limit => limit.Period == t) ? "limits injections, for its voltages or currents" : null
        );
        return [.. shortfalls.Concat(lines).Concat(voltages).Concat(assets).Take(MostLines)];

        string Span(int first, int last) => site.Words.Span(periods[first].Start, periods[last].End);

        IEnumerable<string> Lines(string name, Func<int, string?> limitIn) =>
            from limit in Enumerable.Range(0, periods.Count).GroupBy(limitIn)
            where limit.Key is not null
            let spells = limit.Index().GroupBy(each => each.Item - each.Index, each => each.Item)
            select $"{name}: {limit.Key}, {string.Join(", ", spells.Select(spell => Span(spell.First(), spell.Last())))}";

        string? LimitOf(AssetPlan part, int t) =>
            part.Schedule.Machine?.On[t] == false ? null
            : part.Offer is RenewableOffer plant ? Curtailed(site, plant.AvailableMw[t], part.InjectionMw(t))
            : Reached(
                site,
                part.Asset,
                part.Asset.Sign * part.InjectionMw(t),
                part.Schedule.StoredMwh?[t] / part.Asset.Window?.CapacityMwh
            );
    }

    /// <param name="site">Under the state's pins.</param>
    /// <param name="state">What the dispatch saw.</param>
    /// <param name="decision">What it made of that.</param>
    public static List<string> Of(Site site, PlantState state, DispatchDecision decision)
    {
        var display = site.Display;
        var toldMw = decision.Setpoints.Where(each => each.Signal.Quantity is Quantity.PowerSetpointMw or Quantity.PowerLimitMw)
            .ToDictionary(each => each.Signal.Asset, each => each.Value);
        var lines = new List<string?>
        {
            decision.ImbalanceMw > 1e-3 * site.ScaleMw ? $"supply is short by {display.Power(decision.ImbalanceMw)}" : null,
            decision.ReserveMw < decision.RequiredReserveMw - (1e-3 * site.ScaleMw)
                ? $"reserve is {display.Power(decision.ReserveMw)}, and the rule asks for {display.Power(decision.RequiredReserveMw)}"
                : null,
            decision.Expected?.BrokenLimits is { } places ? $"no setting keeps the network's limits at {places}" : null,
        };
        lines.AddRange(
            state.Limits.Select(limit =>
                $"{limit.Asset}: has shown that it {(limit.Side == LimitSide.Charge ? "takes" : "gives")} at most {display.Power(limit.Mw)}"
            )
        );
        foreach (var asset in site.Dispatched)
        {
            var mw = toldMw.TryGetValue(asset.Name, out var told)
                ? told
                : decision.Expected?.Point.Injections.GetValueOrDefault(asset.Name).Mw;
            var limit =
                mw is null || (asset.Machine is not null && !toldMw.ContainsKey(asset.Name)) ? null
                : state.AvailableMw.TryGetValue(asset.Name, out var availableMw) ? Curtailed(site, availableMw, mw.Value)
                : Reached(site, asset, mw.Value, state.Storage.GetValueOrDefault(asset.Name)?.Soc);
            lines.Add(limit is null ? null : $"{asset.Name}: {limit}");
        }

        return [.. lines.OfType<string>().Take(MostLines)];
    }

    private static string? Curtailed(Site site, double availableMw, double mw) =>
        mw < availableMw - (5e-3 * site.ScaleMw) ? "curtailed" : null;

    /// <summary>For a power as its meter counts it.</summary>
    private static string? Reached(Site site, Asset asset, double mw, double? soc)
    {
        var nearMw = 1e-4 * site.ScaleMw;
        var (lowMw, highMw) = asset.OnlineRange;
        return soc <= asset.Window?.MinSoc + 1e-3 ? "at its least charge"
            : soc >= asset.Window?.MaxSoc - 1e-3 ? "full"
            : highMw > 0 && mw >= highMw - nearMw ? $"at its most, {site.Display.Power(highMw)}"
            : lowMw > 0 && mw <= lowMw + nearMw ? $"at its minimum, {site.Display.Power(lowMw)}"
            : lowMw < 0 && mw <= lowMw + nearMw ? $"takes its most, {site.Display.Power(-lowMw)}"
            : null;
    }
}
