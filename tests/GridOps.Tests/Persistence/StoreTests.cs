using System.Data.Common;
using Dapper;
using GridOps.Domain.Forecasts;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Persistence;
using GridOps.Tests.Planning;

namespace GridOps.Tests.Persistence;

/// <summary>What must hold of the journal on every kind of database.</summary>
public abstract partial class StoreTests : IAsyncLifetime
{
    private static readonly AuditEntry Entry = new(Noon, Order.SiteFile, "site.load", "Island", "");

    private protected static readonly Lazy<Plan> SomePlan = new(() =>
        Plans.For(Island() with { SolveLimits = new() { Gap = 0.25 } }, StateOf(Island(), 0.5, 0.2, "diesel-a"), Steady(0.5, 0.2, 0.2)).Plan
    );

    private protected Scratch Scratch { get; } = new();

    protected string Location { get; private set; } = "";

    public async ValueTask InitializeAsync() => Location = await NewLocationAsync();

    public ValueTask DisposeAsync()
    {
        Scratch.Dispose();
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task A_site_comes_back_whole_and_its_audit_entry_can_be_neither_changed_nor_removed()
    {
        var site = Island() with
        {
            Servers = [Island().Servers[0] with { User = new PasswordUser("ops", "SECRET", null) }],
            Grid = new()
            {
                Name = "grid",
                MaxImportMw = 1,
                BuyPrice = Tariff.Flat(9),
            },
        };
        using var journal = SqlJournal.Open(Location);
        var stored = await journal.Control.FindSiteAsync(await journal.Control.SaveSiteAsync(site, (_, _) => Entry));

        Assert.Equal(site.Servers, stored!.Servers);
        Assert.Equal(site.Tags, stored.Tags);
        Assert.Equivalent(site.Assets, stored.Assets, strict: true);
        Assert.Equal(1, await journal.Control.SaveSiteAsync(stored, (_, _) => Entry));
        await using var intruder = Connect();
        foreach (var sql in new[] { "UPDATE audit SET actor = 'x'", "DELETE FROM audit" })
        {
            Assert.Contains("append-only", (await Assert.ThrowsAnyAsync<DbException>(() => intruder.ExecuteAsync(sql))).Message);
        }
    }

    [Fact]
    public async Task A_plan_comes_back_whole_after_reopening()
    {
        var plan = SomePlan.Value with { RunId = 1, Gap = new ModelGap(5, double.NegativeInfinity) };
        using (var first = SqlJournal.Open(Location))
        {
            await first.AddRunAsync(new Run(0, RunKind.Intraday, RunTrigger.Request, Noon));
            await first.SavePlanAsync(RunKind.Intraday, plan);
        }

        using var journal = SqlJournal.Open(Location);

        var stored = await journal.FindPlanAtAsync(RunKind.Intraday, Noon + Hours(3));
        Assert.Equal(Everything.Of(plan), Everything.Of(stored));
        Assert.Null(await journal.FindPlanAtAsync(RunKind.Intraday, plan.Horizon.End));
        Assert.Null(await journal.FindPlanAtAsync(RunKind.DayAhead, Noon));
    }

    [Fact]
    public async Task The_latest_setpoint_of_each_signal_has_its_latest_status_and_a_name_stays_text()
    {
        using var journal = SqlJournal.Open(Location);
        var (first, second) = (await AddRunAsync(journal), await AddRunAsync(journal));
        var (odd, plain) = (new Signal("'); DROP TABLE runs; --", Quantity.RunCommand), new Signal("plain", Quantity.PowerSetpointMw));
        SetpointRecord[] records =
        [
            new(first, new(odd, 1), WriteStatus.Written, Noon),
            new(second, new(plain, 2), WriteStatus.Failed, Noon, "BadTimeout"),
        ];

        await journal.SaveSetpointsAsync([records[0], records[1] with { RunId = first }]);
        await journal.SaveSetpointsAsync([records[1] with { Status = WriteStatus.Pending, Detail = "" }]);
        await journal.SaveSetpointsAsync([records[1]]);

        Assert.Equal(records, await journal.ListSetpointsAsync(null));
        Assert.Equal("2, failed: BadTimeout", Assert.Single(await journal.Control.ListAuditAsync(true, long.MaxValue, 9)).Detail);
    }

    [Fact]
    public async Task What_a_dead_process_left_open_is_marked_and_audited_once()
    {
        using var journal = SqlJournal.Open(Location);
        var id = await AddRunAsync(journal);
        await journal.SaveSetpointsAsync([new(id, new(new("unit", Quantity.RunCommand), 1), WriteStatus.Pending, Noon) { Actor = "ana" }]);

        await journal.CloseInterruptedAsync(Noon + Minutes(1));
        await journal.CloseInterruptedAsync(Noon + Minutes(2));

        Assert.True(await journal.FindRunAsync(id) is { Status: RunStatus.Interrupted } run && run.FinishedAt == Noon + Minutes(1));
        Assert.Equal(WriteStatus.Unknown, Assert.Single(await journal.ListSetpointsAsync(id)).Status);
        var entry = Assert.Single(await journal.Control.ListAuditAsync(true, long.MaxValue, 9));
        Assert.Equal(("ana", "unit.run_command", id), (entry.Order.Actor, entry.Subject, entry.RunId));
    }

    [Fact]
    public async Task A_batch_that_fails_stores_nothing()
    {
        using var journal = SqlJournal.Open(Location);
        var sound = new SetpointRecord(await AddRunAsync(journal), new(new("unit", Quantity.RunCommand), 1), WriteStatus.Pending, Noon);

        await Assert.ThrowsAnyAsync<DbException>(() => journal.SaveSetpointsAsync([sound, sound with { RunId = 99 }]));

        Assert.Empty(await journal.ListSetpointsAsync(null));
    }

    [Fact]
    public async Task A_change_is_not_stored_without_its_entry_and_any_text_can_be_a_reason_or_a_request_id()
    {
        using var journal = SqlJournal.Open(Location);
        var entry = Entry with
        {
            Order = new Order("ana") { RequestId = "a\0b", Reason = "é\0\ud83d" },
        };
        await journal.Control.SaveDirectivesAsync(new Directives { Mode = ControlMode.Supervised }, entry);

        await Assert.ThrowsAnyAsync<DbException>(() => journal.Control.SaveDirectivesAsync(new Directives(), entry));
        await Assert.ThrowsAnyAsync<DbException>(() => journal.SaveUnitAsync(new UnitRecord("unit", true, Noon), entry));

        Assert.Equal(ControlMode.Supervised, (await journal.Control.FindDirectivesAsync())?.Mode);
        Assert.Empty(await journal.ListUnitsAsync());
        Assert.Equal("é\ufffd\ufffd", (await journal.Control.FindAuditAsync("ana", "a\0b"))?.Order.Reason);
    }

    [Fact]
    public async Task Forecasts_that_have_run_out_are_not_listed_and_a_point_of_history_replaces_its_like()
    {
        using var journal = SqlJournal.Open(Location);
        await journal.SaveForecastsAsync([new("old", Noon, Series(Noon, 1, 2)), new("new", Noon, Series(Noon, 1, 2, 3, 4))], Entry);
        await journal.SaveHistoryAsync(HistoryKind.Measured, new Dictionary<string, TimeSeries> { ["load"] = Series(Noon, 1, 2, 3) });
        await journal.SaveHistoryAsync(
            HistoryKind.Measured,
            new Dictionary<string, TimeSeries> { ["load"] = Series(Noon + Hours(2), 0.1) }
        );

        Assert.Equal(["new"], (await journal.ListForecastsAsync(Noon + Hours(3))).Select(forecast => forecast.Series));
        Assert.Equal(
            Series(Noon + Hours(1), 2, 0.1).Points,
            (await journal.ListHistoryAsync(HistoryKind.Measured, Noon + Hours(1)))["load"].Points
        );
        Assert.Empty(await journal.ListHistoryAsync(HistoryKind.Supplied, Noon));
    }

    [Fact]
    public async Task An_alarm_is_as_its_last_event_left_it_and_a_name_is_one_credentials_in_any_case()
    {
        using var journal = SqlJournal.Open(Location);
        var (alarm, token) = (AlarmAt(1, Noon), new Credential("Ana", Role.Admin, CredentialKind.Token, "1", Noon));
        var over = alarm.Alarm! with { ClearedAt = Noon, AcknowledgedAt = Noon };
        await journal.Events.SaveAsync([alarm, AlarmAt(2, Noon)]);
        await journal.Events.SaveAsync([alarm, alarm with { Id = 3, Alarm = over }]);
        await journal.Control.SaveCredentialAsync(token, Entry);

        await Assert.ThrowsAnyAsync<DbException>(() =>
            journal.Control.SaveCredentialAsync(token with { Name = "ana", Digest = "2" }, Entry)
        );

        Assert.Equal([2, 3], (await journal.Events.ListAsync(1, 9)).Select(each => each.Id));
        Assert.Equal(2, Assert.Single(await journal.Events.ListAlarmsAsync(standingOnly: true, long.MaxValue, 9)).Id);
        Assert.Equal([over], await journal.Events.ListAlarmsAsync(standingOnly: false, 2, 9));
        Assert.Equal([token], await journal.Control.ListCredentialsAsync(Noon));
    }

    [Fact]
    public async Task Nothing_of_the_loops_is_stored_once_its_lease_has_ended_and_the_next_has_a_higher_number()
    {
        using var journal = SqlJournal.Open(Location);
        var first = (await journal.Leadership.TryLeadAsync())!;
        await AddRunAsync(journal);

        first.End("a test");
        await Assert.ThrowsAsync<JournalException>(() => AddRunAsync(journal));
        var second = (await journal.Leadership.TryLeadAsync())!;
        await AddRunAsync(journal);

        Assert.True(second.Number > first.Number && first.FenceAt(Noon) is null);
        Assert.Equal(2, (await journal.ListRunsAsync(null, long.MaxValue, 9)).Count);
    }

    [Fact]
    public async Task A_journal_from_a_newer_version_is_refused_untouched()
    {
        SqlJournal.Open(Location).Dispose();
        await using (var newer = Connect())
        {
            await newer.ExecuteAsync("INSERT INTO schemaversions (scriptname, applied) VALUES ('9999-future.sql', '2030-01-01')");
        }

        var before = await FingerprintAsync();
        var site = Scratch.Write("site.yaml", File.ReadAllText(Repository.PathOf("samples/one-bus/site.yaml")));
        foreach (var command in new[] { "serve SITE --listen 127.0.0.1:0", "access list SITE", "backup SITE BACKUP" })
        {
            string[] words =
            [
                .. command
                    .Split(' ')
                    .Select(word =>
                        word switch
                        {
                            "SITE" => site,
                            "BACKUP" => Scratch.PathOf("backup"),
                            _ => word,
                        }
                    ),
            ];
            var refused = await Command.RunAsync([.. words, "--journal", Location]);
            Assert.True(refused.ExitCode == 1 && refused.Error.Contains("newer version"), refused.Error);
        }

        Assert.Equal(before, await FingerprintAsync());
    }

    protected abstract Task<string> NewLocationAsync();

    /// <summary>As another program would.</summary>
    protected abstract DbConnection Connect();

    /// <summary>Changes when anything in the database does.</summary>
    protected abstract Task<string> FingerprintAsync();

    protected static async Task<long> AddRunAsync(IJournal journal, DateTimeOffset? at = null, RunKind kind = RunKind.RealTime) =>
        (await journal.AddRunAsync(new Run(0, kind, RunTrigger.Schedule, at ?? Noon))).Id;

    private static SiteEvent AlarmAt(long id, DateTimeOffset time) =>
        new(time, Severity.Warning, EventKind.LinkDown, "plc", "down")
        {
            Id = id,
            Alarm = new(id, time, Severity.Warning, EventKind.LinkDown, "plc", "down"),
        };
}
