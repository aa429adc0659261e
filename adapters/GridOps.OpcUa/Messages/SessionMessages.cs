using GridOps.OpcUa.Binary;

namespace GridOps.OpcUa.Messages;

// Sessions and user identities: OPC 10000-4, 5.6 and 7.41.

[EncodingId(461)]
internal sealed record CreateSessionRequest(
    ApplicationDescription ClientDescription,
    string? ServerUri,
    string? EndpointUrl,
    string? SessionName,
    byte[]? ClientNonce,
    byte[]? ClientCertificate,
    double RequestedSessionTimeout,
    uint MaxResponseMessageSize
) : IRequest<CreateSessionResponse>;

[EncodingId(464)]
internal sealed record CreateSessionResponse(
    NodeId SessionId,
    NodeId AuthenticationToken,
    double RevisedSessionTimeout,
    byte[]? ServerNonce,
    byte[]? ServerCertificate,
    EndpointDescription[] ServerEndpoints,
    SignedSoftwareCertificate[] ServerSoftwareCertificates,
    SignatureData ServerSignature,
    uint MaxRequestMessageSize
);

internal sealed record SignatureData(string? Algorithm, byte[]? Signature)
{
    public static SignatureData None { get; } = new(null, null);
}

internal sealed record SignedSoftwareCertificate(byte[]? CertificateData, byte[]? Signature);

[EncodingId(467)]
internal sealed record ActivateSessionRequest(
    SignatureData ClientSignature,
    SignedSoftwareCertificate[] ClientSoftwareCertificates,
    string?[] LocaleIds,
    ExtensionObject UserIdentityToken,
    SignatureData UserTokenSignature
) : IRequest<ActivateSessionResponse>;

[EncodingId(470)]
internal sealed record ActivateSessionResponse(byte[]? ServerNonce, StatusCode[] Results, DiagnosticInfo[] DiagnosticInfos);

[EncodingId(473)]
internal sealed record CloseSessionRequest(bool DeleteSubscriptions) : IRequest<CloseSessionResponse>;

[EncodingId(476)]
internal sealed record CloseSessionResponse;

[EncodingId(321)]
internal sealed record AnonymousIdentityToken(string? PolicyId);

[EncodingId(324)]
internal sealed record UserNameIdentityToken(string? PolicyId, string? UserName, byte[]? Password, string? EncryptionAlgorithm);

[EncodingId(327)]
internal sealed record X509IdentityToken(string? PolicyId, byte[]? CertificateData);
