using System.Text;
using GridOps.Cli;
using GridOps.Files;

namespace GridOps.Tests.Files;

public sealed class SiteFileTests : IDisposable
{
    private const string Least = """
        version: 1
        name: Café
        time_zone: Europe/Lisbon
        loads:
          town: {peak_mw: 1}
        units:
          diesel: {max_mw: 2, cost: {linear_per_mwh: 200}}

        """;

    private const string Plc = "servers:\n  plc: {url: 'opc.tcp://127.0.0.1', tag_pattern: 'ns=2;s={asset}.{signal}'}\n";

    private readonly Scratch _scratch = new();

    [Fact]
    public void The_island_sample_is_the_site_that_it_claims_to_be()
    {
        var site = Island();

        Assert.Equal((33, 3.715, "America/Phoenix"), (site.Network.Buses.Count, Math.Round(site.PeakLoadMw, 9), site.TimeZone.Id));
        Assert.Equal(4, site.Units.Select(unit => unit.MaxPowerMw).Distinct().Count());
        Assert.All(site.Renewables, plant => Assert.True(plant.RatedPowerMw >= site.PeakLoadMw / 2));
        Assert.Equal((1, 2, ControlMode.Advisory), (site.TapChangers.Count, site.Capacitors.Count, site.Mode));
        Assert.Equal(site.Signals.Count(signal => signal.Quantity != Quantity.Remote) - (2 * 29), site.Tags.Count);
        Assert.Equal((70, 130), (site.Units[0].StartCostAfter(Hours(3)), site.Units[0].StartCostAfter(Hours(4))));
    }

    [Fact]
    public void A_remote_flag_is_asked_for_and_a_safe_state_is_checked_against_its_asset()
    {
        string With(string keys) => Least.Replace("200}}", $"200}}, {keys}}}") + Plc;

        var site = Read(With("tags: {remote: {}}, safe_state: {run_command: 1}"));
        var errors = Assert
            .Throws<BadInputException>(() =>
                Read(With("safe_state: {power_setpoint_mw: 3, soc: 1}") + "safeguards: {setpoint_lifetime: 20s}")
            )
            .Errors;

        Assert.Equal("ns=2;s=diesel.remote", site.Tags.Single(tag => tag.Signal.Quantity == Quantity.Remote).Node);
        Assert.Equal([new Setpoint(new("diesel", Quantity.RunCommand), 1)], site.Safeguards.SafeState);
        Assert.Equal(
            ["safeguards.setpoint_lifetime", "units.diesel.safe_state.power_setpoint_mw", "units.diesel.safe_state.soc"],
            errors.Select(error => error.Field).Order()
        );
    }

    [Fact]
    public void A_tag_of_its_own_replaces_the_pattern_and_scales_both_ways()
    {
        var site = Read(
            Least
                + Plc
                + """
                storage:
                  battery:
                    capacity_mwh: 1
                    max_charge_mw: 1
                    max_discharge_mw: 1
                    tags:
                      available: none
                      soc: "nsu=urn:bms;i=7"
                      power_setpoint_mw: {node: "ns=3;s=P", scale: 0.001, offset: -1, sign: -1}
                """
        );

        var tags = site.Tags.Where(tag => tag.Signal.Asset == "battery").ToDictionary(tag => tag.Signal.Quantity);
        Assert.Equal(["ns=2;s=battery.power_mw", "nsu=urn:bms;i=7", "ns=3;s=P"], tags.Values.Select(tag => tag.Node));
        Assert.Equal((0.75, 250), (tags[Quantity.PowerSetpointMw].FromRaw(250), tags[Quantity.PowerSetpointMw].ToRaw(0.75)));
        Assert.Null(site.Servers[0].SecurityPolicy);
    }

    [Fact]
    public void Prices_may_go_by_time_of_day_and_by_a_file_beside_the_site()
    {
        _scratch.Write("prices.csv", "time,buy_price_per_mwh\n2026-01-15 12:00,-7\n2026-01-15 13:00,9\n");

        var site = Read(Least + "grid: {max_import_mw: 1, buy_price_per_mwh: {'22:00': 80, '07:00': 200}, prices_file: prices.csv}");

        Assert.Equal([-7, 200, 80], new[] { 0, 2, 10 }.Select(hours => site.Grid!.BuyPrice.PerMwhAt(Noon + Hours(hours), site.TimeZone)));
    }

    [Fact]
    public void Anchors_and_merge_keys_share_settings() =>
        Assert.Equal(
            [2, 1, 3],
            Read(Least + "  a: &small {max_mw: 1, cost: {linear_per_mwh: 5}}\n  b: {<<: *small, max_mw: 3}")
                .Units.Select(unit => unit.MaxPowerMw)
        );

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("latin1")]
    public void A_file_is_read_in_whatever_encoding_it_was_saved(string encoding) =>
        Assert.Equal(
            "Café",
            Sites.Read(_scratch.Write("site.yaml", Least.ReplaceLineEndings("\r\n"), Encoding.GetEncoding(encoding))).Name
        );

    [Theory]
    [InlineData("  b: {max_mv: 1, max_mw: 1, cost: {}}", ":8: units.b.max_mv: is not a known key. Did you mean max_mw?")]
    [InlineData("  b: {max_mw: 1, min_mw: 2, cost: {}}", ":8: units.b.min_mw: must not be above max_mw")]
    [InlineData("  b: {max_mw: 1,5, cost: {}}", "Write decimals with a point")]
    [InlineData("  b: {max_mw: .nan, cost: {}}", "units.b.max_mw: must be a number")]
    [InlineData("  b: {max_mw: 1, min_up: 30, cost: {}}", "units.b.min_up: must be a duration")]
    [InlineData("  b: {max_mw: 1}", "units.b.cost: is required")]
    [InlineData("  b: {max_mw: 1, bus: 4, cost: {}}", "the network has no bus 4")]
    [InlineData("  town: {max_mw: 1, cost: {}}", "another asset has this name")]
    [InlineData("  diesel: {max_mw: 1, cost: {}}", ":8: it is not valid YAML: 'diesel' is already given on line 7")]
    [InlineData(
        "  b: {max_mw: 2, cost: {points: [{mw: 0, cost_per_h: 0}, {mw: 1, cost_per_h: 9}, {mw: 2, cost_per_h: 10}]}}",
        "must be convex"
    )]
    [InlineData("  b: {max_mw: 1", "it is not valid YAML")]
    [InlineData("pv:\n\troof: {rated_mw: 1}", ":9: it is indented with a tab")]
    [InlineData("storage: {b: {capacity_mwh: 1, max_charge_mw: 1, max_discharge_mw: 1, min_soc: 10}}", "min_soc: must be a fraction")]
    [InlineData("mode: automatc", "Did you mean automatic?")]
    [InlineData("mode: automatic\nservers: {plc: {url: 'opc.tcp://plc'}}", "units.diesel.tags: automatic mode needs a tag for run_command")]
    [InlineData("schedule: {day_ahead: 0 25 * * *}", "schedule.day_ahead: must be five cron fields")]
    [InlineData("schedule: {day_ahead: 0 12 30 2 *}", "schedule.day_ahead: must be five cron fields")]
    [InlineData("servers: {plc: {url: 'http://plc'}}", "servers.plc.url: must be an address")]
    [InlineData("servers: {plc: {url: 'opc.tcp://plc', security: Basic128Rsa15}}", "servers.plc.security: 'Basic128Rsa15' is not known")]
    [InlineData("servers: {plc: {url: 'opc.tcp://plc', user: {name: a, password: b}}}", "does not belong in the site file")]
    [InlineData(Plc + "pv: {roof: {rated_mw: 1, tags: {power_mw: Roof.P}}}", "pv.roof.tags.power_mw: 'Roof.P' is not a node id")]
    [InlineData(Plc + "pv: {roof: {rated_mw: 1, tags: {power_limit_mw: ns=2;s=roof.power_mw}}}", "a setpoint needs one of its own")]
    [InlineData(
        "network: {base_kv: 11, lines: [{from: 1, to: 2, r_ohm: 1, x_ohm: 1}, {from: 3, to: 4, r_ohm: 1, x_ohm: 1}]}",
        "leads from bus 1 to 3, 4"
    )]
    [InlineData("switches: {tie: {from: 1, to: 2}}", "switches.tie.to: no line joins buses 1 and 2")]
    [InlineData(
        "network: {base_kv: 11, lines: [{from: 1, to: 2, r_ohm: 1, x_ohm: 1}, {from: 3, to: 4, r_ohm: 1, x_ohm: 1}]}",
        "from bus 1 to 3, 4"
    )]
    [InlineData("grid: {max_import_mw: 1, buy_price_per_mwh: 5, prices_file: gone.csv}", "gone.csv: there is no such file")]
    public void A_fault_is_reported_with_its_place_and_cause(string added, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Read(Least + added)).Message);

    [Fact]
    public void Names_in_a_code_page_that_would_be_a_guess_are_refused()
    {
        var path = _scratch.Write("site.yaml", Least.Replace("Café", "Остров"), CodePagesEncodingProvider.Instance.GetEncoding(1251));

        Assert.Contains(":2: its code page is not clear", Assert.Throws<BadInputException>(() => Sites.Read(path)).Message);
    }

    [Fact]
    public void All_faults_are_reported_at_once_and_each_only_once()
    {
        var text = Least.Replace("Lisbon", "Lisbonn").Replace("max_mw: 2", "max_mw: -2, min_mw: 1").Replace("peak_mw: 1", "peak_mw: one");

        var errors = Assert.Throws<BadInputException>(() => Read(text)).Errors;

        Assert.Equal(
            [(3, "time_zone"), (5, "loads.town.peak_mw"), (7, "units.diesel.max_mw")],
            errors.Select(error => (error.Line ?? 0, error.Field))
        );
        Assert.Contains("Did you mean Europe/Lisbon?", errors[0].Cause);
    }

    [Fact]
    public void A_newer_version_deep_nesting_and_an_alias_bomb_are_refused()
    {
        var bomb = string.Concat(
            Enumerable.Range(1, 30).Select(level => Invariant($"a{level}: &a{level} [*a{level - 1}, *a{level - 1}]\n"))
        );

        Assert.Contains("version 2", Assert.Throws<BadInputException>(() => Read("version: 2")).Message);
        Assert.Contains("deeper", Assert.Throws<BadInputException>(() => Read($"a: {new string('[', 500)}{new string(']', 500)}")).Message);
        Assert.Contains("aliases", Assert.Throws<BadInputException>(() => Read($"a0: &a0 x\n{bomb}")).Message);
    }

    public void Dispose() => _scratch.Dispose();

    private Site Read(string text) => Sites.Read(_scratch.Write("site.yaml", text));
}
