using GridOps.Domain.Assets;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets.Thermal;

/// <summary>The keys of fuels, and those of an engine that burns one.</summary>
internal static class FuelKeys
{
    private const int MaxPoints = 100;

    /// <summary>In litres of liquid fuel or cubic metres of gas, from a large engine to one on poor gas.</summary>
    private const double LeastPerKwh = 0.1;
    private const double MostPerKwh = 3;

    /// <summary>A quadratic term beside a fuel curve would need a curve of both kinds.</summary>
    private const string OnlyUpkeep = "may have only fixed_per_h and linear_per_mwh beside a fuel, for upkeep";

    private static readonly string[] Measures = ["l", "m3"];

    public static Dictionary<string, Fuel> FuelsOf(Section root)
    {
        var carbonPrice = root.OptionalNumber("carbon_price_per_t", Bounds.NotNegative) ?? 0;
        return root.Named("fuels").ToDictionary(each => each.Name, each => FuelOf(each.Name, each.Section, carbonPrice));
    }

    /// <summary>The unit, whose cost so far is its upkeep, with its fuel and its idling before and after a run.</summary>
    public static ThermalUnit AddTo(ThermalUnit unit, Section section, IReadOnlyDictionary<string, Fuel> fuels)
    {
        section.Refuse(section.Has("fuel") != section.Has("fuel_curve"), null, "fuel and fuel_curve go together");
        var points = section.List("fuel_curve");
        if (section.Choice("fuel", [.. fuels.Keys]) is { } name && points.Count > 0)
        {
            unit = Burning(unit, fuels[name], points, section);
        }
        else
        {
            points.ToList().ForEach(point => point.AllowOtherKeys([]));
        }

        var warmUp = section.Duration("warm_up", most: "2h") ?? TimeSpan.Zero;
        var coolDown = section.Duration("cool_down", most: "2h") ?? TimeSpan.Zero;
        var leastDown = coolDown > TimeSpan.Zero ? coolDown + unit.StartDelay + warmUp : TimeSpan.Zero;
        return unit with
        {
            WarmUp = warmUp,
            CoolDown = coolDown,
            StartDelay = unit.StartDelay + warmUp,
            StartCosts = [.. unit.StartCosts.Select(start => start with { Cost = start.Cost + IdleCost(warmUp) })],
            StopCost = unit.StopCost + IdleCost(coolDown),
            MinDownTime = unit.MinDownTime > leastDown ? unit.MinDownTime : leastDown,
            MaxStartsPerDay = section.OptionalWhole("max_starts_per_day", 1, 100),
        };

        double IdleCost(TimeSpan idling) => idling > TimeSpan.Zero ? idling.TotalHours * unit.IdleCostPerHour : 0;
    }

    private static Fuel FuelOf(string name, Section section, double carbonPrice)
    {
        var given = Array.FindAll(Measures, each => section.Has($"price_per_{each}") | section.Has($"co2_kg_per_{each}"));
        section.Refuse(given.Length != 1, null, "needs price_per_l or price_per_m3, and its CO2 in the same unit");
        section.Refuse(!AssetSections.IsName(name), null, AssetSections.NameRule);
        if (given is not [var measure])
        {
            return new Fuel(name, Measures[0], 0, 0, 0);
        }

        var co2Kg = section.OptionalNumber($"co2_kg_per_{measure}", Bounds.Between(0, 10));
        section.Refuse(co2Kg is null && carbonPrice > 0, $"co2_kg_per_{measure}", "is required with a carbon_price_per_t");
        return new Fuel(name, measure, section.Number($"price_per_{measure}", Bounds.NotNegative), co2Kg ?? 0, carbonPrice);
    }

    private static ThermalUnit Burning(ThermalUnit unit, Fuel fuel, IReadOnlyList<Section> points, Section section)
    {
        section.Refuse(points.Count is < 2 or > MaxPoints, "fuel_curve", Invariant($"must have 2 to {MaxPoints} points"));
        section.Refuse(unit.Cost is not QuadraticCost { QuadraticPerMw2h: 0 }, "cost", OnlyUpkeep);
        var rates = new PiecewiseCost([.. points.Select(point => PointOf(point, fuel)).ToList().Take(MaxPoints)]);
        if (
            rates.Points is [.., { PowerMw: > 0 } top]
            && top.CostPerHour / (1000 * top.PowerMw) is (< LeastPerKwh or > MostPerKwh) and var perKwh
        )
        {
            var rate = Invariant($"comes to {perKwh:0.####} {fuel.Measure} for each kWh at its last point");
            section.Warn("fuel_curve", $"{rate}, and an engine takes about 0.3. It must be in {fuel.Measure} an hour");
        }

        CostPoint[] costs =
        [
            .. rates.Points.Select(point =>
                point with { CostPerHour = ((fuel.Price + fuel.CarbonPrice) * point.CostPerHour) + unit.Cost.PerHourAt(point.PowerMw) }
            ),
        ];
        return CostCurves.Fitted(unit, costs, section, "fuel_curve") with { Burns = new FuelUse(fuel, rates) };
    }

    private static CostPoint PointOf(Section point, Fuel fuel)
    {
        var other = Measures.Single(each => each != fuel.Measure);
        point.Refuse(point.Has($"{other}_per_h"), $"{other}_per_h", $"{fuel.Name} is priced by the {fuel.Measure}");
        return new CostPoint(point.Number("mw", Bounds.NotNegative), point.Number($"{fuel.Measure}_per_h", Bounds.NotNegative));
    }
}
