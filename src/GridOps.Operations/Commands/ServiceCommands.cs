using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Commands;

/// <summary>What operators ask of the service itself. Each throws <see cref="RefusedException"/> where it cannot be carried out.</summary>
public sealed class ServiceCommands(ControlLoop loop)
{
    /// <summary>Returns the run's id.</summary>
    public async Task<long> StartRunAsync(Order order, RunKind kind)
    {
        var id = 0L;
        var earlier = await loop.Audit.OnceAsync(order, async () =>
        {
            id = (await loop.Runs.Request(kind, RunTrigger.Request)).Id;
            await loop.Audit.AddAsync(loop.Audit.Entry(order, "run.start", kind.Name(), "requested") with { RunId = id });
        });
        return earlier?.RunId ?? id;
    }

    public Task CancelRunAsync(Order order, long runId) => loop.Audit.OnceAsync(order, async () =>
        {
            var run = await loop.Journal.FindRunAsync(runId) ?? throw RefusedException.NotFound(Invariant($"run {runId}"));
            await loop.Audit.AddAsync(loop.Audit.Entry(order, "run.cancel", run.Kind.Name(), "requested") with { RunId = runId });
            await loop.Runs.CancelAsync(runId);
        });

    public Task PushForecastsAsync(Order order, IReadOnlyList<SuppliedForecast> forecasts) => loop.Audit.OnceAsync(order, async () =>
        {
            var (series, points) = (forecasts.Select(each => each.Series).Distinct(), forecasts.Sum(each => each.PowerMw.Points.Count));
            var entry = loop.Audit.Entry(order, "forecast.push", string.Join(", ", series), Invariant($"{points} points"));
            await loop.Journal.SaveForecastsAsync(forecasts, entry);
        });

    /// <summary>Those that someone else has acknowledged meanwhile are no fault.</summary>
    public async Task AcknowledgeAsync(Order order, IReadOnlyCollection<long> alarmIds)
    {
        var alarms = loop.Events.Alarms().Where(alarm => alarmIds.Contains(alarm.Id)).ToList();
        await loop.Audit.OnceAsync(order, () =>
        {
            var subjects = string.Join(", ", alarms.Select(alarm => alarm.Subject).Distinct());
            var detail = string.Join("; ", alarms.Select(alarm => Invariant($"{alarm.Id} {alarm.Kind}")));
            return alarms.Count > 0
                ? loop.Audit.AddAsync(loop.Audit.Entry(order, "alarm.acknowledge", subjects, detail))
                : throw RefusedException.NotFound("such standing alarm");
        });

        // A retry does this again, since a crash may have come between the entry and the alarms.
        alarms.ForEach(alarm => loop.Events.Acknowledge(alarm.Id, order.Actor));
        await loop.Archive.FlushAsync();
    }

    /// <summary>Reads the site file again. One that cannot be used changes nothing, and raises an alarm until one can.</summary>
    public Task ReloadSiteAsync(Order order) => loop.Audit.OnceAsync(order, async () =>
        {
            try
            {
                await loop.ReloadAsync(order);
                loop.Events.Track(Severity.Warning, EventKind.SiteFault, "site file", null);
            }
            catch (IOException error)
            {
                // Without the request's id, so that a retry reads the file again.
                var entry = loop.Audit.Entry(order with { RequestId = "" }, "site.refuse", loop.Site.Name, error.Message);
                if (loop.Lease is not null)
                {
                    await loop.Audit.AddAsync(entry);
                }
                loop.Events.Track(Severity.Warning, EventKind.SiteFault, "site file", $"the change was not taken up. {error.Message}");
                throw RefusedException.NotNow($"The site file was not taken up. {error.Message}");
            }
        });

    internal Task PushPricesAsync(Order order, DatedPrices prices) => loop.Audit.OnceAsync(order, async () =>
        {
            var grid = loop.Site.Grid ?? throw RefusedException.NotNow("The site has no grid, so it has no use for prices.");
            var entry = loop.Audit.Entry(order, "prices.push", grid.Name, Invariant($"{prices.Values.Count()} prices"));
            var hasChanged = await loop.Prices.TakeAsync(
                new SourcedPrices(PriceSource.Pushed, prices),
                grid,
                loop.OwnClock.GetUtcNow(),
                entry
            );
            loop.Replan(hasChanged ? RunTrigger.NewInput : null);
        });

    /// <summary>They are data, and have no entry in the audit trail.</summary>
    internal void PushMeasurements(IReadOnlyList<Sample> samples) => loop.Telemetry.Report(null, samples);
}
