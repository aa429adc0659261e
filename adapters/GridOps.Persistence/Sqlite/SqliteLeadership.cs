using Dapper;
using GridOps.Domain.Sites;
using GridOps.Operations.Cluster;
using GridOps.Operations.Ports;

namespace GridOps.Persistence.Sqlite;

/// <summary>The one process that has the file leads whenever it can write to it.</summary>
internal sealed class SqliteLeadership(Database database) : ILeadership
{
    /// <summary>Enough for a plan and its input, so that a disk that is all but full does not count as mended.</summary>
    private const int RoomBytes = 2 << 20;

    public bool IsShared => false;

    public async Task<Lease?> TryLeadAsync()
    {
        database.Under(null);
        await database.UseAsync(db => db.ExecuteAsync("UPDATE leadership SET probe = zeroblob(@RoomBytes)", new { RoomBytes }));
        var number = await database.WriteAsAnyoneAsync(db =>
            db.ExecuteScalarAsync<long>(
                "UPDATE leadership SET number = max(number + 1, @least), probe = NULL RETURNING number",
                new { least = Lease.LeastNumber(TimeProvider.System.GetUtcNow()) }
            )
        );
        return database.Under(new Lease(number));
    }

    public Task RenewAsync(Lease lease) => Task.CompletedTask;

    public Task ResignAsync(Lease lease) => Task.CompletedTask;

    public Task<IReadOnlyList<Member>> CheckInAsync(Member self, Site site) => Task.FromResult<IReadOnlyList<Member>>([self]);

    public Task LeaveAsync() => Task.CompletedTask;
}
