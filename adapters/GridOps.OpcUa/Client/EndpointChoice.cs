using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;

namespace GridOps.OpcUa.Client;

/// <summary>The endpoint that meets the options, with its certificate checked. Nothing weaker is ever taken in its place.</summary>
/// <param name="Endpoint">The one chosen.</param>
/// <param name="Offered">All that discovery listed, over a channel that anyone could have altered.</param>
/// <param name="Security">For the channel.</param>
/// <param name="Server">The checked certificate; null where nothing depends on it.</param>
internal sealed record EndpointChoice(
    EndpointDescription Endpoint,
    EndpointDescription[] Offered,
    ChannelSecurity Security,
    KeyPair? Server
)
{
    private const string DiscoveryPath = "/discovery";

    /// <summary>With the URL at which the session is to be opened.</summary>
    public required ConnectionOptions Options { get; init; }

    public static async Task<EndpointChoice> DiscoverAsync(ConnectionOptions options, CancellationToken cancellation)
    {
        var (asked, offered) = await ListAsync(options, cancellation);
        var (policy, endpoint) = Choose(options, offered);

        // The host that a server advertises is often out of reach, so only the path is followed.
        var url =
            asked == options.Url
            && IsDiscovery(asked.AbsolutePath)
            && Uri.TryCreate(endpoint.EndpointUrl, UriKind.Absolute, out var advertised)
                ? new Uri(asked.GetLeftPart(UriPartial.Authority) + advertised.AbsolutePath.TrimEnd('/'))
                : options.Url;
        try
        {
            var server = policy == SecurityPolicy.None && options.User is null ? null : new ServerCertificateCheck(options, endpoint).Run();
            var security =
                server is null || policy == SecurityPolicy.None
                    ? ChannelSecurity.None
                    : new ChannelSecurity(policy, endpoint.SecurityMode, OwnKeys(options), server);
            return new EndpointChoice(endpoint, offered, security, server) { Options = options with { Url = url } };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UaException(StatusCode.BadConfigurationError, $"Cannot use {options.Pki.Root}: {error.Message.TrimEnd('.')}", error);
        }
    }

    /// <summary>The server repeats its list inside the secure channel, which shows whether discovery was tampered with.</summary>
    public void Confirm(EndpointDescription[] repeated)
    {
        if (Security.Mode != SecurityMode.None && !Terms(Offered).SetEquals(Terms(Usable(repeated))))
        {
            throw new UaException(StatusCode.BadSecurityChecksFailed, "The endpoints that discovery listed are not the server's own");
        }
    }

    private static bool IsDiscovery(string? url) => url?.TrimEnd('/').EndsWith(DiscoveryPath, StringComparison.Ordinal) == true;

    /// <summary>A server that takes no plain channel at its own URL, as Ignition's does not, has one for discovery below it.</summary>
    private static async Task<(Uri Asked, EndpointDescription[] Offered)> ListAsync(
        ConnectionOptions options,
        CancellationToken cancellation
    )
    {
        var url = options.DiscoveryUrl ?? options.Url;
        try
        {
            return (url, await EndpointsAtAsync(options with { Url = url }, cancellation));
        }
        catch (UaException error) when (options.DiscoveryUrl is null && !IsDiscovery(url.AbsolutePath) && IsRefusalOfPlainChannel(error))
        {
            var below = new Uri(url.OriginalString.TrimEnd('/') + DiscoveryPath);
            try
            {
                return (below, await EndpointsAtAsync(options with { Url = below }, cancellation));
            }
            catch (UaException)
            {
                throw new UaException(
                    error.Status,
                    $"{error.Reason}. If it lists its endpoints elsewhere, name that with discovery_url",
                    error
                );
            }
        }
    }

    private static bool IsRefusalOfPlainChannel(UaException error) =>
        error.Status is StatusCode.BadSecurityPolicyRejected or StatusCode.BadSecurityModeRejected or StatusCode.BadSecurityChecksFailed
            or StatusCode.BadTcpEndpointUrlInvalid or StatusCode.BadServiceUnsupported;

    private static async Task<EndpointDescription[]> EndpointsAtAsync(ConnectionOptions options, CancellationToken cancellation)
    {
        await using var channel = await ClientChannel.OpenAsync(options, ChannelSecurity.None, cancellation);
        var request = new GetEndpointsRequest(options.Url.OriginalString, [], []);
        return Usable((await channel.CallAsync(request, NodeId.Null, options.Timeout, cancellation)).Endpoints);
    }

    /// <summary>One that is for discovery alone takes no session, unless the server has no other.</summary>
    private static EndpointDescription[] Usable(EndpointDescription[] endpoints)
    {
        var binary = Array.FindAll(endpoints, endpoint =>
            endpoint.TransportProfileUri is null or "" or EndpointDescription.BinaryTransport
        );
        return Array.FindAll(binary, endpoint => !IsDiscovery(endpoint.EndpointUrl)) is [_, ..] sessions ? sessions : binary;
    }

    private static HashSet<(SecurityMode, string?, UserTokenType?, string?)> Terms(EndpointDescription[] endpoints) =>
        [
            .. endpoints.SelectMany(endpoint =>
                endpoint
                    .UserIdentityTokens.DefaultIfEmpty()
                    .Select(token => (endpoint.SecurityMode, endpoint.SecurityPolicyUri, token?.TokenType, token?.SecurityPolicyUri))
            ),
        ];

    private static (SecurityPolicy, EndpointDescription) Choose(ConnectionOptions options, EndpointDescription[] offered)
    {
        var mode = options.Policy == SecurityPolicy.None ? SecurityMode.None : options.Mode;
        foreach (var policy in options.Policy is { } named ? [named] : SecurityPolicy.Secure)
        {
            if (Array.Find(offered, endpoint => endpoint.SecurityPolicyUri == policy.Uri && endpoint.SecurityMode == mode) is { } endpoint)
            {
                return (policy, endpoint);
            }
        }

        var offers = offered.Select(endpoint => Describe(endpoint.SecurityPolicyUri?.Split('#')[^1], endpoint.SecurityMode)).Distinct();
        throw new UaException(
            StatusCode.BadSecurityPolicyRejected,
            $"The server has no endpoint with {Describe(options.Policy?.Name ?? "a current policy", mode)}. It offers "
                + $"{string.Join(", ", offers.DefaultIfEmpty("nothing"))}. Weaker security must be asked for by name"
        );
    }

    private static string Describe(string? policy, SecurityMode mode) => mode == SecurityMode.None ? "none" : $"{policy} in {mode}";

    private static KeyPair OwnKeys(ConnectionOptions options)
    {
        var own = options.Pki.OwnCertificate(options.Clock);
        return own.Certificate.IsValidAt(options.Clock.GetUtcNow())
            ? new KeyPair(own.Certificate)
            : throw new UaException(
                StatusCode.BadCertificateTimeInvalid,
                $"Our own certificate is {own.Certificate.Validity()} only. Delete {own.Path} to renew it"
            );
    }
}
