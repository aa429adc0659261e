using System.Web;
using Npgsql;

namespace GridOps.Persistence.Postgres;

/// <summary>A database's URL, in the form that <c>psql</c> takes. The password comes from PGPASSWORD or a password file, as it does there.</summary>
internal static class PostgresAddress
{
    private const string Example = "postgresql://gridops@db.local:5432/gridops";

    private static readonly string[] Keys = ["host", "passfile", "sslmode", "sslrootcert", "sslcert", "sslkey"];

    /// <exception cref="FormatException">With a message that repeats nothing of the URL, which may hold a password.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        if (
            !Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "postgresql" or "postgres", AbsolutePath.Length: > 1, Fragment: "", Port: not 0 }
        )
        {
            throw new FormatException($"must be a file, or a URL with one host and a database, such as {Example}");
        }

        var query = HttpUtility.ParseQueryString(url.Query);
        if (url.UserInfo.Contains(':') || query["password"] is not null)
        {
            throw new FormatException("must hold no password. Set PGPASSWORD, or name a password file with ?passfile=");
        }

        var host = query["host"] ?? url.IdnHost;
        var isLocal =
            host.StartsWith('/')
            || host == "localhost"
            || (System.Net.IPAddress.TryParse(host, out var ip) && System.Net.IPAddress.IsLoopback(ip));
        return host == "" || query.AllKeys.Any(key => !Keys.Contains(key))
            ? throw new FormatException($"needs a host, and takes only the options {string.Join(", ", Keys)}")
            : new()
            {
                Host = host,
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
