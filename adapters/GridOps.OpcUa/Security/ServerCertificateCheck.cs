using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GridOps.OpcUa.Messages;

namespace GridOps.OpcUa.Security;

/// <summary>The steps of OPC 10000-4, 6.1.3, which decide whether a server is who it says it is.</summary>
internal sealed class ServerCertificateCheck(ConnectionOptions options, EndpointDescription endpoint)
{
    public KeyPair Run()
    {
        try
        {
            var presented = CertificateFiles.SplitChain(endpoint.ServerCertificate ?? []);
            var server = new KeyPair(presented[0]);
            options.TrustServer?.Invoke(options.Pki.Trust(server.Certificate));
            var check = new ChainCheck(options.Pki, options.Clock.GetUtcNow(), "server") { AllowsSha1 = options.AllowsSha1 };
            check.Run(presented);
            CheckNames(server.Certificate);
            check.CheckUsage(server.Certificate, ApplicationCertificate.ServerAuthentication);
            return server;
        }
        catch (Exception error) when (error is CryptographicException or AsnContentException)
        {
            throw new UaException(StatusCode.BadCertificateInvalid, "The server's certificate is missing or cannot be read", error);
        }
    }

    private void CheckNames(X509Certificate2 server)
    {
        ChainCheck.Require(
            options.AllowsUriMismatch || server.ApplicationUris().Contains(endpoint.Server.ApplicationUri ?? ""),
            StatusCode.BadCertificateUriInvalid,
            $"The server calls itself {endpoint.Server.ApplicationUri}, "
                + $"but its certificate is for {string.Join(", ", server.ApplicationUris())}"
                + ". If this is the right server, allow uri_mismatch"
        );

        var host = options.CertificateHost ?? options.Url.IdnHost;
        ChainCheck.Require(
            options.CertificateHost == "*" || server.Hosts().Contains(host, StringComparer.OrdinalIgnoreCase),
            StatusCode.BadCertificateHostNameInvalid,
            $"The server's certificate is for [{string.Join(", ", server.Hosts())}], not {host}. If this is the right server, name one "
                + "of those, or *, with certificate_host in the site file, or with --certificate-host"
        );
    }
}
