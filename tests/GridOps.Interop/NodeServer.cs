using System.Security.Cryptography.X509Certificates;
using System.Text.Json;

namespace GridOps.Interop;

/// <summary>See the type of the same name in tests/node/opcua-server.js.</summary>
internal sealed record ServerVariable(
    string Id,
    string Type,
    object Value,
    bool Writable = false,
    string? Drives = null,
    bool Derived = false
);

internal sealed record ServerSettings(params IReadOnlyList<ServerVariable> Variables)
{
    public IReadOnlyList<string> Policies { get; init; } = ["None", "Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"];

    public string ApplicationUri { get; init; } = Certificates.ServerUri;

    public string AdvertisedHost { get; init; } = "127.0.0.1";

    public bool TrustsClients { get; init; } = true;

    /// <summary>Shifts the index of the plant's namespace.</summary>
    public int NamespacesBefore { get; init; }

    /// <summary>Operations in one read, write or call to monitor. Zero is no limit, here and below.</summary>
    public int OperationLimit { get; init; }

    public bool HidesLimits { get; init; }

    /// <summary>With the smallest chunks that the standard allows.</summary>
    public int MaxMessageSize { get; init; }

    public int ReferencesPerBrowse { get; init; }

    public int Port { get; init; }

    public string Folder { get; init; } = "";
}

/// <summary>A node-opcua server on loopback.</summary>
internal sealed class NodeServer : IAsyncDisposable
{
    public const string User = "operator";
    public const string Password = "pässword-4711";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("gridops-peer-");
    private NodePeer? _peer;

    private NodeServer(X509Certificate2 certificate, X509Certificate2[] issuers)
    {
        Certificate = certificate;
        File.WriteAllLines(
            Path.Combine(_folder.FullName, "certificate.pem"),
            issuers.Prepend(certificate).Select(each => each.ExportCertificatePem())
        );
        File.WriteAllText(Path.Combine(_folder.FullName, "key.pem"), certificate.GetRSAPrivateKey()!.ExportPkcs8PrivateKeyPem());
    }

    public X509Certificate2 Certificate { get; }

    public int Port { get; } = Loopback.FreePort();

    public Uri Url => Loopback.OpcUrl(Port);

    /// <summary>A variable's node id, by the URI of its namespace.</summary>
    public static string NodeOf(string id) => $"nsu=urn:test:plant;{id}";

    /// <param name="settings">What it serves, and how.</param>
    /// <param name="certificate">With its key. A self-signed one for 127.0.0.1 where it is left out.</param>
    /// <param name="issuers">Sent along with it.</param>
    public static async Task<NodeServer> StartAsync(
        ServerSettings settings,
        X509Certificate2? certificate = null,
        params X509Certificate2[] issuers
    )
    {
        var server = new NodeServer(certificate ?? Certificates.Application(), issuers);
        try
        {
            await server.RestartAsync(settings);
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <summary>A new process, at the same address and with the same certificate.</summary>
    public async Task RestartAsync(ServerSettings settings)
    {
        await KillAsync();
        _peer = new NodePeer("opcua-server.js");
        await AskAsync("start", settings with { Port = Port, Folder = _folder.FullName });
    }

    public ValueTask KillAsync() => Interlocked.Exchange(ref _peer, null)?.DisposeAsync() ?? ValueTask.CompletedTask;

    public Task<JsonElement> AskAsync(string name, object? args = null) => _peer!.AskAsync(name, args);

    public Task SetAsync(string id, object value, string status = "Good") =>
        AskAsync(
            "set",
            new
            {
                id,
                value,
                status,
            }
        );

    public async Task<(int Open, int Created)> SessionsAsync()
    {
        var sessions = await AskAsync("sessions");
        return (sessions.GetProperty("open").GetInt32(), sessions.GetProperty("created").GetInt32());
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _folder.Delete(recursive: true);
    }
}
