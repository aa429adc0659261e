using System.Data.Common;
using Dapper;
using DbUp;
using DbUp.Engine;
using GridOps.Operations.Ports;
using Microsoft.Data.Sqlite;

namespace GridOps.Persistence.Sqlite;

/// <summary>A SQLite file. One process claims it, and others may only visit.</summary>
internal sealed class SqliteDatabase : Database
{
    private const int Constraint = 19;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly FileStream? _claim;
    private readonly SqliteConnection _connection;
    private readonly SemaphoreSlim _readersTurn = new(1);
    private readonly SqliteConnection _reader;

    /// <exception cref="IOException">With the path and the cause.</exception>
    public SqliteDatabase(string path, bool survivesPowerLoss, bool isVisit = false)
    {
        (Name, Leadership, _connection) = (path, new SqliteLeadership(this), Connection(path, SqliteOpenMode.ReadWriteCreate));
        _reader = Connection(path, SqliteOpenMode.ReadOnly);
        _claim = isVisit && File.Exists(path) ? null : Claim(path);
        try
        {
            if (!File.Exists(path))
            {
                File.Open(path, FileMode.OpenOrCreate).Dispose();
                KeepToOwner(path);
            }

            // A visitor must not change the tables under a service of an older version.
            var migrations = MigrationsOf(_connection);
            using (_claim is null && migrations.IsUpgradeRequired() ? Claim(path) : null)
            {
                Migrations.Apply(migrations);
            }

            // SQLite's own wait for a visitor's write is in steps of milliseconds, where that of its .NET driver is in steps of 150.
            _connection.Open();
            _connection.Execute(
                "PRAGMA busy_timeout = 1000; PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 16777216; "
                    + $"PRAGMA synchronous = {(survivesPowerLoss ? "FULL" : "OFF")}"
            );
        }
        catch (Exception error) when (error is SqliteException or InvalidDataException or IOException or UnauthorizedAccessException)
        {
            Dispose();
            throw error as IOException ?? new IOException($"Cannot open the journal {path}: {error.Message}", error);
        }
    }

    public override string Name { get; }

    public override ILeadership Leadership { get; }

    public static SqliteConnection Connection(string path, SqliteOpenMode mode) =>
        new(
            new SqliteConnectionStringBuilder
            {
                DataSource = Path.GetFullPath(path),
                Mode = mode,
                ForeignKeys = true,
                Pooling = false,
            }.ToString()
        );

    /// <exception cref="InvalidDataException">The file is from a newer version.</exception>
    public static UpgradeEngine MigrationsOf(SqliteConnection connection) =>
        new Migrations("").For(DeployChanges.To.SqliteDatabase(connection.ConnectionString));

    /// <summary>SQLite follows a link to the file itself, and so must all that goes beside it.</summary>
    public static string RealPath(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null)
        ?? Path.GetFullPath(path);

    /// <summary>A journal describes the plant in full. SQLite gives the files beside it the same mode.</summary>
    public static void KeepToOwner(string path)
    {
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        }
    }

    /// <summary>The system lets go of the lock when the process ends, however it ends.</summary>
    public static FileStream Claim(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(RealPath(path))!);
            return new FileStream($"{RealPath(path)}-lock", FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Cannot take the journal {path}, which one process at a time may use. Is its service running? {error.Message}",
                error
            );
        }
    }

    public override async Task<T> UseAsync<T>(Func<DbConnection, Task<T>> work)
    {
        await _turn.WaitAsync();
        try
        {
            return await work(_connection);
        }
        catch (SqliteException error) when (error.SqliteErrorCode != Constraint)
        {
            throw new JournalException($"the journal {Name} cannot be used. {error.Message}", error);
        }
        finally
        {
            _turn.Release();
        }
    }

    public override async Task<T> ReadAsync<T>(Func<DbConnection, Task<T>> work)
    {
        await _readersTurn.WaitAsync();
        try
        {
            await _reader.OpenAsync();
            return await work(_reader);
        }
        catch (SqliteException error)
        {
            throw new JournalException($"the journal {Name} cannot be read. {error.Message}", error);
        }
        finally
        {
            _readersTurn.Release();
        }
    }

    public override void Dispose()
    {
        // The writer closes last, since only it can fold the log into the file.
        _reader.Dispose();
        _readersTurn.Dispose();
        _connection.Dispose();
        _claim?.Dispose();
        _turn.Dispose();
    }

    /// <summary>The claim on the file keeps all others out.</summary>
    protected override Task<bool> LockLeaseAsync(DbConnection db, long number) => Task.FromResult(true);
}
