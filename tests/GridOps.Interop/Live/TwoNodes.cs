using Dapper;

namespace GridOps.Interop.Live;

/// <summary>One node's process, and its cables to the database and the plant.</summary>
internal sealed class Machine(Cable database, Cable plant, string sitePath, string[] options) : IDisposable
{
    public Cable Database => database;

    public Cable Plant => plant;

    public string SitePath => sitePath;

    public ServeProcess Process { get; private set; } = null!;

    public async Task StartAsync(LiveSite site) => Process = await site.LaunchFrom(sitePath, options).ReadyAsync();

    /// <summary>The leader's number, if this node sees two alive and is the one asked about.</summary>
    public async Task<long?> LeadershipAsync(bool ofItself) =>
        (await new V1.NodeService.NodeServiceClient(Process.Channel).ListNodesAsync(new())).Nodes.Where(node => node.Alive).ToList()
            is [_, _] nodes
            ? nodes.Single(node => node.Answering == ofItself).Leadership
            : null;

    public void Dispose()
    {
        database.Dispose();
        plant.Dispose();
    }
}

/// <summary>Two real nodes on one PostgreSQL database, and what can befall them. Each mishap returns how long the plant had no leader.</summary>
internal sealed class TwoNodes(PostgresServer postgres, LiveSite site, Machine[] machines) : IAsyncDisposable
{
    public PostgresServer Postgres => postgres;

    public LiveSite Site => site;

    public Machine Leader { get; private set; } = machines[0];

    public Machine Standby => machines.Single(each => each != Leader);

    /// <summary>Of the journal.</summary>
    public string Database { get; private init; } = "";

    public static async Task<TwoNodes> StartAsync(params string[] options)
    {
        var postgres = await PostgresServer.StartAsync();
        var database = await postgres.CreateDatabaseAsync();
        var site = await LiveSite.CreateAsync(postgres.UrlOf(database));
        var nodes = new TwoNodes(postgres, site, [Build("a.yaml"), Build("b.yaml")]) { Database = database };
        try
        {
            await Task.WhenAll(nodes.Leader.StartAsync(site), nodes.Standby.StartAsync(site));
            await nodes.SettleAsync();
            return nodes;
        }
        catch
        {
            await nodes.DisposeAsync();
            throw;
        }

        Machine Build(string name)
        {
            var (toDatabase, toPlant, path) = (new Cable(postgres.Port), new Cable(site.PlantPort), Path.Combine(site.Folder, name));
            var text = File.ReadAllText(site.SitePath).Replace(postgres.UrlOf(database), postgres.UrlOf(database, toDatabase.Port));
            File.WriteAllText(
                path,
                text.Replace(Invariant($"tcp://127.0.0.1:{site.PlantPort}"), Invariant($"tcp://127.0.0.1:{toPlant.Port}"))
            );
            var listen = Invariant($"127.0.0.1:{Loopback.FreePort()}");
            return new Machine(
                toDatabase,
                toPlant,
                path,
                ["--listen", listen, "--web", Invariant($"127.0.0.1:{Loopback.FreePort()}"), .. options]
            );
        }
    }

    public Task<TimeSpan> KillAsync() => SufferAsync(leader => leader.Process.KillAsync(), leader => leader.StartAsync(site));

    public Task<TimeSpan> TerminateAsync() =>
        SufferAsync(
            leader => leader.Process.SignalAsync("TERM"),
            async leader =>
                await (
                    await leader.Process.ExitAsync() == 0
                        ? leader.StartAsync(site)
                        : throw new InvalidOperationException("The stop was not clean.")
                )
        );

    /// <summary>Its last write is held on the wire, and reaches the plant after those of its successor.</summary>
    public async Task<TimeSpan> FreezeAsync()
    {
        Leader.Plant.IsCut = true;
        await Task.Delay(TimeSpan.FromSeconds(1));
        return await SufferAsync(
            leader => leader.Process.SignalAsync("STOP"),
            leader =>
            {
                leader.Plant.IsCut = false;
                return leader.Process.SignalAsync("CONT");
            }
        );
    }

    /// <param name="meanwhile">With the node that is cut off, once the other has taken over.</param>
    public Task<TimeSpan> CutDatabaseLinkAsync(Func<Machine, Task>? meanwhile = null) =>
        SufferAsync(
            leader => Task.FromResult(leader.Database.IsCut = true),
            async leader =>
            {
                await (meanwhile?.Invoke(leader) ?? Task.CompletedTask);
                leader.Database.IsCut = false;
            }
        );

    public Task<TimeSpan> CutPlantLinkAsync() =>
        SufferAsync(leader => Task.FromResult(leader.Plant.IsCut = true), leader => Task.FromResult(leader.Plant.IsCut = false));

    /// <summary>The database takes the leader's renewals, and none of its runs.</summary>
    public async Task<TimeSpan> RefuseRecordsAsync()
    {
        await using var db = postgres.Connect(Database);
        var holder = await db.ExecuteScalarAsync<string>("SELECT holder FROM leadership");
        return await SufferAsync(
            _ =>
                db.ExecuteAsync(
                    $"""
                    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''refused''; END';
                    CREATE TRIGGER refuse BEFORE INSERT ON runs WHEN (current_setting('application_name') = '{holder}') EXECUTE FUNCTION refuse()
                    """
                ),
            _ => db.ExecuteAsync("DROP FUNCTION refuse CASCADE")
        );
    }

    /// <summary>The time is from when the database is started again.</summary>
    public async Task<TimeSpan> RestartDatabaseAsync(Func<Task>? meanwhile = null)
    {
        await postgres.CrashAsync();
        await (meanwhile?.Invoke() ?? Task.Delay(TimeSpan.FromSeconds(1)));
        return await SufferAsync(_ => postgres.ResumeAsync(), _ => Task.CompletedTask);
    }

    public async ValueTask DisposeAsync()
    {
        await site.DisposeAsync();
        Array.ForEach(machines, machine => machine.Dispose());
        await postgres.DisposeAsync();
    }

    private async Task<TimeSpan> SufferAsync(Func<Machine, Task> harm, Func<Machine, Task> mend)
    {
        var (before, began) = (site.Leadership, TimeProvider.System.GetTimestamp());
        await harm(Leader);
        var first = await site.SuccessorAsync(before);
        await mend(Leader);
        await SettleAsync();
        return TimeProvider.System.GetElapsedTime(began, first.At);
    }

    /// <summary>Until both are ready, and agree on the leader that the plant hears from.</summary>
    private Task SettleAsync() =>
        Programs.UntilAsync(
            async () =>
            {
                Leader = await machines[0].LeadershipAsync(ofItself: true) > 0 ? machines[0] : machines[1];
                return site.Leadership is > 0 and var number
                    && await Leader.LeadershipAsync(ofItself: true) == number
                    && await Standby.LeadershipAsync(ofItself: false) == number
                    && await Leader.Process.IsReadyAsync()
                    && await Standby.Process.IsReadyAsync();
            },
            "one node leads and the other stands by"
        );
}
