using System.Data.Common;
using System.Net.Sockets;
using Dapper;
using DbUp;
using GridOps.Operations.Ports;
using Npgsql;

namespace GridOps.Persistence.Postgres;

/// <summary>A PostgreSQL database, which any number of processes may share.</summary>
internal sealed class PostgresDatabase : Database
{
    public static readonly Migrations Scripts = new("postgres-");

    /// <summary>The advisory lock under which nodes that start together migrate one after another: "GridOps" in ASCII.</summary>
    private const long MigrationLock = 0x47_72_69_64_4F_70_73;

    /// <exception cref="IOException">With the database and the cause.</exception>
    public PostgresDatabase(string url, bool mayMigrate = true)
    {
        var address = PostgresAddress.Parse(url);
        Name = $"{address.Database} at {address.Host}" + (address.TargetSessionAttributes is null ? Invariant($":{address.Port}") : "");
        (address.ApplicationName, address.Timeout, address.MaxPoolSize) = (SessionName, 5, 30);

        // On a link that is cut, a request to cancel would only wait as well. A frozen process must not keep its locks.
        (address.CommandTimeout, address.CancellationTimeout) = (10, -1);
        address.Options = "-c idle_in_transaction_session_timeout=5s -c synchronous_commit=on";
        (Source, Leadership) = (NpgsqlDataSource.Create(address), new PostgresLeadership(this));
        try
        {
            Migrate(address, mayMigrate);
        }
        catch (Exception error)
            when (error is DbException or InvalidDataException or SocketException or IOException or UnauthorizedAccessException)
        {
            Dispose();
            throw new IOException($"Cannot open the journal {Name}: {Describe(error)}", error);
        }
    }

    /// <summary>What the server calls this process's sessions, so that a successor can end them.</summary>
    public string SessionName { get; } = $"gridops {Guid.NewGuid():N}";

    public NpgsqlDataSource Source { get; }

    public override string Name { get; }

    public override ILeadership Leadership { get; }

    public override async Task<T> UseAsync<T>(Func<DbConnection, Task<T>> work)
    {
        try
        {
            await using var connection = await Source.OpenConnectionAsync();
            return await work(connection);
        }
        catch (Exception error) when (IsFault(error))
        {
            throw new JournalException($"the journal {Name} cannot be used. {Describe(error)}", error);
        }
    }

    public override void Dispose() => Source.Dispose();

    protected override Task<bool> LockLeaseAsync(DbConnection db, long number) =>
        db.ExecuteScalarAsync<bool>("SELECT true FROM leadership WHERE number = @number FOR KEY SHARE", new { number });

    /// <summary>Classes 22 and 23 are faults of the data. All else is one of the server, or of the way to it.</summary>
    private static bool IsFault(Exception error) =>
        error is (NpgsqlException and not PostgresException { SqlState: ['2', '2' or '3', ..] }) or SocketException or TimeoutException;

    private static string Describe(Exception error) =>
        error is PostgresException refusal ? refusal.MessageText
        : error.InnerException is { } cause && cause.Message != error.Message ? $"{error.Message}: {cause.Message}"
        : error.Message;

    private void Migrate(NpgsqlConnectionStringBuilder address, bool mayMigrate)
    {
        using var turn = Source.OpenConnection();
        turn.Execute("SELECT pg_advisory_lock(@MigrationLock)", new { MigrationLock }, commandTimeout: 600);
        var once = new NpgsqlConnectionStringBuilder(address.ConnectionString) { Pooling = false, CommandTimeout = 0 };
        var migrations = Scripts.For(DeployChanges.To.PostgresqlDatabase(once.ConnectionString));
        if (migrations.IsUpgradeRequired())
        {
            var isJournal = turn.ExecuteScalar<bool>("SELECT to_regclass('live_nodes') IS NOT NULL");
            var obstacle =
                isJournal && turn.ExecuteScalar<bool>("SELECT EXISTS (SELECT FROM live_nodes)")
                    ? "nodes of an older version use it. Stop them first."
                : mayMigrate ? null
                : isJournal ? "an older version of GridOps wrote it. Use that version, or start this one's service first."
                : "the database holds no journal.";
            Migrations.Apply(obstacle is null ? migrations : throw new InvalidDataException(obstacle));
        }

        turn.Execute("SELECT pg_advisory_unlock(@MigrationLock)", new { MigrationLock });
    }
}
