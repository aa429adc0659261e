using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Commands;

/// <summary>What operators ask of the service itself. Each throws <see cref="RefusedException"/> where it cannot be carried out.</summary>
public sealed class ServiceCommands(ControlLoop loop)
{
    private const int MaxNamed = 20;

    private static readonly TimeSpan LongestShelving = TimeSpan.FromDays(7);

    /// <summary>Returns the run's id.</summary>
    public async Task<long> StartRunAsync(Order order, RunKind kind)
    {
        var id = 0L;
        var earlier = await loop.Audit.OnceAsync(order, async () =>
        {
            id = (await loop.Runs.Request(kind, RunTrigger.Request)).Id;
            await RecordAsync(loop.Audit.Entry(order, "run.start", kind.Name(), "requested") with { RunId = id });
        });
        return earlier?.RunId ?? id;
    }

    public Task CancelRunAsync(Order order, long runId) => loop.Audit.OnceAsync(order, async () =>
        {
            var run = await loop.Journal.FindRunAsync(runId) ?? throw RefusedException.NotFound(Invariant($"run {runId}"));
            await RecordAsync(loop.Audit.Entry(order, "run.cancel", run.Kind.Name(), "requested") with { RunId = runId });
            await loop.Runs.CancelAsync(runId);
        });

    public Task PushForecastsAsync(Order order, IReadOnlyList<SuppliedForecast> forecasts) => loop.Audit.OnceAsync(order, async () =>
        {
            var (series, points) = (forecasts.Select(each => each.Series).Distinct(), forecasts.Sum(each => each.PowerMw.Points.Count));
            var entry = loop.Audit.Entry(order, "forecast.push", string.Join(", ", series), Invariant($"{points} points"));
            await loop.Journal.SaveForecastsAsync(forecasts, entry);
            loop.Replan(RunTrigger.NewInput);
        });

    /// <summary>Those that someone else has acknowledged meanwhile are no fault.</summary>
    public async Task AcknowledgeAsync(Order order, IReadOnlyCollection<long> alarmIds)
    {
        var alarms = loop.Events.Alarms().Where(alarm => alarmIds.Contains(alarm.Id)).ToList();
        await loop.Audit.OnceAsync(order, () =>
        {
            var subjects = string.Join(", ", alarms.Select(alarm => alarm.Subject).Distinct());
            var detail = string.Join("; ", alarms.Take(MaxNamed).Select(alarm => $"{alarm.Subject}: {alarm.Message}"));
            detail += alarms.Count > MaxNamed ? Invariant($"; and {alarms.Count - MaxNamed} more") : "";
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

    internal IEnumerable<GatewayLink> Gateways => (loop.Stages.Field.Link as FieldRouter)?.Gateways ?? [];

    /// <param name="name">Empty where the site has only one.</param>
    internal GatewayLink Gateway(string name)
    {
        var named = Gateways.Where(each => name == "" || each.Name == name).ToList();
        RefusedException.Require(named.Count < 2, "gateway", $"must be one of {string.Join(", ", named.Select(each => each.Name))}");
        return named.FirstOrDefault() ?? throw RefusedException.NotFound("such gateway. Name one under servers, with gateway: true");
    }

    /// <summary>They are data, and have no entry in the audit trail.</summary>
    internal void PushMeasurements(IReadOnlyList<Sample> samples) => loop.Telemetry.Report(null, samples);

    /// <summary>Shelves a standing alarm, and any that follows it with its kind and subject. A duration of zero ends that.</summary>
    internal Task ShelveAsync(Order order, long alarmId, TimeSpan lasting) => loop.Audit.OnceAsync(order, async () =>
        {
            RefusedException.Require(lasting <= LongestShelving, "duration", "must be at most 7 days");
            var alarm = loop.Events.Alarms().FirstOrDefault(each => each.Id == alarmId) ?? await loop.Journal.Lists.FindAlarmAsync(alarmId);
            var now = loop.OwnClock.GetUtcNow();
            await loop.Desk.ChangeAsync(order, directives =>
            {
                loop.Desk.RequireLease();
                if (alarm is null || (lasting == TimeSpan.Zero ? directives.ShelfOf(alarm, now) is null : !alarm.IsStanding))
                {
                    throw RefusedException.NotFound(lasting == TimeSpan.Zero ? "such shelved alarm" : "such standing alarm");
                }

                var others = directives.Shelves.Where(each => !each.Holds(alarm));
                var shelf = new Shelf(alarm.Kind, alarm.Subject, now + lasting, new Signature(order.Actor, now, order.Reason))
                {
                    AlarmId = alarm.Id,
                };
                return lasting == TimeSpan.Zero
                    ? new Change(directives with { Shelves = [.. others] }, "alarm.unshelve", alarm.Subject, alarm.Message)
                    : new Change(
                        directives with { Shelves = [.. others, shelf] },
                        "alarm.shelve",
                        alarm.Subject,
                        $"{alarm.Message}, until {loop.Site.Words.Time(shelf.Until)}"
                    );
            });
            loop.Reconsider(replans: false);
        });

    /// <summary>Completes once the contact's server has taken a message that says that it is a test.</summary>
    internal Task TestContactAsync(Order order, string name, CancellationToken cancellation) => loop.Audit.OnceAsync(order, async () =>
        {
            var contact = loop.Site.Alarms.Contacts.FirstOrDefault(each => each.Name == name)
                ?? throw RefusedException.NotFound("such contact");
            await loop.Calls.TestAsync(contact, order.Actor, cancellation);
            await RecordAsync(loop.Audit.Entry(order, "contact.test", name, "its server has taken the message"));
        });

    private async Task RecordAsync(AuditEntry entry)
    {
        await loop.Audit.AddAsync(entry);
        loop.Events.Tell(entry);
    }
}
