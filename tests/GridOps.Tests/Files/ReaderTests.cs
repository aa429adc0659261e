using System.Text;
using CsCheck;
using GridOps.Cli;
using GridOps.Files;
using GridOps.Files.Cases;
using GridOps.Files.Matpower;
using GridOps.Tests.Persistence;

namespace GridOps.Tests.Files;

/// <summary>What must hold of every reader.</summary>
public sealed class ReaderTests : IDisposable
{
    private const string Pglib = """
        {"time_periods": 2, "demand": [100, 120.5], "reserves": [10, 12],
         "thermal_generators": {"1_STEAM": {"must_run": 0.0, "power_output_minimum": 30, "power_output_maximum": 150,
           "ramp_up_limit": 120, "ramp_down_limit": 120, "ramp_startup_limit": 30, "ramp_shutdown_limit": 30,
           "time_up_minimum": 4, "time_down_minimum": 2, "power_output_t0": 30, "unit_on_t0": 1, "time_down_t0": 0, "time_up_t0": 9,
           "startup": [{"lag": 2, "cost": 700}], "piecewise_production": [{"mw": 30, "cost": 750}, {"mw": 150, "cost": 3200}]}},
         "renewable_generators": {"2_WIND": {"power_output_minimum": [0, 0], "power_output_maximum": [10, 20]}}}
        """;

    private static readonly Site EveryKey = Sites.Read(Repository.PathOf("tests/cases/version-1"));

    private static readonly Dictionary<string, (string Text, Func<string, object?> Read)> Readers = new()
    {
        ["site.yaml"] = (Sample("tests/cases/version-1/site.yaml"), Sites.Read),
        ["tariffs.yaml"] = (Sample("tests/cases/tariffs/site.yaml"), Sites.Read),
        ["profiles.csv"] = (
            "time;load;pv;wind;load_forecast\n28/03/2026 23:30;0,5;0;0,25;0,51\n29/03/2026 00:30;0,55;0,1;0,3;\n29/03/2026 "
                + "02:30;0,6;0,2;0,35;0,6\n",
            path => ProfilesFile.Read(path, EveryKey)
        ),
        ["forecasts.csv"] = (Sample("tests/cases/version-1/forecasts.csv"), path => new ForecastFile(EveryKey, path).KnownAt(Noon)),
        ["prices.csv"] = (Sample("tests/cases/version-1/prices.csv"), path => Sites.Read(Path.GetDirectoryName(path)!).Grid),
        ["long.csv"] = (
            "Time zone: UTC+1\ntag;date;time;value;quality\nhall_kwh;15.01.2026;00:00-01:00;1,5;192\nhall_kwh;15.01.2026;01:00-02:00;2;0\n",
            SeriesIn
        ),
        ["hours.csv"] = ("date,hour,load_kwh,roof_kw\n2026-10-25,1,15,0\n2026-10-25,2,25,NaN\n2026-10-25,25,5,3\n", SeriesIn),
        ["pvgis.csv"] = (PublicShapes.Pvgis, SeriesIn),
        ["entsoe.xml"] = (PublicShapes.EntsoeXml(Noon, 50, 50, 70), SeriesIn),
        ["meteo.json"] = (PublicShapes.OpenMeteoJson(Noon, 3), SeriesIn),
        ["units.csv"] = (Sample("samples/dispatch/3-units.csv"), path => DispatchCase.Read(new(path))),
        ["units.yaml"] = (Sample("samples/dispatch/6-units.yaml"), path => DispatchCase.Read(new(path))),
        ["commitment.yaml"] = (Sample("samples/kazarlis/10-units.yaml"), CommitmentCase.Read),
        ["pglib.json"] = (Pglib, CommitmentCase.Read),
        ["feeder.m"] = (Sample("samples/ieee33/feeder.m"), path => MatpowerFile.Read(new(path))),
        ["voltvar.yaml"] = (Sample("samples/ieee33/voltvar.yaml"), path => VoltVarFile.Read(new(path))),
        ["storage.yaml"] = (Sample("samples/ieee33/storage.yaml"), path => StorageFile.Read(new(path))),
        ["vpp.yaml"] = (Sample("samples/city/vpp.yaml"), path => VirtualPlantFile.Read(new(path))),
    };

    private readonly Scratch _scratch = new();

    public ReaderTests() => Array.ForEach(["site.yaml", "prices.csv", "feeder.m"], name => _scratch.Write(name, Readers[name].Text));

    public static TheoryData<string> Names => [.. Readers.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_file_reads_the_same_from_Windows_and_from_a_chat(string name)
    {
        var (text, read) = Readers[name];
        var expected = Everything.Of(read(_scratch.Write(name, text)));

        Assert.Equal(expected, Everything.Of(read(_scratch.Write(name, text.Replace("\n", "\r\n"), Encoding.Unicode))));
        Assert.Equal(expected, Everything.Of(read(_scratch.Write(name, $"```text\n{text.Replace(": ", ":\u00A0").TrimEnd()}\n```\n"))));
        Assert.Contains("it is empty", Refusal(name, " \n"));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_damaged_file_is_read_or_refused_by_name_and_never_crashes(string name)
    {
        var (text, read) = Readers[name];
        var scraps = Gen.OneOf(
            "",
            "",
            "-",
            "0",
            "9",
            ".",
            ",",
            ";",
            "\"",
            "'",
            "{",
            "}",
            "[",
            "]",
            ": ",
            "\n",
            "\t",
            "*",
            "&a ",
            "~",
            "1e999",
            "1e-320",
            "99999999999",
            "NaN",
            "é",
            "/"
        );
        var (refused, cases) = (0, 300 * int.Parse(Environment.GetEnvironmentVariable("GRIDOPS_FUZZ_FACTOR") ?? "1", null));
        Seeded.ForAll(Gen.Select(Gen.Int[0, 1 << 20], Gen.Int[0, 12], scraps, Gen.Int[0, 3]).Array[1, 3], cases, damages =>
        {
            var damaged = damages.Aggregate(text, (whole, each) => Damaged(whole, each.Item1, each.Item2, each.Item3, each.Item4));
            var error = Record.Exception(() => read(_scratch.Write(name, damaged)));

            Assert.True(error is null or BadInputException { Errors: [{ File: not "", Cause: not "" }, ..] }, $"{error}\n{damaged}");
            refused += error is null ? 0 : 1;
        });

        Assert.InRange(refused, cases / 10, cases - 1);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_file_over_the_size_limit_is_refused_unread(string name)
    {
        using (var sparse = File.Create(_scratch.PathOf(name)))
        {
            sparse.SetLength(name == "profiles.csv" ? 5L << 30 : 65 << 20);
        }

        Assert.Contains("larger than the limit", Assert.Throws<BadInputException>(() => Readers[name].Read(_scratch.PathOf(name))).Message);
    }

    [Fact]
    public void What_is_small_on_disk_and_vast_in_memory_is_refused()
    {
        var anchor = $"a: &a {{{Repeat(2000, "k#: 1, ")}}}\n";
        Assert.Contains("aliases included", Refusal("vpp.yaml", anchor + Repeat(2000, "b#: {<<: *a}\n")));
        Assert.Contains("aliases included", Refusal("voltvar.yaml", $"a: &a {new string('1', 100_000)}\nb: [{Repeat(2000, "*a, ")}]"));
        Assert.Contains("depth", Refusal("pglib.json", Repeat(500, "{\"a\": ")));
        Assert.Contains("2000000 values", Refusal("pglib.json", $"{{\"a\": [{string.Concat(Enumerable.Repeat("1,", 2_000_000))}]}}"));
        Assert.Contains(
            "counting copies",
            Refusal("commitment.yaml", "version: 1\ndemand_mw: [1]\nunits:\n" + Repeat(50, "  u#: {max_mw: 1, cost: {}, count: 1000}\n"))
        );
        Assert.Contains("1000 columns", Refusal("profiles.csv", $"time,load\n{new string(',', 5000)}"));
        Assert.Contains("2000000 lines", Refusal("profiles.csv", $"time,load{new string('\n', 2_000_001)}"));
        Assert.EndsWith("at least 70 more", Refusal("site.yaml", Readers["site.yaml"].Text + Repeat(5000, "key#: 1\n")));
    }

    [Theory]
    [InlineData("site.yaml", "max_mw: 0.3", "max_kv: 300", "Did you mean max_kw?")]
    [InlineData(
        "site.yaml",
        "wear_cost_per_mwh: 25",
        "wear_cost_per_mwh: 25\n    wear_cost_per_kwh: 0.025",
        "is given as wear_cost_per_mwh too"
    )]
    [InlineData("site.yaml", "rated_mw: 0.5,", "rated_mw: 500,", "wind.ridge.rated_mw: 500 MW is over 50 times all the load")]
    [InlineData("site.yaml", "peak_mw: 0.3", "peak_mw: 300", "loads.ice-plant.peak_mw: 300 MW is over 50 times all the supply")]
    [InlineData("site.yaml", "capacity_mwh: 1", "capacity_mwh: 1000", "Is it in kWh?")]
    [InlineData("site.yaml", "2026-01-16 08:00", "2025-10-26 01:30", "outages[1].from: comes twice in Europe/Lisbon")]
    [InlineData("site.yaml", "2026-01-16 08:00", "2025-03-30 01:30", "outages[1].from: does not exist in Europe/Lisbon")]
    [InlineData("site.yaml", "2026-01-16 08:00", "01/02/2026 08:00", "must be a date and time, such as 2026-03-01")]
    [InlineData("forecasts.csv", "0.85", "850", "not '850'. Is it in kW?")]
    [InlineData("forecasts.csv", "wind_m_per_s", "load_kw", "the column is there as load_kw too")]
    [InlineData("forecasts.csv", "m_per_s\n", "m_per_s\n,kW,,m/s\n", ":2: load_mw: its unit is given here as 'kW', and its name means MW")]
    [InlineData("forecasts.csv", "2026-01-15 14:00", "46037.58", "Have the spreadsheet show it as a date")]
    [InlineData("units.csv", "p_min_mw,p_max_mw", "P min (kW),P max (kW)", "its costs may be per kW too")]
    [InlineData("units.csv", "100,600", "100,600000", "Is it in kW?")]
    [InlineData("units.csv", "valve_frequency", "fuel_price", "fuel_price: is not a known column")]
    [InlineData("pglib.json", "120.5", "120500", "demand: 120500 MW is over 50 times all the supply")]
    public void A_figure_in_another_unit_or_a_time_that_is_not_clear_is_questioned(
        string name,
        string right,
        string wrong,
        string expected
    ) => Assert.Contains(expected, Refusal(name, Readers[name].Text.Replace(right, wrong)));

    [Theory]
    [InlineData("time,buy_price_per_mwh\n2026-01-15 12:00,0.23\n2026-01-15 13:00,0.21", "name its column buy_price_per_kwh")]
    [InlineData("date,buy_price_per_mwh\n01/01/2026,230\n01/02/2026,210\n01/03/2026,190", "may be day/month or month/day")]
    public void Prices_that_could_be_read_in_two_ways_are_questioned(string text, string expected) =>
        Assert.Contains(expected, Refusal("prices.csv", text));

    [Fact]
    public void Columns_that_say_kW_are_converted_dates_may_stand_apart_and_notes_are_passed_over()
    {
        var forecasts = new ForecastFile(
            EveryKey,
            _scratch.Write("f.csv", "Date;Time;Load (kW)\n15/01/2026;12:00;750\n15/01/2026;13:00;1250,0")
        ).KnownAt(Noon);
        _scratch.Write("prices.csv", "time,buy_price_per_kwh\n2026-01-15 12:00,0.25");
        var noted = _scratch.Write("u.csv", "name,p_min_mw,p_max_mw,cost_linear,remarks\ng1,1,2,30,overhauled in 2024");

        Assert.Equal(Series(Noon, 0.75, 1.25).Points, Assert.Single(forecasts).PowerMw.Points);
        Assert.Equal(250, Sites.Read(_scratch.Folder).Grid?.BuyPrice.Dated?.Points[0].Value);
        Assert.Equal(2, Assert.Single(DispatchCase.Read(new(noted)).Units).Unit.MaxPowerMw);
    }

    public void Dispose() => _scratch.Dispose();

    private static List<string> SeriesIn(string path) => [.. Works.Read(new(path)).Columns.Select(column => Works.Show(column.Series))];

    private static string Sample(string path) => File.ReadAllText(Repository.PathOf(path));

    /// <summary>With each # counting up.</summary>
    private static string Repeat(int count, string text) =>
        string.Concat(Enumerable.Range(0, count).Select(index => text.Replace("#", Invariant($"{index}"))));

    /// <summary>A scrap takes the place of some characters, of a whole number, or of a line; or a line is doubled.</summary>
    private static string Damaged(string text, int place, int length, string scrap, int way)
    {
        var at = place % text.Length;
        var (lines, numbers) = (text.Split('\n').ToList(), System.Text.RegularExpressions.Regex.Matches(text, "[0-9][0-9.]*"));
        if (way < 2)
        {
            (at, length) =
                way == 0 || numbers.Count == 0
                    ? (at, Math.Min(length, text.Length - at - 1))
                    : (numbers[place % numbers.Count].Index, numbers[place % numbers.Count].Length);
            return text.Remove(at, length).Insert(at, scrap);
        }

        lines[place % lines.Count] = way == 2 ? $" {scrap}" : $"{lines[place % lines.Count]}\n{lines[place % lines.Count]}";
        return string.Join('\n', lines);
    }

    private string Refusal(string name, string text) =>
        Assert.Throws<BadInputException>(() => Readers[name].Read(_scratch.Write(name, text))).Message;
}
