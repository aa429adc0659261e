using System.Data.Common;
using Dapper;
using GridOps.Operations.Cluster;
using GridOps.Operations.Ports;

namespace GridOps.Persistence;

/// <summary>
/// A database at the current version. A fault of the disk, the link or the server comes out as a <see cref="JournalException"/>.
/// </summary>
internal abstract class Database : IDisposable
{
    private volatile Lease? _lease;
    private volatile bool _needsLease;

    /// <summary>For messages. It holds no secret.</summary>
    public abstract string Name { get; }

    public abstract ILeadership Leadership { get; }

    /// <summary>From the first call on, <see cref="WriteAsync"/> needs a lease.</summary>
    public Lease? Under(Lease? lease)
    {
        (_lease, _needsLease) = (lease, true);
        return lease;
    }

    /// <summary>One transaction of the leader's. A failure ends the lease, since it may not be known whether the work was stored.</summary>
    public async Task<T> WriteAsync<T>(Func<DbConnection, Task<T>> work)
    {
        var lease = _lease;
        try
        {
            return await WriteAsAnyoneAsync(async db =>
                !_needsLease || (lease is { IsHeld: true } && await LockLeaseAsync(db, lease.Number))
                    ? await work(db)
                    : throw new JournalException(lease?.Ended is { IsCompleted: true } ended ? await ended : "this node does not lead")
            );
        }
        catch (JournalException error)
        {
            lease?.End(error.Message);
            throw;
        }
    }

    /// <summary>One transaction that any process may make.</summary>
    public Task<T> WriteAsAnyoneAsync<T>(Func<DbConnection, Task<T>> work) =>
        UseAsync(async db =>
        {
            await using var transaction = await db.BeginTransactionAsync();
            var result = await work(db);
            await transaction.CommitAsync();
            return result;
        });

    public Task<List<T>> QueryAsync<T>(string sql, object? parameters) =>
        UseAsync(async db => (await db.QueryAsync<T>(sql, parameters)).AsList());

    /// <summary>The same for one that may read much.</summary>
    public Task<List<T>> SearchAsync<T>(string sql, object? parameters) =>
        ReadAsync(async db => (await db.QueryAsync<T>(sql, parameters)).AsList());

    /// <summary>For a query whose one column is JSON.</summary>
    public async Task<List<T>> RecordsAsync<T>(string sql, object? parameters)
        where T : class => (await QueryAsync<string>(sql, parameters)).ConvertAll(json => StoredForm.FromJson<T>(json));

    /// <summary>Lends a connection, with no transaction.</summary>
    public abstract Task<T> UseAsync<T>(Func<DbConnection, Task<T>> work);

    /// <summary>The same for a long read, which no write waits for.</summary>
    public virtual Task<T> ReadAsync<T>(Func<DbConnection, Task<T>> work) => UseAsync(work);

    public abstract void Dispose();

    /// <summary>Whether no one has taken over. No one can from then until the transaction ends.</summary>
    protected abstract Task<bool> LockLeaseAsync(DbConnection db, long number);
}
