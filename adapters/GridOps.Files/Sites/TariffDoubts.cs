using GridOps.Domain.Assets;
using GridOps.Domain.Time;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>What is allowed in a tariff, and yet is more often a slip.</summary>
internal static class TariffDoubts
{
    private const string Buy = "buy_price_per_mwh";

    /// <summary>A price that is this many times the next one down is more likely in cents.</summary>
    private const double MostStep = 30;

    /// <summary>Real demand charges cost, for each kW, what 5 to 1,000 kWh do.</summary>
    private const double FewestHours = 0.5;
    private const double MostHours = 10_000;

    public static void Warn(GridConnection grid, Section section)
    {
        var prices = grid.BuyPrice.OwnPricesPerMwh.Where(price => price > 0).Order().ToList();
        if (prices.Zip(prices.Skip(1), (lower, higher) => higher / lower).Any(step => step > MostStep))
        {
            section.Warn(Buy, Invariant($"has a price that is over {MostStep} times the next one down. Is it in cents?"));
        }

        if (prices.Count > 0 && grid.SellPrice.OwnPricesPerMwh.Min() > prices[^1])
        {
            section.Warn("sell_price_per_mwh", "is always above the buying price, so a battery will trade to and fro. Is that meant?");
        }

        foreach (var charge in grid.DemandCharges.Where(each => each.PricePerMw > 0 && prices.Count > 0))
        {
            if (charge.PricePerMw / prices[^1] is (< FewestHours or > MostHours) and var hours)
            {
                var cost = Invariant($"{charge.Name} costs, for each kW, what {hours:#,0.###} kWh do");
                section.Warn("demand_charges", $"{cost}. Is one price by the MW and the other by the kW?");
            }
        }
    }

    /// <summary>Whether the rules before it leave a rule no time at all.</summary>
    public static bool IsHidden(Timetable rule, IReadOnlyList<TariffRule> earlier)
    {
        // Each month's second week has every weekday, and only the rules' own times of day can make a difference.
        var times = earlier.Select(each => each.When).Append(rule).SelectMany(when => new[] { when.From, when.To }).Distinct().ToList();
        var instants =
            from month in Enumerable.Range(1, 12)
            from day in Enumerable.Range(8, 7)
            from time in times
            select new DateOnly(2001, month, day).ToDateTime(time);
        return !rule.OnHolidays && instants.All(instant => !rule.Covers(instant) || earlier.Any(each => each.When.Covers(instant)));
    }
}
