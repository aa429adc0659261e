using System.Collections.Concurrent;
using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Operations;
using GridOps.Operations.Forecasts;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Planning.Forecasting;
using GridOps.Simulation.Assets;
using GridOps.Simulation.Faults;
using Microsoft.Extensions.Logging;

namespace GridOps.Simulation.Backtesting;

/// <summary>Replays a span of history on the simulator's physics, under three strategies.</summary>
/// <param name="site">It is run in automatic mode, and its servers are never dialled.</param>
/// <param name="profiles">Rows before the span are history to learn from.</param>
/// <param name="span">What to replay.</param>
/// <param name="logger">For the events of the loop.</param>
public sealed class Backtest(Site site, ProfileSet profiles, Period span, ILogger logger)
{
    private readonly Site _site = profiles.Replayed(site) with { Mode = ControlMode.Automatic, Servers = [] };

    private readonly double _meanPricePerMwh = profiles.Replayed(site).Grid?.BuyPrice.MeanPerMwh(span, site.TimeZone) ?? 0;

    private readonly ConcurrentBag<Recorder> _runs = [];

    /// <summary>Is told each simulated quarter-hour of each of the two loops.</summary>
    public Action? Progress { get; init; }

    /// <summary>Whether the loops record trends, for a journal that is kept.</summary>
    internal bool KeepsTrends { get; init; }

    /// <summary>Each strategy meets the same.</summary>
    internal FaultPlan Faults { get; init; } = FaultPlan.None;

    /// <summary>Is given each loop when its span is over.</summary>
    internal Func<ControlLoop, Task> AtEnd { get; init; } = _ => Task.CompletedTask;

    internal TimeSpan RivalsLongestStep { get; init; } = LockStep.LongestStep;

    /// <summary>What the cheapest source would charge to make up for the energy of a store, less the store's losses and wear.</summary>
    public double StoredEnergyValuePerMwh =>
        _site
            .Storage.Select(store => Math.Max(0, (CheapestPerMwh - store.WearCostPerMwh) * store.DischargeEfficiency))
            .DefaultIfEmpty()
            .Average();

    private double CheapestPerMwh =>
        _site
            .Units.Select(unit => unit.Cost.PerHourAt(unit.MaxPowerMw) / unit.MaxPowerMw)
            .Concat(_site.Grid is null ? [] : [_meanPricePerMwh])
            .DefaultIfEmpty()
            .Min();

    /// <summary>The two loops run side by side, each on an empty journal of its own.</summary>
    public async Task<BacktestResult> RunAsync(IJournal journal, IJournal foresightJournal, CancellationToken cancellation) =>
        ResultOf(
            await Task.WhenAll(
                Task.Run(() => LoopAsync("gridops", profiles.Forecast, journal, cancellation), cancellation),
                Task.Run(() => Rules(cancellation), cancellation),
                Task.Run(() => LoopAsync("perfect-foresight", profiles.Actual, foresightJournal, cancellation), cancellation)
            ),
            cancellation
        );

    /// <summary>One after another, which leaves a core to a live loop.</summary>
    public async Task<BacktestResult> RunInTurnAsync(IJournal journal, IJournal foresightJournal, CancellationToken cancellation) =>
        ResultOf(
            [
                await LoopAsync("gridops", profiles.Forecast, journal, cancellation),
                Rules(cancellation),
                await LoopAsync("perfect-foresight", profiles.Actual, foresightJournal, cancellation),
            ],
            cancellation
        );

    internal async Task<StrategyResult> LoopAsync(string name, Profiles supplied, IJournal journal, CancellationToken cancellation)
    {
        var (clock, plant) = (new SimulationClock(span.Start), new Plant(_site, profiles.Actual, span.Start, Faults));
        var (link, record) = (new DirectLink(_site, plant, profiles.MetersOn(_site)), NewRecorder(plant));
        await History.ImportAsync(journal, _site, profiles with { Forecast = supplied }, span.Start - ForecastData.Memory, span.Start);
        await using var loop = new ControlLoop(
            _site,
            new LoopPorts(_ => link, journal, _ => new ProfileForecasts(_site, supplied), clock, logger)
            {
                HidesUnpublishedPrices = !ReferenceEquals(supplied, profiles.Actual),
                KeepsTrends = KeepsTrends,
            }
        );
        await loop.RestoreAsync();
        link.Report(loop.Telemetry);
        loop.Start();
        await loop.Runs.Request(RunKind.RealTime, RunTrigger.Schedule);
        var lockStep = new LockStep(loop, clock, _ =>
        {
            plant.AdvanceTo(clock.GetUtcNow());
            link.Report(loop.Telemetry);
            return Task.CompletedTask;
        });
        while (clock.GetUtcNow() < span.End)
        {
            await lockStep.StepAsync(record.NextDue, cancellation);
            if (record.Sample(clock.GetUtcNow()))
            {
                await DeclareAsync(plant, journal, clock.GetUtcNow());
                Progress?.Invoke();
            }
        }

        await AtEnd(loop);
        return record.Result(name) with
        {
            FailedRuns = (await journal.ListRunsAsync(null, long.MaxValue, int.MaxValue)).Count(run => run.Status == RunStatus.Failed),
        };
    }

    /// <summary>The best of the rules that suit the site: the one that leaves least unserved, and then the cheapest.</summary>
    internal StrategyResult Rules(CancellationToken cancellation) =>
        StoreRule
            .For(_site, profiles.Actual, span)
            .Select(rule => Run(rule, cancellation))
            .MinBy(result =>
                (Math.Round(result.UnservedMwh / (1e-3 * _site.ScaleMw * span.Duration.TotalDays)), Math.Round(result.Cost, 6))
            )!;

    /// <summary>It holds for all that has been run so far.</summary>
    internal double LowerBound(CancellationToken cancellation) =>
        BoundModel.Solve(_site, span, [.. _runs], Faults, WorthPerMwh, cancellation);

    internal StrategyResult Run(StoreRule rule, CancellationToken cancellation)
    {
        var plant = new Plant(_site, profiles.Actual, span.Start, Faults);
        var (power, voltage, record) = (new MeritOrderRules(_site, rule), new LocalVoltageRules(_site, plant), NewRecorder(plant));
        var step = _site.Cadences.RealTime < RivalsLongestStep ? _site.Cadences.RealTime : RivalsLongestStep;
        var values = new Dictionary<Signal, double>();
        for (var now = span.Start; now < span.End;)
        {
            cancellation.ThrowIfCancellationRequested();

            // It keeps the last good value of each reading, and believes any that is good.
            foreach (var (signal, reading) in plant.Readings())
            {
                values[signal] = reading ?? values.GetValueOrDefault(signal);
            }

            power.Decide(Read, now).Concat(voltage.Decide(Read)).ToList().ForEach(plant.Command);
            now = now + step < record.NextDue ? now + step : record.NextDue;
            plant.AdvanceTo(now);

            // With no forecast, it declares what it took at the same time yesterday.
            if (record.Sample(now) && GridOf(plant) is { } grid && grid.MeteredMw.TryGetValue(now.AddDays(-1), out var yesterdayMw))
            {
                grid.DeclaredMw[now] = yesterdayMw;
            }
        }

        return record.Result("rule-based") with { Rule = rule.Name };

        double Read(Asset asset, Quantity quantity) => values[new Signal(asset.Name, quantity)];
    }

    private static GridSource? GridOf(Plant plant) => plant.Sources.OfType<GridSource>().FirstOrDefault();

    private BacktestResult ResultOf(StrategyResult[] strategies, CancellationToken cancellation) =>
        new(span, StoredEnergyValuePerMwh, strategies) { LowerBound = LowerBound(cancellation) };

    private Recorder NewRecorder(Plant plant)
    {
        var recorder = new Recorder(_site, plant, span, WorthPerMwh);
        _runs.Add(recorder);
        return recorder;
    }

    /// <summary>As a day begins, the supplier is told what the day-ahead plan has for it.</summary>
    private async Task DeclareAsync(Plant plant, IJournal journal, DateTimeOffset now)
    {
        if (_site.Grid?.DeviationPricePerMwh > 0 && GridOf(plant) is { } grid && !grid.DeclaredMw.ContainsKey(now))
        {
            var plan = await journal.FindPlanAtAsync(RunKind.DayAhead, now);
            foreach (var (period, mw) in plan?.Problem.Periods.Zip(plan.DeclaredMw ?? []) ?? [])
            {
                grid.DeclaredMw[period.Start] = mw;
            }
        }
    }

    internal double WorthPerMwh(Asset asset) => SimulatedAsset.For(asset).WorthPerMwh(StoredEnergyValuePerMwh, CheapestPerMwh);
}
