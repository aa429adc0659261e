using GridOps.Simulation;

namespace GridOps.Tests.Simulation;

public sealed class PlantTests
{
    private static readonly Site Site = Harbour() with
    {
        Units =
        [
            Genset("lead", 0.2, 1, 200, 30),
            Genset("second", 0.1, 1, 100) with
            {
                StartDelay = Minutes(3),
                RampUpMwPerMin = 0.1,
                StartCosts = [new(TimeSpan.Zero, 12)],
            },
        ],
        Storage = [Battery(1, 0.5) with { ChargeEfficiency = 0.8, DischargeEfficiency = 0.5, WearCostPerMwh = 10 }],
        Loads = [new Load { Name = "town", PeakMw = 1 }],
    };

    private readonly Plant _plant = new(Site, Steady(0.8), Noon);
    private DateTimeOffset _now = Noon;

    [Fact]
    public void The_leader_takes_up_the_imbalance_and_the_account_has_its_fuel()
    {
        _plant.Command(new(new("battery", Quantity.PowerSetpointMw), 0.1));

        Pass(60);

        Assert.Equal(0.7, Value("lead", Quantity.PowerMw), 1e-9);
        Assert.Equal(0.3, Value("battery", Quantity.Soc), 1e-9);
        Assert.Equal(30 + (200 * 0.7) + (10 * 0.1), _plant.Account.Cost, 1e-6);
    }

    [Fact]
    public void A_unit_comes_online_after_its_delay_and_then_ramps()
    {
        _plant.Command(new(new("second", Quantity.RunCommand), 1));
        _plant.Command(new(new("second", Quantity.PowerSetpointMw), 0.1));

        Pass(2);
        Assert.Equal(0, Value("second", Quantity.Running));
        Pass(1);
        Assert.Equal((1, 1), (Value("second", Quantity.Running), _plant.Account.Starts));
        _plant.Command(new(new("second", Quantity.PowerSetpointMw), 0.6));
        Pass(2);
        Assert.Equal(0.3, Value("second", Quantity.PowerMw), 1e-9);
    }

    [Fact]
    public void A_store_stops_charging_when_it_is_full()
    {
        _plant.Command(new(new("battery", Quantity.PowerSetpointMw), -0.2));

        Pass(240);

        Assert.Equal((1, 0), (Math.Round(Value("battery", Quantity.Soc), 9), Math.Round(Value("battery", Quantity.PowerMw), 9)));
    }

    [Fact]
    public void With_no_grid_forming_source_left_nothing_is_served()
    {
        _plant.Trip("lead");

        Pass(30);

        Assert.Equal((0, 0), (Value("lead", Quantity.Available), Value("town", Quantity.PowerMw)));
        Assert.Equal(0.4, _plant.Account.UnservedMwh, 1e-9);
    }

    [Fact]
    public void What_the_sources_left_cannot_carry_is_shed()
    {
        var plant = new Plant(Site with { Storage = [Battery(10, 0.5) with { GridForming = true }] }, Steady(0.8), Noon);

        plant.Trip("lead");
        plant.AdvanceTo(Noon + Hours(1));

        Assert.Equal((0.5, 0.3), (Math.Round(plant.Account.ServedMwh, 9), Math.Round(plant.Account.UnservedMwh, 9)));
    }

    [Fact]
    public void Left_alone_at_peak_the_island_counts_each_low_bus_at_each_step()
    {
        var plant = new Plant(Island() with { Units = [Genset("large", 0, 5, 100)], SimulatedNoise = 0 }, Steady(1), Noon);

        plant.AdvanceTo(Noon + Minutes(1));
        var once = plant.Account.VoltageViolations;
        plant.AdvanceTo(Noon + Minutes(2));

        Assert.InRange(once, 19, 21);
        Assert.Equal(2 * once, plant.Account.VoltageViolations);
        Assert.Equal(0.9131, plant.Values()[new Signal("meter-18", Quantity.VoltagePu)], 1e-4);
    }

    [Fact]
    public void Generated_profiles_do_not_depend_on_the_span_asked_for()
    {
        var (week, day) = (
            SyntheticProfiles.Generate(Site.TimeZone, Noon - Hours(99), Noon + Hours(70)),
            SyntheticProfiles.Generate(Site.TimeZone, Noon, Noon + Hours(24))
        );

        Assert.Equal(day.Actual.Wind.Between(Noon, Noon + Hours(24)).Points, week.Actual.Wind.Between(Noon, Noon + Hours(24)).Points);
        Assert.NotEqual(day.Actual.Load.Points, day.Forecast.Load.Points);
        Assert.Equal(0, day.Actual.Pv.InterpolatedAt(Noon + Hours(12)));
    }

    [Fact]
    public void A_forecast_value_becomes_known_48_hours_before_its_time() =>
        Assert.Equal(
            Noon + Hours(48),
            new ProfileForecasts(Site, Steady(0.5)).KnownAt(Noon + Minutes(59)).Single().PowerMw.Points[^1].Time
        );

    private double Value(string asset, Quantity quantity) => _plant.Values()[new Signal(asset, quantity)];

    private void Pass(int minutes)
    {
        for (var minute = 0; minute < minutes; minute++)
        {
            _plant.AdvanceTo(_now += Minutes(1));
        }
    }
}
