using GridOps.Cli;
using GridOps.Operations.Commissioning;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Tests.Devices;

/// <summary>The links of a site file, with no loop behind them.</summary>
internal sealed class Bench : IAsyncDisposable
{
    public static readonly Fence Fence = new(1, DateTimeOffset.UtcNow.AddDays(1));

    private readonly FieldVisit _field;

    public Bench(Site site) => _field = new FieldVisit(site, Sites.LinkTo(site, TimeProvider.System));

    public IEnumerable<string> Faults => _field.Faults.Select(alarm => $"{alarm.Subject}: {alarm.LatestMessage ?? alarm.Message}");

    /// <summary>A site on the grid, with the given servers and assets.</summary>
    public static string Write(Scratch scratch, string yaml) =>
        scratch.Write(
            "site.yaml",
            $"version: 1\nname: Bench\ntime_zone: UTC\n{yaml}\n"
                + Lacking(yaml, "grid", "{max_import_kw: 500, buy_price_per_kwh: 0.2, tags: none}")
                + Lacking(yaml, "loads", "{works: {peak_kw: 100, tags: none}}")
        );

    public static async Task<Bench> StartAsync(Scratch scratch, string yaml)
    {
        var bench = new Bench(Sites.Read(Write(scratch, yaml)));
        await Eventually(() => bench._field.Readings.Count > 0, "the first values have come");
        await bench._field.Settled;
        return bench;
    }

    public static Signal SignalOf(string name) => new(name.Split('.')[0], Quantities.FromKey(name.Split('.')[1]).GetValueOrDefault());

    public Sample Latest(string signal) => _field.Readings.GetValueOrDefault(SignalOf(signal)).Sample;

    public Task UntilAsync(string signal, double value, double within = 1e-9) =>
        Eventually(
            () => _field.GoodValues.TryGetValue(SignalOf(signal), out var read) && Math.Abs(read - value) <= within,
            Invariant($"{signal} is {value}")
        );

    public Task UntilBadAsync(string signal) => Eventually(() => Latest(signal).Quality == Quality.Bad, $"{signal} is bad");

    public async Task<WriteResult> WriteAsync(string signal, double value) =>
        (await _field.Router.WriteAsync([new Setpoint(SignalOf(signal), value)], Fence))[0];

    /// <summary>As a leader does ten times a second.</summary>
    public Task<double?> InForceAsync(string signal) => _field.Router.InForceAsync(SignalOf(signal));

    public Task TendAsync(bool stands = true) => _field.Router.TendAsync(_ => true, _ => stands, Fence);

    public ValueTask DisposeAsync() => _field.DisposeAsync();

    private static string Lacking(string yaml, string key, string value) => $"\n{yaml}".Contains($"\n{key}:") ? "" : $"{key}: {value}\n";
}
