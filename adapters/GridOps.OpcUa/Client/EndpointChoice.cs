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
    public static async Task<EndpointChoice> DiscoverAsync(ConnectionOptions options, CancellationToken cancellation)
    {
        EndpointDescription[] offered;
        await using (var channel = await ClientChannel.OpenAsync(options, ChannelSecurity.None, cancellation))
        {
            var request = new GetEndpointsRequest(options.Url.OriginalString, [], []);
            offered = Usable((await channel.CallAsync(request, NodeId.Null, options.Timeout, cancellation)).Endpoints);
        }

        var (policy, endpoint) = Choose(options, offered);
        try
        {
            var server = policy == SecurityPolicy.None && options.User is null ? null : new ServerCertificateCheck(options, endpoint).Run();
            var security =
                server is null || policy == SecurityPolicy.None
                    ? ChannelSecurity.None
                    : new ChannelSecurity(policy, endpoint.SecurityMode, OwnKeys(options), server);
            return new EndpointChoice(endpoint, offered, security, server);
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

    private static EndpointDescription[] Usable(EndpointDescription[] endpoints) =>
        Array.FindAll(endpoints, endpoint => endpoint.TransportProfileUri is null or "" or EndpointDescription.BinaryTransport);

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
