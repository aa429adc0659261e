using GridOps.Domain.Forecasts;
using GridOps.Operations.Commands;
using GridOps.Operations.Runs;
using GridOps.Persistence;
using GridOps.Tests.Planning;
using Microsoft.Data.Sqlite;

namespace GridOps.Tests.Persistence;

public sealed class SqliteJournalTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string File => _scratch.PathOf("journal.db");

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
        using var journal = new SqliteJournal(File);
        var entry = new AuditEntry(Noon, Order.SiteFile, "site.load", "Island", "");

        var stored = await journal.Control.FindSiteAsync(await journal.Control.SaveSiteAsync(site, (_, _) => entry));

        Assert.Equal(site.Servers, stored!.Servers);
        Assert.Equal(site.Tags, stored.Tags);
        Assert.Equivalent(site.Assets, stored.Assets, strict: true);
        Assert.Equal(1, await journal.Control.SaveSiteAsync(stored, (_, _) => entry));
        await using var intruder = new SqliteConnection($"Data Source={File};Pooling=false");
        foreach (var sql in new[] { "UPDATE audit SET actor = 'x'", "DELETE FROM audit" })
        {
            Assert.Contains(
                "append-only",
                (await Assert.ThrowsAsync<SqliteException>(() => Dapper.SqlMapper.ExecuteAsync(intruder, sql))).Message
            );
        }
    }

    [Fact]
    public async Task A_plan_comes_back_whole_after_reopening()
    {
        var site = Island();
        var plan = Plans.For(site, StateOf(site, 0.5, 0.2, "diesel-a"), Steady(0.5, 0.2, 0.2)).Plan with
        {
            RunId = 1,
            Gap = new ModelGap(5, double.NegativeInfinity),
        };
        using (var first = new SqliteJournal(File))
        {
            await first.AddRunAsync(new Run(0, RunKind.Intraday, RunTrigger.Request, Noon));
            await first.SavePlanAsync(RunKind.Intraday, plan);
        }

        using var journal = new SqliteJournal(File);

        Assert.Equivalent(plan, await journal.FindPlanAtAsync(RunKind.Intraday, Noon + Hours(3)), strict: true);
        Assert.Null(await journal.FindPlanAtAsync(RunKind.Intraday, plan.Horizon.End));
        Assert.Null(await journal.FindPlanAtAsync(RunKind.DayAhead, Noon));
    }

    [Fact]
    public async Task The_latest_setpoint_of_each_signal_has_its_latest_status_and_a_name_stays_text()
    {
        using var journal = new SqliteJournal(File);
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
    }

    [Fact]
    public async Task A_batch_that_fails_stores_nothing()
    {
        using var journal = new SqliteJournal(File);
        var sound = new SetpointRecord(await AddRunAsync(journal), new(new("unit", Quantity.RunCommand), 1), WriteStatus.Pending, Noon);

        await Assert.ThrowsAsync<SqliteException>(() => journal.SaveSetpointsAsync([sound, sound with { RunId = 99 }]));

        Assert.Empty(await journal.ListSetpointsAsync(null));
    }

    [Fact]
    public async Task Forecasts_that_have_run_out_are_not_listed()
    {
        using var journal = new SqliteJournal(File);

        await journal.SaveForecastsAsync([
            new SuppliedForecast("old", Noon, Series(Noon, 1, 2)),
            new SuppliedForecast("new", Noon, Series(Noon, 1, 2, 3, 4)),
        ]);

        Assert.Equal(["new"], (await journal.ListForecastsAsync(Noon + Hours(3))).Select(forecast => forecast.Series));
    }

    [Fact]
    public void A_journal_from_a_newer_version_is_refused_untouched()
    {
        new SqliteJournal(File).Dispose();
        using (var connection = new SqliteConnection($"Data Source={File};Pooling=False"))
        {
            Dapper.SqlMapper.Execute(
                connection,
                "INSERT INTO SchemaVersions (ScriptName, Applied) VALUES ('9999-future.sql', '2030-01-01')"
            );
        }

        var before = System.IO.File.ReadAllBytes(File);

        Assert.Contains("newer version", Assert.Throws<IOException>(() => new SqliteJournal(File)).Message);
        Assert.Equal(before, System.IO.File.ReadAllBytes(File));
    }

    [Fact]
    public void A_journal_in_use_or_a_file_of_another_kind_is_refused_by_name()
    {
        using var journal = new SqliteJournal(File);
        var notes = _scratch.Write("notes.db", new string('x', 500));

        Assert.Contains("one process at a time", Assert.Throws<IOException>(() => new SqliteJournal(File)).Message);
        Assert.Contains(notes, Assert.Throws<IOException>(() => new SqliteJournal(notes)).Message);
    }

    public void Dispose() => _scratch.Dispose();

    private static async Task<long> AddRunAsync(SqliteJournal journal) =>
        (await journal.AddRunAsync(new Run(0, RunKind.RealTime, RunTrigger.Schedule, Noon))).Id;
}
