using System.Net;
using System.Text.RegularExpressions;
using System.Web;
using Npgsql;

namespace GridOps.Persistence.Postgres;

/// <summary>
/// A database's URL, in the form that <c>psql</c> takes. The password comes from PGPASSWORD or a password file, as it does there.
/// </summary>
internal static partial class PostgresAddress
{
    private const string Example = "postgresql://gridops@db.local:5432/gridops";

    private static readonly string[] Keys = ["host", "passfile", "sslmode", "sslrootcert", "sslcert", "sslkey", "target_session_attrs"];

    /// <exception cref="FormatException">With a message that repeats nothing of the URL, which may hold a password.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        // A list of hosts is not a URL's authority, so the rest is read with one host in its place.
        var list = HostList().Match(text).Groups["hosts"];
        text = list.Success ? text.Remove(list.Index, list.Length).Insert(list.Index, "hosts") : text;
        if (
            !Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "postgresql" or "postgres", AbsolutePath.Length: > 1, Fragment: "", Port: not 0 }
        )
        {
            throw new FormatException($"must be a file, or a URL with a host and a database, such as {Example}");
        }

        var query = HttpUtility.ParseQueryString(url.Query);
        if (url.UserInfo.Contains(':') || query["password"] is not null)
        {
            throw new FormatException("must hold no password. Set PGPASSWORD, or name a password file with ?passfile=");
        }

        if (query["target_session_attrs"] is not (null or "primary" or "read-write"))
        {
            throw new FormatException("has a target_session_attrs other than primary or read-write. GridOps always looks for the primary");
        }

        var host = query["host"] ?? (list.Success ? list.Value : url.IdnHost);
        var isLocal = host.Contains(',') ? host.Split(',').Select(NameIn).ToList().TrueForAll(IsLocal) : IsLocal(host);
        return host == "" || query.AllKeys.Any(key => !Keys.Contains(key))
            ? throw new FormatException($"needs a host, and takes only the options {string.Join(", ", Keys)}")
            : new()
            {
                Host = host,
                TargetSessionAttributes = host.Contains(',') ? "primary" : null,
                HostRecheckSeconds = 1,
                Port = url.Port < 0 ? NpgsqlConnection.DefaultPort : url.Port,
                Database = Uri.UnescapeDataString(url.AbsolutePath[1..]),
                Username = url.UserInfo == "" ? null : Uri.UnescapeDataString(url.UserInfo),
                Passfile = query["passfile"],
                SslMode = SslModeOf(query["sslmode"] ?? (isLocal ? "disable" : "verify-full")),
                RootCertificate = query["sslrootcert"],
                SslCertificate = query["sslcert"],
                SslKey = query["sslkey"],
                GssEncryptionMode = GssEncryptionMode.Disable,
            };
    }

    private static bool IsLocal(string host) =>
        host.StartsWith('/') || host == "localhost" || (IPAddress.TryParse(host, out var ip) && IPAddress.IsLoopback(ip));

    /// <summary>Of one entry of a list, without its port.</summary>
    private static string NameIn(string entry) =>
        entry.StartsWith('/') ? entry
        : Uri.TryCreate($"postgresql://{entry}", UriKind.Absolute, out var url)
        && url is { Host: not "", UserInfo: "", PathAndQuery: "/", Port: not 0 }
            ? url.IdnHost
        : throw new FormatException("has a list of hosts with an entry that is not HOST or HOST:PORT");

    [GeneratedRegex("^[a-z]+://([^/?#]*@)?(?<hosts>[^/?#@]*,[^/?#@]*)/")]
    private static partial Regex HostList();

    private static SslMode SslModeOf(string word) =>
        word switch
        {
            "disable" => SslMode.Disable,
            "require" => SslMode.Require,
            "verify-ca" => SslMode.VerifyCA,
            "verify-full" => SslMode.VerifyFull,
            _ => throw new FormatException("has an sslmode other than disable, require, verify-ca or verify-full"),
        };
}
