using GridOps.Domain.Resources;
using GridOps.Domain.Studies;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using static GridOps.Domain.Studies.VirtualPlantStudy;

namespace GridOps.Files.Cases;

/// <summary>A virtual power plant study. The keys are listed in docs/virtual-plants.md.</summary>
public sealed class VirtualPlantFile
{
    private readonly Section _root;
    private readonly Section _day;
    private readonly List<Zone> _zones = [];
    private readonly HashSet<string> _names = [];
    private readonly double _maxPowerMw;

    private VirtualPlantFile(Section root, Section areas) =>
        (_root, _day, _maxPowerMw) = (
            root,
            root.Child("day"),
            areas.OptionalNumber("max_power_mw", Bounds.Positive) ?? double.PositiveInfinity
        );

    /// <summary>What a section says of a resource, apart from where it is.</summary>
    private delegate (double RatedMw, double[] PowerMw, double CostPerDay) Model(Section section);

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static VirtualPlantStudy Read(Document document) => YamlFile.Read(document, root =>
        {
            CommonSections.RequireVersion(root, document.Path);
            root.Require("day");
            var areas = root.Child("areas");
            return new VirtualPlantFile(root, areas).Read(areas);
        });

    private static PlantLimits LimitsOf(Section section)
    {
        var none = new PlantLimits();
        var limits = new PlantLimits
        {
            MinResources = section.OptionalWhole("min_resources", 1, int.MaxValue) ?? none.MinResources,
            MinScaleMw = section.OptionalNumber("min_scale_mw", Bounds.Any) ?? none.MinScaleMw,
            MaxDistance = section.OptionalNumber("max_distance", Bounds.Share) ?? none.MaxDistance,
            MinOutputMw = section.OptionalNumber("min_output_mw", Bounds.Any) ?? none.MinOutputMw,
            MaxOutputMw = section.OptionalNumber("max_output_mw", Bounds.Any) ?? none.MaxOutputMw,
            MaxVolatility = section.OptionalNumber("max_volatility", Bounds.NotNegative) ?? none.MaxVolatility,
            MinComplementarity = section.OptionalNumber("min_complementarity", Bounds.Between(0, 6)) ?? none.MinComplementarity,
        };
        section.Refuse(limits.MinOutputMw > limits.MaxOutputMw, "min_output_mw", "must not be above max_output_mw");
        return limits;
    }

    private static (double, double[], double) Generator(Section section, IEnumerable<double> outputPu)
    {
        var ratedMw = section.Number("rated_mw", Bounds.Positive);
        double[] powerMw = [.. outputPu.Select(share => share * ratedMw)];
        return (ratedMw, powerMw, powerMw.Sum() * (section.OptionalNumber("cost_per_mwh", Bounds.Any) ?? 0));
    }

    private static (double, double[], double) Vehicles(Section section)
    {
        section.Require("arrive_from", "arrive_by");
        var fleet = new EvFleet(
            section.Whole("vehicles", 1, 1_000_000),
            section.OptionalNumber("battery_kwh", Bounds.Between(1, 1000)) ?? 40,
            section.OptionalNumber("range_km", Bounds.Positive) ?? 250,
            section.Number("daily_km", Bounds.Positive),
            section.TimeOfDay("arrive_from") ?? default,
            section.TimeOfDay("arrive_by") ?? default
        );
        section.Refuse(fleet.DailyKm > fleet.RangeKm, "daily_km", "must not be above range_km");
        var demandMw = section.FileHasErrors ? new double[Hours] : fleet.HourlyDemandMw();
        return (demandMw.Max(), demandMw, fleet.Vehicles * (section.OptionalNumber("cost_per_charge", Bounds.Any) ?? 0));
    }

    private VirtualPlantStudy Read(Section areas)
    {
        _root.Named("zones").ToList().ForEach(each => AddZone(each.Name, each.Section));
        _root.Refuse(_zones.Count == 0, "zones", "needs at least one");
        var (sun, wind, prices) = (
            Hourly("irradiance_w_per_m2", 2000, "pv"),
            Hourly("wind_m_per_s", 100, "wind"),
            Hourly("price_per_mwh", 1e9, "demand_response")
        );
        var search = _root.Child("search");
        var study = new VirtualPlantStudy
        {
            Name = _root.OptionalText("name") ?? "Virtual power plant",
            Zones = _zones,
            Resources =
            [
                .. Resources("pv", ResourceKind.Pv, section => Generator(section, sun.Select(PvCurve.OutputPu))),
                .. Resources("wind", ResourceKind.Wind, section =>
                    Generator(section, wind.Select(CommonSections.WindCurveOf(section).OutputPu))
                ),
                .. Resources("ev_charging", ResourceKind.EvCharging, Vehicles),
                .. Resources("demand_response", ResourceKind.DemandResponse, section => Response(section, prices)),
            ],
            MaxAreaKm2 = areas.OptionalNumber("max_area_km2", Bounds.Positive) ?? double.PositiveInfinity,
            MaxAreaPowerMw = _maxPowerMw,
            PositionWeight = areas.OptionalNumber("position_weight", Bounds.Share) ?? 0.5,
            PlanMw = _day.RequiredNumbers("plan_mw", Bounds.NotNegative, Hours),
            ImbalancePricePerMwh = _day.Number("imbalance_price_per_mwh", Bounds.NotNegative),
            Limits = LimitsOf(_root.Child("constraints")),
        };
        _root.Refuse(study.Resources.Count == 0, null, "it has no resources: give pv, wind, ev_charging or demand_response");
        return study with
        {
            Search = CommonSections.SearchOf(search, study.Search),
            MaxEnumeratedBits = search.OptionalWhole("enumerate_up_to_bits", 0, 24) ?? study.MaxEnumeratedBits,
        };
    }

    private double[] Hourly(string key, double most, string neededBy)
    {
        _day.Require(_root.Has(neededBy) ? [key] : []);
        return _day.Numbers(key, Bounds.Between(neededBy == "demand_response" ? -most : 0, most), Hours) ?? new double[Hours];
    }

    private void AddZone(string name, Section section)
    {
        var bounds = new Rectangle(
            section.Number("west_km", Bounds.Any),
            section.Number("south_km", Bounds.Any),
            section.Number("east_km", Bounds.Any),
            section.Number("north_km", Bounds.Any)
        );
        section.Refuse(bounds.EastKm <= bounds.WestKm, "east_km", "must be above west_km");
        section.Refuse(bounds.NorthKm <= bounds.SouthKm, "north_km", "must be above south_km");
        var other = _zones.Find(zone =>
            zone.Bounds.WestKm < bounds.EastKm
            && bounds.WestKm < zone.Bounds.EastKm
            && zone.Bounds.SouthKm < bounds.NorthKm
            && bounds.SouthKm < zone.Bounds.NorthKm
        );
        section.Refuse(other is not null, null, $"it overlaps the zone {other?.Name}");
        _zones.Add(new Zone(name, bounds, section.Number("load_mw", Bounds.NotNegative)));
    }

    private List<Resource> Resources(string key, ResourceKind kind, Model model) =>
        [
            .. _root
                .Named(key)
                .Select(each =>
                {
                    var (name, section) = each;
                    var (xKm, yKm, (ratedMw, powerMw, costPerDay)) = (
                        section.Number("x_km", Bounds.Any),
                        section.Number("y_km", Bounds.Any),
                        model(section)
                    );
                    var isKnown = double.IsFinite(xKm + yKm) && _zones.Count > 0 && _zones.TrueForAll(zone => zone.Bounds.AreaKm2 > 0);
                    section.Refuse(isKnown && !_zones.Exists(zone => zone.Bounds.Contains(xKm, yKm)), null, "it lies in no zone");
                    section.Refuse(
                        ratedMw > _maxPowerMw,
                        null,
                        Invariant($"its {ratedMw:0.###} MW are more than areas.max_power_mw allows in one area")
                    );
                    section.Refuse(!_names.Add(name), null, "another resource has this name");
                    return new Resource(name, kind, xKm, yKm, ratedMw, powerMw, costPerDay);
                }),
        ];

    private static (double, double[], double) Response(Section section, double[] prices)
    {
        section.Require("kind");
        var kind = Enum.Parse<ResponseKind>(
            section.Choice("kind", ["transferable", "interruptible", "shiftable"]) ?? "transferable",
            ignoreCase: true
        );
        var peakMw = section.Number("peak_mw", Bounds.Positive);
        var load = new ResponsiveLoad(kind, [.. section.RequiredNumbers("profile", Bounds.Share, Hours).Select(share => share * peakMw)])
        {
            Elasticity = kind == ResponseKind.Shiftable ? 0 : section.Number("elasticity", Bounds.Between(0, 10)),
            ShiftHours = kind == ResponseKind.Shiftable ? section.Whole("shift_hours", -23, 23) : 0,
            MaxChangeMwPerHour = section.OptionalNumber("max_change_mw_per_h", Bounds.Positive) ?? double.PositiveInfinity,
        };
        var reliefMw = load.ReliefMw(prices);
        return (
            reliefMw.Max(Math.Abs),
            reliefMw,
            reliefMw.Sum(mw => Math.Max(0, mw)) * (section.OptionalNumber("cost_per_mwh", Bounds.Any) ?? 0)
        );
    }
}
