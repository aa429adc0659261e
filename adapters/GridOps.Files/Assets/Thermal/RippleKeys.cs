using GridOps.Domain.Assets;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets.Thermal;

/// <summary>Valve points and prohibited zones, in site files and dispatch cases.</summary>
internal static class RippleKeys
{
    private const int MaxValves = 100;

    public static ThermalUnit AddTo(ThermalUnit unit, Section section) =>
        unit with
        {
            ProhibitedZones = ZonesOf(section, unit.MinPowerMw, unit.MaxPowerMw),
            Valves = ValvesOf(
                section.OptionalNumber("valve_amplitude", Bounds.NotNegative) ?? 0,
                FrequencyOf(section),
                unit.MaxPowerMw - unit.MinPowerMw,
                section.Refuse
            ),
        };

    private static double FrequencyOf(Section section)
    {
        const string Named = "valve_frequency_per_mw";
        var isUnclear = section.Has("valve_frequency") && (section.Has(Named) || section.KiloFormOf("max_mw") is not null);
        section.Refuse(isUnclear, "valve_frequency", $"may be per kW or per MW. Give only valve_frequency_per_kw or {Named}");
        return section.OptionalNumber(Named, Bounds.NotNegative) ?? section.OptionalNumber("valve_frequency", Bounds.NotNegative) ?? 0;
    }

    public static ValvePoints? ValvesOf(double amplitude, double frequency, double rangeMw, Action<bool, string, string> refuse)
    {
        refuse(amplitude > 0 && frequency == 0, "valve_frequency", "must be above 0, since there is a valve_amplitude");
        refuse(
            amplitude > 0 && frequency * rangeMw > MaxValves * Math.PI,
            "valve_frequency",
            Invariant($"gives more than {MaxValves} valve points. It is in radians per MW")
        );
        return amplitude > 0 ? new ValvePoints(amplitude, frequency) : null;
    }

    public static List<PowerRange> ZonesOf(Section section, double minMw, double maxMw)
    {
        const string Key = "prohibited_zones_mw";
        var zones = section.Rows(Key, Bounds.NotNegative, 2).ConvertAll(ends => new PowerRange(ends[0], ends[1]));
        section.Refuse(zones.Exists(zone => zone.LowMw >= zone.HighMw), Key, "each zone must be [from, to], with from below to");
        section.Refuse(zones.Exists(zone => zone.LowMw < minMw || zone.HighMw > maxMw), Key, "each zone must lie within the unit's limits");
        return zones;
    }
}
