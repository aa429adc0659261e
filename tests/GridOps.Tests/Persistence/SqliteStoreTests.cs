using System.Data.Common;
using GridOps.Persistence;
using Microsoft.Data.Sqlite;

namespace GridOps.Tests.Persistence;

public sealed class SqliteStoreTests : StoreTests
{
    [Fact]
    public void A_journal_in_use_under_any_name_or_a_file_of_another_kind_is_refused()
    {
        using var journal = SqlJournal.Open(Location);
        var (notes, link) = (
            Scratch.Write("notes.db", new string('x', 500)),
            File.CreateSymbolicLink(Scratch.PathOf("link.db"), Location).FullName
        );

        Assert.All([Location, link], path =>
            Assert.Contains("one process at a time", Assert.Throws<IOException>(() => SqlJournal.Open(path)).Message)
        );
        Assert.Contains(notes, Assert.Throws<IOException>(() => SqlJournal.Open(notes)).Message);
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task A_journal_that_a_restore_replaces_is_kept_and_leadership_numbers_still_rise()
    {
        var (folder, number) = (Repository.PathOf("tests/cases/version-1"), 0L);
        using (var before = SqlJournal.Open(Location))
        {
            await AddRunAsync(before, Noon + Hours(1));
            number = (await before.Leadership.TryLeadAsync())!.Number;
        }

        var restore = await Command.RunAsync(
            "restore",
            folder,
            Path.Combine(folder, "journal.db"),
            "--journal",
            Location,
            "--replace",
            "--json"
        );
        await Task.Delay(Seconds(1), Stop);

        using var kept = SqlJournal.Open(restore.Json.GetProperty("replaced").GetString()!);
        using var restored = SqlJournal.Open(Location);
        Assert.Equal(Noon + Hours(1), Assert.Single(await kept.ListRunsAsync(null, long.MaxValue, 9)).RequestedAt);
        Assert.Equal("journal.restore", (await restored.Control.ListAuditAsync(false, long.MaxValue, 1))[0].Action);
        Assert.True((await restored.Leadership.TryLeadAsync())!.Number > number);
    }

    protected override Task<string> NewLocationAsync() => Task.FromResult(Scratch.PathOf($"{Guid.NewGuid():N}.db"));

    protected override DbConnection Connect() => new SqliteConnection($"Data Source={Location};Pooling=false");

    protected override async Task<string> FingerprintAsync() => Convert.ToBase64String(await File.ReadAllBytesAsync(Location, Stop));

    protected override Task LoadVersion1Async(string folder) =>
        File.WriteAllBytesAsync(Location, File.ReadAllBytes(Path.Combine(folder, "journal.db")), Stop);
}
