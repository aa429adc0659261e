using System.Net;
using System.Security.Cryptography.X509Certificates;
using GridOps.Operations.Ports;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GridOps.Api;

/// <summary>Where to listen, and what studies need. Port 0 takes any free one.</summary>
public sealed record ApiSettings
{
    public required IPEndPoint Grpc { get; init; }

    /// <summary>For JSON and pages. Without TLS, one port cannot serve both HTTP/1.1 and HTTP/2.</summary>
    public required IPEndPoint Web { get; init; }

    /// <summary>The server's own with its key, and then its issuers. Empty for no TLS, which is for loopback alone.</summary>
    public X509Certificate2Collection Certificates { get; init; } = [];

    public required ICaseReader Cases { get; init; }

    public required IReportWriter Reports { get; init; }

    /// <summary>An empty one that is gone once it is disposed.</summary>
    public required Func<IJournal> NewScratchJournal { get; init; }

    /// <summary>Null where studies are all done by this node.</summary>
    public IJobs? Jobs { get; init; }

    /// <summary>Adds endpoints, which pass the same gate as all others.</summary>
    public Action<IEndpointRouteBuilder>? MapPages { get; init; }

    /// <summary>Writes the body of the 401 that a browser gets.</summary>
    public RequestDelegate? SignInPage { get; init; }
}
