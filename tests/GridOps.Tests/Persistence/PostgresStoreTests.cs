using System.Data.Common;
using System.IO.Compression;
using Dapper;
using GridOps.Operations.Ports;
using GridOps.Persistence;
using GridOps.Persistence.Postgres;

namespace GridOps.Tests.Persistence;

public sealed class PostgresFixture : IAsyncLifetime
{
    internal PostgresServer Server { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Server = await PostgresServer.StartAsync();

    public ValueTask DisposeAsync() => Server.DisposeAsync();
}

[Trait(Lane.Key, Lane.Full)]
public sealed class PostgresStoreTests(PostgresFixture postgres) : StoreTests, IClassFixture<PostgresFixture>
{
    private string Name => new Uri(Location).AbsolutePath[1..];

    [Fact]
    public async Task Nodes_that_start_together_share_one_schema_and_one_of_them_leads_until_it_resigns()
    {
        var journals = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() => SqlJournal.Open(Location))));
        var leases = await Task.WhenAll(journals.Select(journal => journal.Leadership.TryLeadAsync()));
        var (leader, lease) = Assert.Single(journals.Zip(leases), each => each.Second is not null);
        var other = journals.First(journal => journal != leader);

        await Assert.ThrowsAsync<JournalException>(() => AddRunAsync(other));
        await leader.Leadership.ResignAsync(lease!);

        // The first still takes its lease to hold, and the database alone stops it.
        Assert.True((await other.Leadership.TryLeadAsync())?.Number > lease!.Number);
        await Assert.ThrowsAsync<JournalException>(() => AddRunAsync(leader));
        Assert.Empty(await other.ListRunsAsync(null, long.MaxValue, 9));
        Array.ForEach(journals, journal => journal.Dispose());
    }

    [Fact]
    public async Task A_leader_that_hangs_within_a_transaction_is_replaced_after_its_lease_and_commits_nothing()
    {
        using var hung = new PostgresDatabase(Location);
        using var standby = SqlJournal.Open(Location);
        var (lease, successor) = ((await hung.Leadership.TryLeadAsync())!, new TaskCompletionSource());
        var writing = hung.WriteAsync(async db =>
        {
            await db.ExecuteAsync(
                "SET LOCAL idle_in_transaction_session_timeout = 0; INSERT INTO carried VALUES ('UnitRecord', 'late', '{}')"
            );
            await successor.Task;
            return 0;
        });

        await Eventually(async () => await standby.Leadership.TryLeadAsync() is not null, "the standby takes over");
        Assert.False(lease.IsHeld);
        successor.SetResult();

        await Assert.ThrowsAsync<JournalException>(() => writing);
        Assert.Empty(await standby.ListUnitsAsync());
    }

    [Fact]
    public async Task A_standby_does_not_take_over_a_journal_that_a_newer_version_has_migrated()
    {
        using var standby = SqlJournal.Open(Location);
        await using var newer = Connect();
        await newer.ExecuteAsync("INSERT INTO schemaversions (scriptname, applied) VALUES ('9999-future.sql', now())");

        Assert.Contains("newer version", (await Assert.ThrowsAsync<JournalException>(standby.Leadership.TryLeadAsync)).Message);
    }

    [Fact]
    public async Task No_migration_runs_while_nodes_of_the_version_before_are_alive()
    {
        SqlJournal.Open(Location).Dispose();
        await using var older = Connect();
        await older.ExecuteAsync("DELETE FROM schemaversions; INSERT INTO nodes VALUES ('old', 'old', now() + interval '1 hour', '{}')");

        Assert.Contains("Stop them first", Assert.Throws<IOException>(() => SqlJournal.Visit(Location)).Message);
    }

    [Theory]
    [InlineData("postgresql://gridops:hunter2@127.0.0.1/site", "no password")]
    [InlineData("postgresql://gridops@127.0.0.1/site?password=hunter2", "no password")]
    [InlineData("postgresql://gridops@127.0.0.1", "a database")]
    [InlineData("mysql://gridops:hunter2@127.0.0.1/site", "such as postgresql://")]
    [InlineData("postgresql://gridops@127.0.0.1/site?sslmode=maybe", "verify-full")]
    public async Task A_URL_that_is_wrong_is_refused_without_being_repeated(string url, string expected)
    {
        var site = Scratch.Write("site.yaml", $"{File.ReadAllText(Repository.PathOf("samples/one-bus/site.yaml"))}journal: {url}\n");

        foreach (
            var refused in new[]
            {
                await Command.RunAsync("check", site, "--offline"),
                await Command.RunAsync("access", "list", site, "--journal", url),
            }
        )
        {
            Assert.True(refused.ExitCode == 2 && refused.Error.Contains(expected) && !refused.Error.Contains("hunter2"), refused.Error);
        }
    }

    [Theory]
    [InlineData("postgresql://db.local/site", Npgsql.SslMode.VerifyFull)]
    [InlineData("postgresql://[::1]/site", Npgsql.SslMode.Disable)]
    [InlineData("postgresql:///site?host=/run/postgresql", Npgsql.SslMode.Disable)]
    public void A_server_beyond_loopback_must_prove_who_it_is(string url, Npgsql.SslMode mode) =>
        Assert.Equal(mode, PostgresAddress.Parse(url).SslMode);

    protected override async Task<string> NewLocationAsync() => postgres.Server.UrlOf(await postgres.Server.CreateDatabaseAsync());

    protected override DbConnection Connect() => postgres.Server.Connect(Name);

    protected override async Task<string> FingerprintAsync()
    {
        await using var db = Connect();
        return await db.QuerySingleAsync<string>("SELECT schema_to_xml_and_xmlschema('public', true, false, '')::text");
    }

    protected override async Task LoadVersion1Async(string folder)
    {
        await using var dump = new GZipStream(File.OpenRead(Path.Combine(folder, "postgres.sql.gz")), CompressionMode.Decompress);
        await using var db = Connect();
        await db.ExecuteAsync($"SET ROLE gridops; {await new StreamReader(dump).ReadToEndAsync(Stop)}");
    }
}
