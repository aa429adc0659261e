using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.Scada;

namespace GridOps.Cli.Commands;

/// <summary>The address and options with which the <c>opcua</c> commands connect.</summary>
internal sealed class ClientOptions
{
    private const string PasswordVariable = "GRIDOPS_OPCUA_PASSWORD";

    private readonly Argument<string> _url = new("URL") { Description = "Such as opc.tcp://plc.local:4840." };
    private readonly Option<string> _pki = PkiOption();
    private readonly Option<bool> _signOnly = new("--sign-only") { Description = "Sign messages without encrypting them." };
    private readonly Option<bool> _trust = new("--trust-server") { Description = "Trust the certificate that the server presents." };
    private readonly Option<string> _security = Text(
        "--security",
        "none|POLICY",
        $"none, or one of {string.Join(", ", SecurityPolicy.Secure)}. Default: the strongest encrypted endpoint."
    );

    private readonly Option<string> _host = Text(
        "--certificate-host",
        "NAME",
        "A name in the server's certificate to accept in place of the URL's."
    );
    private readonly Option<string> _user = Text("--user", "NAME", $"A user name. Its password is taken from {PasswordVariable}.");
    private readonly Option<string> _passwordFile = Text("--password-file", "FILE", "Take the password from this file.");
    private readonly Option<string> _certificate = Text("--user-certificate", "FILE", "A user's certificate, DER or PEM.");
    private readonly Option<string> _key = Text("--user-key", "FILE", "Its private key, PEM.");

    private readonly Option<string> _discovery = Text(
        "--discovery-url",
        "URL",
        "Where the server lists its endpoints, if not at its own URL."
    );
    private readonly Option<string[]> _allow = new("--allow")
    {
        Description = $"Waive one of {WaiverNames.All}. May be repeated.",
        HelpName = "CHECK",
    };

    public static Option<string> PkiOption() =>
        new("--pki")
        {
            Description = "The folder of certificates.",
            HelpName = "DIR",
            DefaultValueFactory = _ => "pki",
        };

    public static PkiStore Store(string folder) =>
        folder == "" || File.Exists(folder) ? throw new UsageException("--pki: must be a folder.") : new PkiStore(folder);

    public Command AddTo(Command command)
    {
        command.Arguments.Insert(0, _url);
        Array.ForEach<Option>(
            [_security, _signOnly, _pki, _trust, _host, _user, _passwordFile, _certificate, _key, _discovery, _allow],
            command.Add
        );
        return command;
    }

    /// <summary>Connects, does the work, and closes the session.</summary>
    public async Task<T> UsingAsync<T>(ParseResult args, Terminal terminal, Func<UaClient, Task<T>> work, CancellationToken cancellation)
    {
        var options = Read(args, terminal);
        await using var client = new UaClient(options);
        try
        {
            await client.ConnectAsync(resume: false, cancellation);
            return await work(client);
        }
        catch (UaException error) when (error.Status != StatusCode.BadConfigurationError)
        {
            throw new IOException($"{options.Url.OriginalString}: {error.Message}", error);
        }
    }

    private static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    private static Uri UrlOf(string? text, string name) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Scheme: ConnectionOptions.Scheme, Host: not "", UserInfo: "" }
            ? url
            : throw new UsageException($"{name}: must be an address such as opc.tcp://plc.local:4840, with no user or password in it.");

    private ConnectionOptions Read(ParseResult args, Terminal terminal)
    {
        var waivers = (args.GetValue(_allow) ?? []).Aggregate(Waivers.None, (all, word) =>
            all | (WaiverNames.Parse(word) ?? throw new UsageException($"--allow: must be one of {WaiverNames.All}."))
        );
        return Connections.Waiving(
            new ConnectionOptions(UrlOf(args.GetValue(_url), "URL"), Store(args.GetRequiredValue(_pki))),
            waivers
        ) with
        {
            DiscoveryUrl = args.GetValue(_discovery) is { } discovery ? UrlOf(discovery, _discovery.Name) : null,
            Policy = args.GetValue(_security) is not { } name
                ? null
                : SecurityPolicy.Named(name)
                    ?? throw new UsageException($"--security: must be none, or one of {string.Join(", ", SecurityPolicy.Secure)}."),
            Mode = args.GetValue(_signOnly) ? SecurityMode.Sign : SecurityMode.SignAndEncrypt,
            CertificateHost = args.GetValue(_host),
            User = Connections.IdentityOf(UserOf(args)),
            TrustServer = args.GetValue(_trust) ? trusted => terminal.Note(CertificateCommands.Trusted(trusted)) : null,
        };
    }

    private FieldUser? UserOf(ParseResult args) =>
        (args.GetValue(_user), args.GetValue(_passwordFile), args.GetValue(_certificate), args.GetValue(_key)) switch
        {
            (null, null, null, null) => null,
            ({ } name, var file, null, null) => new PasswordUser(name, PasswordVariable, file),
            (null, null, { } certificate, { } key) => new CertificateUser(certificate, key),
            _ => throw new UsageException("Give either --user, or both --user-certificate and --user-key."),
        };
}
