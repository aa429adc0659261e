using System.Data.Common;
using Dapper;
using DbUp;
using Microsoft.Data.Sqlite;

namespace GridOps.Persistence;

/// <summary>A SQLite file at the current version. One process claims it, and others may only visit.</summary>
internal sealed class SqliteFile : IDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly FileStream? _claim;
    private readonly SqliteConnection _connection;

    /// <exception cref="IOException">With the path and the cause.</exception>
    public SqliteFile(string path, bool survivesPowerLoss, bool isVisit = false)
    {
        var connectionString = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            ForeignKeys = true,
            Pooling = false,
        }.ToString();
        _connection = new SqliteConnection(connectionString);
        _claim = isVisit && File.Exists(path) ? null : Claim(path);
        try
        {
            Migrate(connectionString);
            _connection.Open();
            _connection.Execute($"PRAGMA journal_mode = WAL; PRAGMA synchronous = {(survivesPowerLoss ? "FULL" : "OFF")}");
        }
        catch (Exception error) when (error is SqliteException or InvalidDataException)
        {
            Dispose();
            throw new IOException($"Cannot open the journal {path}: {error.Message}", error);
        }
    }

    /// <summary>Does the work as one transaction.</summary>
    public async Task<T> RunAsync<T>(Func<DbConnection, Task<T>> work)
    {
        await _turn.WaitAsync();
        try
        {
            await using var transaction = _connection.BeginTransaction(deferred: true);
            var result = await work(_connection);
            await transaction.CommitAsync();
            return result;
        }
        finally
        {
            _turn.Release();
        }
    }

    public Task<List<T>> QueryAsync<T>(string sql, object? parameters) =>
        RunAsync(async db => (await db.QueryAsync<T>(sql, parameters)).AsList());

    /// <summary>For a query whose one column is JSON.</summary>
    public async Task<List<T>> RecordsAsync<T>(string sql, object? parameters)
        where T : class => (await QueryAsync<string>(sql, parameters)).ConvertAll(json => StoredForm.FromJson<T>(json));

    public void Dispose()
    {
        _connection.Dispose();
        _claim?.Dispose();
        _turn.Dispose();
    }

    /// <summary>The system lets go of the lock when the process ends, however it ends.</summary>
    private static FileStream Claim(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            return new FileStream($"{path}-lock", FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"Cannot take the journal {path}, which one process at a time may use: {error.Message}", error);
        }
    }

    private static void Migrate(string connectionString)
    {
        var upgrader = DeployChanges
            .To.SqliteDatabase(connectionString)
            .WithScriptsEmbeddedInAssembly(typeof(SqliteFile).Assembly)
            .WithTransactionPerScript()
            .LogToNowhere()
            .Build();
        if (upgrader.GetExecutedButNotDiscoveredScripts() is [var unknown, ..])
        {
            throw new InvalidDataException($"a newer version of GridOps wrote it ({unknown}). It has not been changed.");
        }

        if (upgrader.PerformUpgrade() is { Successful: false } result)
        {
            throw new InvalidDataException(result.Error.Message, result.Error);
        }
    }
}
