using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Assets.Thermal;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Cases;

/// <summary>The format of the IEEE PES benchmark library for unit commitment, PGLib-UC v19.08.</summary>
internal static class PglibCase
{
    private static readonly Bounds Hours = Bounds.Between(0, 1e6);

    public static CommitmentProblem Read(Section root)
    {
        var (count, hour) = (root.Whole("time_periods", 1, CommitmentCase.MaxPeriods), TimeSpan.FromHours(1));
        root.Require("thermal_generators");
        UnitOffer[] units = [.. root.Named("thermal_generators").Select(each => UnitOf(each.Name, each.Section))];
        var problem = new CommitmentProblem
        {
            Periods =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(t => new Period(new DateTimeOffset(CommitmentCase.UsualStart, TimeSpan.Zero) + (t * hour), hour)),
            ],
            DemandMw = root.RequiredNumbers("demand", Bounds.NotNegative, count),
            LossMw = new double[count],
            ExtraReserveMw = root.RequiredNumbers("reserves", Bounds.NotNegative, count),
            Reserve = new ReserveRule { SharesRamp = true },
            Units = units,
            Renewables = [.. root.Named("renewable_generators").Select(each => RenewableOf(each.Name, each.Section, count))],
            ShortfallPrices = CommonSections.UsualPrices(root.FileHasErrors ? [] : units.Select(offer => offer.Unit)),
            IsFleet = true,
            IsStrict = true,
        };
        root.AllowOtherKeys(["time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"]);
        return problem;
    }

    private static RenewableOffer RenewableOf(string name, Section section, int count)
    {
        var (leastMw, mostMw) = (
            section.RequiredNumbers("power_output_minimum", Bounds.Any, count),
            section.RequiredNumbers("power_output_maximum", Bounds.Any, count)
        );
        section.Refuse(
            leastMw.Zip(mostMw).Any(each => each.First > each.Second),
            "power_output_minimum",
            "is above power_output_maximum in some period"
        );
        section.AllowOtherKeys([]);
        return new RenewableOffer(
            new RenewablePlant
            {
                Name = name,
                Kind = RenewableKind.Wind,
                RatedPowerMw = mostMw.Max(),
            },
            mostMw
        )
        {
            MustTakeMw = leastMw,
        };
    }

    /// <summary>Its ramps apply to output above the minimum, which counts as 0 while off, so they also bound a start and a stop.</summary>
    private static UnitOffer UnitOf(string name, Section section)
    {
        var (minMw, maxMw) = (Power("power_output_minimum"), Power("power_output_maximum"));
        var (upMw, downMw, startMw, stopMw) = (
            Power("ramp_up_limit"),
            Power("ramp_down_limit"),
            Power("ramp_startup_limit"),
            Power("ramp_shutdown_limit")
        );
        section.Refuse(minMw > maxMw, "power_output_minimum", "must not be above power_output_maximum");
        section.Refuse(startMw < minMw - 1e-6, "ramp_startup_limit", "is below the minimum output, so the unit could never start");
        section.Refuse(stopMw < minMw - 1e-6, "ramp_shutdown_limit", "is below the minimum output, so the unit could never stop");
        CostPoint[] points =
        [
            .. section
                .List("piecewise_production")
                .Select(point => new CostPoint(point.Number("mw", Bounds.NotNegative), point.Number("cost", Bounds.Any))),
        ];
        StartCost[] starts =
        [
            .. section.List("startup").Select(start => new StartCost(Time(start, "lag"), start.Number("cost", Bounds.NotNegative))),
        ];
        section.Refuse(
            starts.Zip(starts.Skip(1)).Any(pair => pair.Second.After <= pair.First.After || pair.Second.Cost < pair.First.Cost),
            "startup",
            "must have rising lags, and costs that do not fall"
        );
        section.Require("startup", "must_run", "unit_on_t0");
        var unit = new ThermalUnit
        {
            Name = name,
            MinPowerMw = minMw,
            MaxPowerMw = maxMw,
            Cost = CostCurves.Exact([.. points.Distinct()], minMw, maxMw, section, "piecewise_production"),
            RampUpMwPerMin = upMw / 60,
            RampDownMwPerMin = downMw / 60,
            StartupLimitMw = Math.Max(minMw, Math.Min(startMw, minMw + upMw)),
            ShutdownLimitMw = Math.Max(minMw, Math.Min(stopMw, minMw + downMw)),
            ShutdownCeilingMw = Math.Max(minMw, stopMw),
            MinUpTime = Time(section, "time_up_minimum"),
            MinDownTime = Time(section, "time_down_minimum"),
            StartCosts = starts,
            MustRun = section.Flag("must_run") ?? false,
        };
        var (isOn, powerMw) = (section.Flag("unit_on_t0") ?? false, Power("power_output_t0"));
        var (onFor, offFor) = (Time(section, "time_up_t0"), Time(section, "time_down_t0"));
        section.Refuse(
            isOn && (powerMw < minMw - 1e-6 || powerMw > maxMw + 1e-6),
            "power_output_t0",
            "is outside the limits of a unit that is on"
        );
        section.Refuse(
            unit.MustRun && !isOn && offFor < unit.MinDownTime,
            "must_run",
            "cannot hold, since the minimum down time is not over"
        );
        section.AllowOtherKeys([]);
        return new UnitOffer(unit, new UnitState(isOn, isOn ? onFor : offFor, isOn ? powerMw : 0));

        double Power(string key) => section.Number(key, Bounds.NotNegative);
    }

    private static TimeSpan Time(Section section, string key) => TimeSpan.FromHours(double.MaxNumber(0, section.Number(key, Hours)));
}
