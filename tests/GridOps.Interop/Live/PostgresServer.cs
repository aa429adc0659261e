using System.Security.Cryptography;
using Npgsql;

namespace GridOps.Interop.Live;

/// <summary>
/// A real PostgreSQL server on loopback, in a folder of its own. GridOps uses it by password, as an owner of databases and no more.
/// </summary>
internal sealed class PostgresServer : IAsyncDisposable
{
    private static readonly string Bin = Environment.GetEnvironmentVariable("GRIDOPS_POSTGRES_BIN")
        ?? (Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql") : [])
            .Select(version => Path.Combine(version, "bin"))
            .Where(bin => File.Exists(Path.Combine(bin, "initdb")))
            .Max()
        ?? throw new FileNotFoundException("Run ./test.sh, or name the folder of PostgreSQL's initdb in GRIDOPS_POSTGRES_BIN.");

    private readonly string _folder = Directory.CreateTempSubdirectory("gridops-postgres-").FullName;
    private readonly string _password;
    private int _databases;

    private PostgresServer(string password) => _password = password;

    public int Port { get; } = Loopback.FreePort();

    private string Data => Path.Combine(_folder, "data");

    private string PassFile => Path.Combine(_folder, "pgpass");

    public static async Task<PostgresServer> StartAsync()
    {
        var server = new PostgresServer(RandomNumberGenerator.GetHexString(32));
        var secret = Path.Combine(server._folder, "secret");
        await File.WriteAllTextAsync(secret, server._password);
        await File.WriteAllTextAsync(server.PassFile, $"*:*:*:*:{server._password}\n");
        await (Environment.IsPrivilegedProcess ? Programs.RunAsync("chown", "-R", "nobody", server._folder) : Task.CompletedTask);
        await RunAsync(
            "initdb",
            "-D",
            server.Data,
            "-U",
            "admin",
            "-A",
            "scram-sha-256",
            "--pwfile",
            secret,
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync"
        );
        await File.AppendAllTextAsync(
            Path.Combine(server.Data, "postgresql.conf"),
            Invariant($"listen_addresses = '127.0.0.1'\nport = {server.Port}\nunix_socket_directories = ''\nfsync = off\n")
        );
        await server.ResumeAsync();
        await server.ExecuteAsync("postgres", $"CREATE ROLE gridops LOGIN PASSWORD '{server._password}'");
        return server;
    }

    /// <summary>Starts a copy of this one as it is now, in recovery until it is promoted.</summary>
    public async Task<PostgresServer> StartStandbyAsync()
    {
        var standby = new PostgresServer(_password);
        await RunAsync("pg_ctl", "stop", "-D", Data, "-m", "fast");
        await Programs.RunAsync("cp", "-a", $"{_folder}/.", standby._folder);
        await Programs.RunAsync("cp", "-p", Path.Combine(Data, "PG_VERSION"), Path.Combine(standby.Data, "standby.signal"));
        await File.AppendAllTextAsync(Path.Combine(standby.Data, "postgresql.conf"), Invariant($"port = {standby.Port}\n"));
        await Task.WhenAll(ResumeAsync(), standby.ResumeAsync());
        return standby;
    }

    public Task PromoteAsync() => RunAsync("pg_ctl", "promote", "-D", Data);

    /// <summary>Returns its name.</summary>
    public async Task<string> CreateDatabaseAsync()
    {
        var name = Invariant($"site{Interlocked.Increment(ref _databases)}");
        await ExecuteAsync("postgres", $"CREATE DATABASE {name} OWNER gridops");
        return name;
    }

    /// <summary>With a port, by way of whatever listens there.</summary>
    public string UrlOf(string database, int? port = null) =>
        Invariant($"postgresql://gridops@127.0.0.1:{port ?? Port}/{database}?passfile={Uri.EscapeDataString(PassFile)}");

    /// <summary>As the server's administrator.</summary>
    public NpgsqlConnection Connect(string database) =>
        new(
            Invariant(
                $"Host=127.0.0.1;Port={Port};Username=admin;Password={_password};Database={database};Pooling=false;GSS Encryption Mode=Disable"
            )
        );

    /// <summary>With no warning to anyone, as in a crash.</summary>
    public Task CrashAsync() => RunAsync("pg_ctl", "stop", "-D", Data, "-m", "immediate");

    public Task ResumeAsync() => RunAsync("pg_ctl", "start", "-D", Data, "-l", Path.Combine(_folder, "log"));

    public async ValueTask DisposeAsync()
    {
        await CrashAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Directory.Delete(_folder, recursive: true);
    }

    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static Task<string> RunAsync(string program, params string[] args) =>
        Environment.IsPrivilegedProcess
            ? Programs.RunAsync("setpriv", ["--reuid=nobody", "--regid=nogroup", "--clear-groups", Path.Combine(Bin, program), .. args])
            : Programs.RunAsync(Path.Combine(Bin, program), args);

    private async Task ExecuteAsync(string database, string sql)
    {
        await using var connection = Connect(database);
        await Dapper.SqlMapper.ExecuteAsync(connection, sql);
    }
}
