using GridOps.Domain.Assets;
using GridOps.Files.Yaml;

namespace GridOps.Files.Assets.Thermal;

/// <summary>The keys of a machine. Other kinds that have one build on the classes of this folder.</summary>
internal static class UnitSection
{
    public static ThermalUnit Read(string name, Section section, TimeZoneInfo zone)
    {
        var (minMw, maxMw) = (section.OptionalNumber("min_mw", Bounds.NotNegative) ?? 0, section.Number("max_mw", Bounds.Positive));
        var (minMvar, maxMvar) = (section.OptionalNumber("min_mvar", Bounds.Any) ?? 0, section.OptionalNumber("max_mvar", Bounds.Any) ?? 0);
        section.Refuse(minMw > maxMw, "min_mw", "must not be above max_mw");
        section.Refuse(minMvar > maxMvar, "min_mvar", "must not be above max_mvar");
        var switchable = new Bounds(mw => !(mw < minMw), "at least min_mw");
        var rampMwPerMin = section.OptionalNumber("ramp_mw_per_min", Bounds.Positive) ?? double.PositiveInfinity;
        var unit = new ThermalUnit
        {
            Name = name,
            MinPowerMw = minMw,
            MaxPowerMw = maxMw,
            MinReactiveMvar = minMvar,
            MaxReactiveMvar = maxMvar,
            Cost = new QuadraticCost(0, 0, 0),
            RampUpMwPerMin = section.OptionalNumber("ramp_up_mw_per_min", Bounds.Positive) ?? rampMwPerMin,
            RampDownMwPerMin = section.OptionalNumber("ramp_down_mw_per_min", Bounds.Positive) ?? rampMwPerMin,
            StartupLimitMw = section.OptionalNumber("startup_limit_mw", switchable),
            ShutdownLimitMw = section.OptionalNumber("shutdown_limit_mw", switchable),
            MaxReserveMw = section.OptionalNumber("max_reserve_mw", Bounds.NotNegative) ?? double.PositiveInfinity,
            MustRun = section.Flag("must_run") ?? false,
            Outages = [.. section.List("outages").Select(outage => OutageOf(outage, zone))],
            StopCost = section.OptionalNumber("stop_cost", Bounds.NotNegative) ?? 0,
            MinUpTime = section.Duration("min_up") ?? TimeSpan.Zero,
            MinDownTime = section.Duration("min_down") ?? TimeSpan.Zero,
            StartCosts = StartCostsOf(section),
            StartDelay = section.Duration("start_delay", most: "1d") ?? TimeSpan.Zero,
            StartNotice = section.Duration("start_notice", most: "1d") ?? TimeSpan.Zero,
            GridForming = section.Flag("grid_forming") ?? true,
        };
        return CostCurves.AddTo(unit, section.Child("cost"));
    }

    private static Outage OutageOf(Section section, TimeZoneInfo zone)
    {
        section.Require("from", "to");
        var (from, to) = (section.Instant("from", zone), section.Instant("to", zone));
        section.Refuse(to <= from, "to", "must be later than from");
        return new Outage(from ?? default, to ?? default, section.OptionalNumber("max_mw", Bounds.NotNegative) ?? 0);
    }

    private static StartCost[] StartCostsOf(Section section)
    {
        var hot = new StartCost(TimeSpan.Zero, section.OptionalNumber("start_cost", Bounds.NotNegative) ?? 0);
        var (coldCost, coldAfter) = (
            section.OptionalNumber("cold_start_cost", Bounds.NotNegative),
            section.Duration("cold_after", least: "1s")
        );
        section.Refuse(section.Has("cold_start_cost") != section.Has("cold_after"), null, "cold_start_cost and cold_after go together");
        section.Refuse(coldCost < hot.Cost, "cold_start_cost", "must not be below start_cost");
        return coldCost is null || coldAfter is null ? [hot] : [hot, new StartCost(coldAfter.Value, coldCost.Value)];
    }
}
