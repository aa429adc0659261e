using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

// Discovery and secure channels: OPC 10000-4, 5.4 and 5.5.

[EncodingId(422)]
internal sealed record FindServersRequest(string? EndpointUrl, string?[] LocaleIds, string?[] ServerUris) : IRequest<FindServersResponse>;

[EncodingId(425)]
internal sealed record FindServersResponse(ApplicationDescription[] Servers);

[EncodingId(428)]
internal sealed record GetEndpointsRequest(string? EndpointUrl, string?[] LocaleIds, string?[] ProfileUris)
    : IRequest<GetEndpointsResponse>;

[EncodingId(431)]
internal sealed record GetEndpointsResponse(EndpointDescription[] Endpoints);

internal sealed record EndpointDescription(
    string? EndpointUrl,
    ApplicationDescription Server,
    byte[]? ServerCertificate,
    SecurityMode SecurityMode,
    string? SecurityPolicyUri,
    UserTokenPolicy[] UserIdentityTokens,
    string? TransportProfileUri,
    byte SecurityLevel
)
{
    public const string BinaryTransport = "http://opcfoundation.org/UA-Profile/Transport/uatcp-uasc-uabinary";
}

internal enum ApplicationType
{
    Server,
    Client,
}

internal sealed record ApplicationDescription(
    string? ApplicationUri,
    string? ProductUri,
    LocalizedText ApplicationName,
    ApplicationType ApplicationType,
    string? GatewayServerUri,
    string? DiscoveryProfileUri,
    string?[] DiscoveryUrls
);

internal enum UserTokenType
{
    Anonymous,
    UserName,
    Certificate,
}

internal sealed record UserTokenPolicy(
    string? PolicyId,
    UserTokenType TokenType,
    string? IssuedTokenType,
    string? IssuerEndpointUrl,
    string? SecurityPolicyUri
);

internal enum TokenRequestType
{
    Issue,
    Renew,
}

[EncodingId(446)]
internal sealed record OpenSecureChannelRequest(
    uint ClientProtocolVersion,
    TokenRequestType RequestType,
    SecurityMode SecurityMode,
    byte[]? ClientNonce,
    uint RequestedLifetime
) : IRequest<OpenSecureChannelResponse>;

[EncodingId(449)]
internal sealed record OpenSecureChannelResponse(uint ServerProtocolVersion, ChannelSecurityToken SecurityToken, byte[]? ServerNonce);

internal sealed record ChannelSecurityToken(uint ChannelId, uint TokenId, DateTimeOffset CreatedAt, uint RevisedLifetime);

[EncodingId(452)]
internal sealed record CloseSecureChannelRequest;
