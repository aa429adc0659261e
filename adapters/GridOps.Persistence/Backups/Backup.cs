using System.Data;
using Dapper;
using GridOps.Operations.Commands;
using GridOps.Persistence.Postgres;
using GridOps.Persistence.Sqlite;
using Microsoft.Data.Sqlite;

namespace GridOps.Persistence.Backups;

/// <summary>
/// A backup is a SQLite journal, whichever database it is of. It is made under another name and then moved, so a file of the name
/// that was asked for is always whole. Each method throws <see cref="IOException"/> with the cause, and has then changed nothing.
/// </summary>
public static class Backup
{
    private static readonly string[] Suffixes = ["", "-wal", "-shm"];

    /// <summary>As the journal is at one instant, while a service may go on writing to it.</summary>
    public static async Task WriteAsync(string location, string file, CancellationToken cancellation)
    {
        using var draft = new Draft(file);
        if (SqlJournal.IsUrl(location))
        {
            using var source = new PostgresDatabase(location, mayMigrate: false);
            using var target = new SqliteDatabase(draft.Path, survivesPowerLoss: false);
            await source.UseAsync(async from =>
            {
                await using var snapshot = await from.BeginTransactionAsync(IsolationLevel.RepeatableRead, cancellation);
                await from.ExecuteAsync("SET LOCAL idle_in_transaction_session_timeout = 0");
                return await target.WriteAsAnyoneAsync(to => TableCopy.RunAsync(from, to, cancellation));
            });
            await target.UseAsync(db => db.ExecuteAsync("PRAGMA journal_mode = DELETE"));
        }
        else
        {
            await CopyAsync(location, draft.Path);
        }

        cancellation.ThrowIfCancellationRequested();
        draft.Flush();
        draft.MoveTo(file);
    }

    /// <summary>Into an empty database, or in place of a file that no service uses.</summary>
    /// <returns>Where that file has gone, or null for none, and whether the setpoints are on hold.</returns>
    public static async Task<(string? Replaced, bool IsHeld)> RestoreAsync(string file, string location, CancellationToken cancellation)
    {
        var isUrl = SqlJournal.IsUrl(location);
        using var claim = isUrl ? null : SqliteDatabase.Claim(location);
        using var draft = new Draft(isUrl ? Path.Combine(Path.GetTempPath(), "gridops") : SqliteDatabase.RealPath(location));
        await CopyAsync(file, draft.Path);
        var now = TimeProvider.System.GetUtcNow();
        bool isHeld;
        using (var source = new SqliteDatabase(draft.Path, survivesPowerLoss: true))
        {
            isHeld = await HoldAsync(new SqlControlStore(source), Path.GetFileName(file), now);
            if (isUrl)
            {
                await FillAsync(location, source, cancellation);
                return (null, isHeld);
            }
        }

        cancellation.ThrowIfCancellationRequested();
        draft.Flush();
        var path = SqliteDatabase.RealPath(location);
        var kept = Invariant($"{path}.replaced-{now:yyyyMMdd-HHmmss.fff}");
        var hasOld = File.Exists(path);

        // A log that is left behind would be played into the new file.
        foreach (var suffix in Suffixes.Where(suffix => File.Exists(path + suffix)))
        {
            File.Move(path + suffix, kept + suffix);
        }

        draft.MoveTo(path);
        return (hasOld ? kept : null, isHeld);
    }

    /// <summary>Operators may have said anything since the backup, so nothing is written on its word until one has looked.</summary>
    private static async Task<bool> HoldAsync(SqlControlStore store, string name, DateTimeOffset now)
    {
        var entry = new AuditEntry(now, Order.CommandLine, "journal.restore", name, "what came after the backup is not here");
        var directives = await store.FindDirectivesAsync();
        if (directives is not { Writes: true })
        {
            await store.AuditAsync(entry);
            return directives?.Hold is not null;
        }

        var hold = new Signature(Order.CommandLine.Actor, now, "restored from a backup: look at the mode, overrides and outages");
        await store.SaveDirectivesAsync(
            directives with
            {
                Hold = hold,
            },
            entry with
            {
                Detail = $"{entry.Detail}, so the setpoints are on hold",
            }
        );
        return true;
    }

    /// <summary>The original is only read, and keeps its version.</summary>
    private static async Task CopyAsync(string original, string copy)
    {
        try
        {
            await using var source = SqliteDatabase.Connection(
                File.Exists(original) ? original : throw new InvalidDataException("there is no such file."),
                SqliteOpenMode.ReadOnly
            );
            _ =
                SqliteDatabase.MigrationsOf(source).GetExecutedScripts().Count > 0
                    ? 0
                    : throw new InvalidDataException("it is not a journal.");
            await source.ExecuteAsync("VACUUM INTO @copy", new { copy });
            await using var target = SqliteDatabase.Connection(copy, SqliteOpenMode.ReadOnly);
            _ = await target.ExecuteScalarAsync<string>("PRAGMA quick_check(1)") is "ok"
                ? 0
                : throw new InvalidDataException("it is damaged.");
        }
        catch (Exception error) when (error is SqliteException or InvalidDataException)
        {
            throw new IOException($"Cannot copy {original}: {error.Message}", error);
        }
    }

    private static async Task FillAsync(string url, SqliteDatabase source, CancellationToken cancellation)
    {
        using var target = new PostgresDatabase(url);
        await target.WriteAsAnyoneAsync(async to =>
        {
            string[] tables = [.. TableCopy.Tables, "live_nodes"];
            await to.ExecuteAsync($"SET LOCAL idle_in_transaction_session_timeout = 0; LOCK {string.Join(", ", tables)}, leadership");
            return await to.ExecuteScalarAsync<bool>(
                $"SELECT {string.Join(" OR ", tables.Select(table => $"EXISTS (SELECT FROM {table})"))}"
            )
                ? throw new IOException($"The journal {target.Name} is not empty. Restore into a new database, before any node uses it.")
                : await source.UseAsync(from => TableCopy.RunAsync(from, to, cancellation));
        });
    }

    /// <summary>A file in a folder of its own beside its destination. Only its owner can read the folder, which may be among temporary files.</summary>
    private sealed class Draft : IDisposable
    {
        private readonly DirectoryInfo _folder;

        public Draft(string destination)
        {
            var folder = $"{System.IO.Path.GetFullPath(destination)}.partial-{Guid.NewGuid():N}";
            _folder = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }

        public string Path => System.IO.Path.Combine(_folder.FullName, "journal.db");

        public void Flush()
        {
            SqliteDatabase.KeepToOwner(Path);
            using var stream = new FileStream(Path, FileMode.Open);
            stream.Flush(flushToDisk: true);
        }

        public void MoveTo(string destination) => File.Move(Path, destination, overwrite: false);

        public void Dispose() => _folder.Delete(recursive: true);
    }
}
