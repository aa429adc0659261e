using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;

namespace GridOps.Scada;

/// <summary>From a site file's server to the options of an OPC UA client.</summary>
public static class Connections
{
    /// <summary>The server's endpoint, then its backup.</summary>
    internal static IReadOnlyList<ConnectionOptions> Of(Site site, FieldServer server)
    {
        var user = IdentityOf(server.User);
        return
        [
            .. new[] { server.Endpoint, server.Backup }
                .OfType<FieldEndpoint>()
                .Select(endpoint => Waiving(new ConnectionOptions(endpoint.Url, new PkiStore(site.PkiFolder)), server.Waivers) with
                {
                    DiscoveryUrl = endpoint == server.Endpoint ? server.DiscoveryUrl : null,
                    Policy = server.SecurityPolicy is null ? null : SecurityPolicy.Named(server.SecurityPolicy),
                    Mode = server.SignOnly ? SecurityMode.Sign : SecurityMode.SignAndEncrypt,
                    User = user,
                    CertificateHost = endpoint.CertificateHost,
                    Timeout = server.Timeout,
                }),
        ];
    }

    internal static ConnectionOptions Waiving(ConnectionOptions options, Waivers waivers) =>
        options with
        {
            AllowsUriMismatch = waivers.HasFlag(Waivers.UriMismatch),
            AllowsSha1 = waivers.HasFlag(Waivers.Sha1Certificate),
            AllowsRsa15Password = waivers.HasFlag(Waivers.Rsa15Password),
        };

    /// <exception cref="UaException">The secret is not where the user says.</exception>
    public static UserIdentity? IdentityOf(FieldUser? user) =>
        user switch
        {
            PasswordUser named => new UserNameIdentity(named.Name, PasswordOf(named)),
            CertificateUser holder => new CertificateIdentity(CertificateFiles.ReadWithKey(holder.CertificateFile, holder.KeyFile)),
            _ => null,
        };

    private static string PasswordOf(PasswordUser user)
    {
        try
        {
            return user.PasswordFile is { } path
                ? File.ReadAllText(path).TrimEnd('\r', '\n')
                : Environment.GetEnvironmentVariable(user.PasswordVariable ?? "")
                    ?? throw new IOException($"{user.PasswordVariable} is not set");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UaException(
                StatusCode.BadConfigurationError,
                $"Cannot read the password of {user.Name}: {error.Message.TrimEnd('.')}",
                error
            );
        }
    }
}
