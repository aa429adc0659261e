using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Persistence;

namespace GridOps.Tests.Operations;

/// <summary>A journal whose URL names several hosts.</summary>
public sealed class FailoverDatabaseTests
{
    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task The_primary_is_found_behind_a_standby_and_again_once_that_has_been_promoted()
    {
        await using var primary = await PostgresServer.StartAsync();
        var database = await primary.CreateDatabaseAsync();
        SqlJournal.Open(primary.UrlOf(database)).Dispose();
        await using var standby = await primary.StartStandbyAsync();
        var one = Invariant($"127.0.0.1:{primary.Port}");
        var both = Invariant($"127.0.0.1:{standby.Port},{one}");
        using var journal = SqlJournal.Open(primary.UrlOf(database).Replace(one, both));
        using var byOption = SqlJournal.Open($"{primary.UrlOf(database)}&host={both}");

        await NoteAsync(journal, "first");
        await NoteAsync(byOption, "second");
        Assert.Equal(["second", "first"], await ActionsAsync());

        await primary.CrashAsync();
        await Assert.ThrowsAsync<JournalException>(() => NoteAsync(journal, "lost"));
        await standby.PromoteAsync();
        await Eventually(async () => await Record.ExceptionAsync(() => NoteAsync(journal, "third")) is null, "the new primary is found");

        // This standby was a copy, and was sent nothing since.
        Assert.Equal(["third"], await ActionsAsync());

        static Task NoteAsync(SqlJournal journal, string action) =>
            journal.Control.AuditAsync(new AuditEntry(Noon, Rig.Ana, action, "", ""));

        async Task<IEnumerable<string>> ActionsAsync() =>
            (await journal.Control.ListAuditAsync(true, long.MaxValue, 9)).Select(entry => entry.Action);
    }

    [Theory]
    [InlineData("postgresql://me@a,b:5433/db", null)]
    [InlineData("postgresql://[::1]:5432,[::1]:5433/db?target_session_attrs=read-write", null)]
    [InlineData("postgresql://a,,b/db", "not HOST or HOST:PORT")]
    [InlineData("postgresql://a,b:port/db", "not HOST or HOST:PORT")]
    [InlineData("postgresql://me:secret@a,b/db", "must hold no password")]
    [InlineData("postgresql://a,b/db?target_session_attrs=standby", "always looks for the primary")]
    public void A_list_of_hosts_is_checked(string url, string? fault) => Assert.Matches(fault ?? "^$", SqlJournal.FaultOfUrl(url) ?? "");
}
