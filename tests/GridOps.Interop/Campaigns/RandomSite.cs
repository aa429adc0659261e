using System.Text;
using GridOps.Domain.Sites;

namespace GridOps.Interop.Campaigns;

/// <summary>A small site drawn by a seed, as the text of its site file, so that it has every default that a user's would.</summary>
internal sealed class RandomSite
{
    private readonly Random _random;
    private readonly StringBuilder _yaml = new();
    private readonly double _peakMw;
    private readonly bool _hasNetwork;
    private readonly bool _isIsland;

    /// <param name="random">Draws it.</param>
    /// <param name="noise">Of its meters. Null for none on some sites, and up to 0.6% on the rest.</param>
    public RandomSite(Random random, double? noise = null)
    {
        _random = random;
        _peakMw = Math.Pow(10, Between(-0.7, 1.3));
        _hasNetwork = Chance(0.2);
        _isIsland = Chance(0.75);
        Line($"version: 1");
        Line($"name: Random");
        Line($"time_zone: UTC");
        Line($"mode: automatic");
        Line($"solver: {{gap: 0.03}}");
        Line($"simulation: {{meter_noise: {noise ?? (Chance(0.2) ? 0 : Between(0.001, 0.006)):0.####}}}");
        Line($"servers: {{plc: {{url: 'opc.tcp://127.0.0.1:4840', security: none, tag_pattern: 'ns=2;s={{asset}}.{{signal}}'}}}}");
        AddSources();
        AddLoads();
        AddNetwork();
    }

    public string Yaml => _yaml.ToString();

    public Site Read()
    {
        var path = Path.Combine(Path.GetTempPath(), $"gridops-site-{Guid.NewGuid():N}.yaml");
        File.WriteAllText(path, Yaml);
        try
        {
            return Cli.Sites.Read(path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    private double Between(double min, double max) => double.Lerp(min, max, _random.NextDouble());

    private bool Chance(double probability) => _random.NextDouble() < probability;

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private void Line(params FormattableString[] parts) => _yaml.AppendLine(string.Concat(parts.Select(Invariant)));

    private string Bus(int bus) => _hasNetwork ? Invariant($"bus: {bus}, ") : "";

    private void AddSources()
    {
        var importMw = _isIsland ? 0 : _peakMw * Between(0.5, 1.3);
        if (!_isIsland)
        {
            Line(
                $"grid: {{{Bus(1)}max_import_mw: {importMw:0.###}, max_export_mw: {Pick(0, importMw):0.###}, ",
                $"buy_price_per_mwh: {Between(80, 300):0}}}"
            );
        }

        // Together they carry the peak, its losses and its reserve, and often do so without any one of them.
        var count = _random.Next(_isIsland ? 2 : 1, 5);
        var shares = Enumerable.Range(0, count).Select(_ => Between(1, 2)).ToList();
        var totalMw = Math.Max(0.4 * _peakMw, (_peakMw * Between(1.35, 2.2)) - importMw);
        Line($"units:");
        foreach (var (index, share) in shares.Index())
        {
            var maxMw = totalMw * share / shares.Sum();
            var ramp = Chance(0.4) ? Invariant($", ramp_mw_per_min: {maxMw * Between(0.3, 1.5):0.####}") : "";
            var reactive = _hasNetwork ? Invariant($", min_mvar: {-0.4 * maxMw:0.###}, max_mvar: {0.6 * maxMw:0.###}") : "";
            var cost = Invariant($"cost: {{fixed_per_h: {maxMw * Between(15, 45):0.##}, linear_per_mwh: {Between(170, 260):0}}}");
            var times = Invariant(
                $"min_up: {Pick(0, 5, 15, 30)}min, min_down: {Pick(0, 0, 2, 10)}min, start_delay: {Pick(10, 20, 30, 60, 180)}s"
            );
            var minMw = Chance(0.15) ? 0 : maxMw * Between(0.15, 0.3);
            Line(
                $"  unit-{index + 1}: {{{Bus(1)}min_mw: {minMw:0.####}, max_mw: {maxMw:0.####}, {cost}, {times}, ",
                $"start_cost: {maxMw * Between(2, 20):0.##}{ramp}{reactive}}}"
            );
        }

        if (Chance(0.6))
        {
            var mw = _peakMw * Between(0.2, 0.7);
            Line($"storage:");
            Line(
                $"  battery: {{{Bus(1)}capacity_mwh: {mw * Between(0.5, 3):0.###}, max_charge_mw: {mw:0.###}, ",
                $"max_discharge_mw: {mw:0.###}, wear_cost_per_mwh: 10, grid_forming: {(Chance(0.5) ? "true" : "false")}}}"
            );
        }

        if (Chance(0.5))
        {
            Line($"pv: {{solar: {{{Bus(3)}rated_mw: {_peakMw * Between(0.2, 0.9):0.###}}}}}");
        }

        if (Chance(0.3))
        {
            Line($"wind: {{turbine: {{{Bus(2)}rated_mw: {_peakMw * Between(0.2, 0.7):0.###}}}}}");
        }
    }

    /// <summary>Where the main load has no meter, an island has one for its frequency.</summary>
    private void AddLoads()
    {
        var isFullyMetered = Chance(0.7);
        var sheddable = Enumerable.Range(0, _random.Next(1, 4)).Select(_ => _peakMw * Between(0.08, 0.2)).ToList();
        var townMw = _peakMw - sheddable.Sum();
        Line($"loads:");
        Line($"  town: {{{Bus(2)}peak_mw: {townMw:0.####}, peak_mvar: {0.3 * townMw:0.####}{(isFullyMetered ? "" : ", tags: none")}}}");
        foreach (var (index, mw) in sheddable.Index())
        {
            Line(
                $"  works-{index + 1}: {{{Bus(2 + (index % 2))}peak_mw: {mw:0.####}, peak_mvar: {0.3 * mw:0.####}, ",
                $"shed_priority: {index + 1}}}"
            );
        }

        if (_isIsland && (!isFullyMetered || Chance(0.5)))
        {
            Line($"frequency_meters: {{hertz: {{{Bus(1)}nominal_hz: 50}}}}");
        }
    }

    /// <summary>About 2% of the peak is lost.</summary>
    private void AddNetwork()
    {
        if (_hasNetwork)
        {
            var ohm = 11 * 11 / _peakMw * Between(0.008, 0.02);
            Line($"network:");
            Line($"  base_kv: 11");
            Line(
                $"  lines: [{{from: 1, to: 2, r_ohm: {ohm:0.####}, x_ohm: {ohm:0.####}}}, ",
                $"{{from: 2, to: 3, r_ohm: {ohm:0.####}, x_ohm: {ohm:0.####}}}]"
            );
        }
    }
}
