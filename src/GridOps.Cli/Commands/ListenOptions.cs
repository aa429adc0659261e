using System.CommandLine;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GridOps.Api;
using GridOps.Dashboard;
using GridOps.Files.Cases;
using GridOps.Files.Reports;
using GridOps.Persistence;

namespace GridOps.Cli.Commands;

/// <summary>Where and how <c>serve</c> and <c>demo</c> listen.</summary>
internal sealed class ListenOptions(string usual)
{
    private readonly Option<string> _grpc = new("--listen")
    {
        Description = "The address and port for gRPC. Port 0 takes any free one. Beyond loopback it needs TLS.",
        HelpName = "ADDRESS:PORT",
        DefaultValueFactory = _ => usual,
    };

    private readonly Option<string> _web = new("--web")
    {
        Description = "The same for the page and JSON. Default: the next port.",
        HelpName = "ADDRESS:PORT",
    };

    private readonly Option<string> _certificate = new("--tls-certificate")
    {
        Description = "The server's certificate in PEM, followed by its issuers.",
        HelpName = "FILE",
    };

    private readonly Option<string> _key = new("--tls-key") { Description = "Its private key in PEM, not encrypted.", HelpName = "FILE" };

    public static ApiSettings Settings(IPEndPoint grpc, IPEndPoint web) =>
        new()
        {
            Grpc = grpc,
            Web = web,
            Cases = new CaseReader(),
            Reports = new ReportWriter(),
            NewScratchJournal = SqlJournal.Scratch,
            MapPages = Pages.Map,
            SignInPage = Pages.SignInAsync,
        };

    public static IPEndPoint AddressOf(Option option, string given) =>
        given.Contains(':') && IPEndPoint.TryParse(given.Replace("localhost", "127.0.0.1"), out var endpoint)
            ? endpoint
            : throw new UsageException($"{option.Name}: '{given}' is not an address and port, such as 127.0.0.1:50051.");

    public Command AddTo(Command command)
    {
        Array.ForEach<Option>([_grpc, _web, _certificate, _key], command.Add);
        return command;
    }

    public ApiSettings Read(ParseResult args)
    {
        var certificates = Certificates(args.GetValue(_certificate), args.GetValue(_key));
        var grpc = Endpoint(_grpc, args.GetRequiredValue(_grpc));
        var web = args.GetValue(_web) is { } text
            ? Endpoint(_web, text)
            : new IPEndPoint(grpc.Address, grpc.Port is 0 or IPEndPoint.MaxPort ? 0 : grpc.Port + 1);
        return Settings(grpc, web) with { Certificates = certificates };

        IPEndPoint Endpoint(Option option, string given) =>
            AddressOf(option, given) is var endpoint && (IPAddress.IsLoopback(endpoint.Address) || certificates.Count > 0)
                ? endpoint
                : throw new UsageException($"{option.Name}: listening beyond loopback needs TLS. Give --tls-certificate and --tls-key.");
    }

    private static X509Certificate2Collection Certificates(string? certificate, string? key)
    {
        if (certificate is null || key is null)
        {
            return (certificate ?? key) is null ? [] : throw new UsageException("--tls-certificate and --tls-key go together.");
        }

        try
        {
            // Windows serves TLS only with a key that has been through PKCS #12.
            using var own = X509Certificate2.CreateFromPemFile(certificate, key);
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(certificate);
            chain[0] = X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), null);
            return chain;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new UsageException(
                $"--tls-certificate and --tls-key: {certificate} and {key} are not a certificate and its key in PEM. {error.Message}"
            );
        }
    }
}
