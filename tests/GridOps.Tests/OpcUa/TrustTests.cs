using System.Security.Cryptography.X509Certificates;
using GridOps.OpcUa;
using GridOps.Simulation;

namespace GridOps.Tests.OpcUa;

/// <summary>Which node-opcua servers are believed.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class TrustTests(SharedServer shared) : IClassFixture<SharedServer>, IDisposable
{
    private static readonly ServerSettings Plain = new(SharedServer.Level);

    private readonly Scratch _scratch = new();

    private PkiStore Pki => new(_scratch.PathOf("pki"));

    [Fact]
    public async Task An_unknown_server_is_refused_and_the_command_in_the_message_trusts_it()
    {
        string[] read = ["opcua", "read", shared.Server.Url.OriginalString, NodeServer.NodeOf("s=Level"), "--pki", Pki.Root, "--json"];

        var refused = await Command.RunAsync(read);

        Assert.Equal(1, refused.ExitCode);
        Assert.Equal(shared.Server.Certificate.RawData, Pki.List(PkiFolder.Rejected).Single().Certificate.RawData);
        var advice = refused.Error[refused.Error.IndexOf("gridops opcua trust", StringComparison.Ordinal)..].Trim().Split(' ');
        Assert.Equal(0, (await Command.RunAsync(advice[1..6])).ExitCode);
        Assert.Equal(4.25, (await Command.RunAsync(read)).Json.GetProperty("values")[0].GetProperty("value").GetDouble());
        var listed = (await Command.RunAsync("opcua", "certificates", "--pki", Pki.Root, "--json")).Json.GetProperty("certificates");
        Assert.Equal(["own", "trusted"], listed.EnumerateArray().Select(each => each.GetProperty("folder").GetString()));
    }

    [Fact]
    public async Task Trust_server_trusts_the_certificate_and_prints_its_thumbprint()
    {
        var read = await Command.RunAsync("opcua", "read", shared.Server.Url.OriginalString, "i=2259", "--pki", Pki.Root, "--trust-server");

        Assert.Equal(0, read.ExitCode);
        Assert.Contains(shared.Server.Certificate.Thumbprint, read.Error);
        await new ConnectionOptions(shared.Server.Url, Pki).AssertReadsAsync();
    }

    [Fact]
    public void Our_own_certificate_is_made_once_with_a_key_that_only_we_can_read()
    {
        var first = Pki.OwnCertificate(TimeProvider.System).Certificate;

        Assert.Equal(first.RawData, Pki.OwnCertificate(TimeProvider.System).Certificate.RawData);
        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(_scratch.PathOf("pki/own/private/gridops.pem")) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
    }

    [Fact]
    public async Task Trusting_a_look_alike_does_not_trust_the_server()
    {
        Pki.Trust(Certificates.Application());

        await new ConnectionOptions(shared.Server.Url, Pki).AssertRefusedAsync(StatusCode.BadCertificateUntrusted);
    }

    [Theory]
    [InlineData(31)]
    [InlineData(-1)]
    public async Task A_certificate_outside_its_time_is_refused(int days) =>
        await (
            _scratch.Trusting(shared.Server) with
            {
                Clock = new SimulationClock(DateTimeOffset.UtcNow.AddDays(days)),
            }
        ).AssertRefusedAsync(StatusCode.BadCertificateTimeInvalid);

    [Fact]
    public async Task A_certificate_for_another_application_or_purpose_is_refused()
    {
        await using var renamed = await NodeServer.StartAsync(Plain with { ApplicationUri = "urn:test:impostor" });
        await using var misused = await NodeServer.StartAsync(Plain, Certificates.Application(mayServe: false));

        await _scratch.Trusting(renamed).AssertRefusedAsync(StatusCode.BadCertificateUriInvalid);
        await _scratch.Trusting(misused).AssertRefusedAsync(StatusCode.BadCertificateUseNotAllowed);
    }

    [Fact]
    public async Task The_dialled_address_is_kept_and_a_certificate_that_lacks_it_needs_an_exception()
    {
        const string Advertised = "plc.invalid";
        await using var server = await NodeServer.StartAsync(
            Plain with
            {
                AdvertisedHost = Advertised,
            },
            Certificates.Application(host: Advertised)
        );
        var options = _scratch.Trusting(server);

        var error = await options.AssertRefusedAsync(StatusCode.BadCertificateHostNameInvalid);

        Assert.Contains("[plc.invalid], not 127.0.0.1", error.Message);
        await (options with { CertificateHost = "other.invalid" }).AssertRefusedAsync(StatusCode.BadCertificateHostNameInvalid);
        await (options with { CertificateHost = Advertised }).AssertReadsAsync();
        await (options with { CertificateHost = "*" }).AssertReadsAsync();
    }

    [Fact]
    public async Task A_chain_needs_every_issuer_and_a_current_revocation_list_of_each()
    {
        var root = Certificates.Authority("Root");
        var plantAuthority = Certificates.Authority("Plant", root);
        await using var server = await NodeServer.StartAsync(Plain, Certificates.Application(issuer: plantAuthority));
        var options = new ConnectionOptions(server.Url, Pki);

        Pki.Trust(root);
        await options.AssertRefusedAsync(StatusCode.BadCertificateUntrusted);
        _scratch.Write("pki/issuers/certs/plant.pem", plantAuthority.ExportCertificatePem());
        await options.AssertRefusedAsync(StatusCode.BadCertificateRevocationUnknown);
        Revoke("issuers", Certificates.Authority("Plant", root));
        await options.AssertRefusedAsync(StatusCode.BadCertificateRevocationUnknown);
        Revoke("issuers", plantAuthority, Certificates.Application(issuer: plantAuthority));
        await options.AssertRefusedAsync(StatusCode.BadCertificateIssuerRevocationUnknown);
        Revoke("trusted", root);
        await options.AssertReadsAsync();

        await (options with { Clock = new SimulationClock(DateTimeOffset.UtcNow.AddDays(11)) }).AssertRefusedAsync(
            StatusCode.BadCertificateRevocationUnknown
        );
        Revoke("trusted", root, plantAuthority);
        await options.AssertRefusedAsync(StatusCode.BadCertificateIssuerRevoked);
        Revoke("issuers", plantAuthority, server.Certificate);
        await options.AssertRefusedAsync(StatusCode.BadCertificateRevoked);
    }

    [Fact]
    public async Task An_issuer_that_the_server_sends_completes_a_chain_but_gives_no_trust()
    {
        var root = Certificates.Authority("Root");
        await using var server = await NodeServer.StartAsync(Plain, Certificates.Application(issuer: root), root);
        var options = new ConnectionOptions(server.Url, Pki);
        Revoke("issuers", root);

        await options.AssertRefusedAsync(StatusCode.BadCertificateUntrusted);
        Pki.Trust(Certificates.Authority("Root"));
        await options.AssertRefusedAsync(StatusCode.BadCertificateUntrusted);
        Pki.Trust(root);
        await options.AssertReadsAsync();
    }

    [Fact]
    public async Task A_damaged_file_among_the_certificates_is_named()
    {
        var options = _scratch.Trusting(shared.Server);
        var path = _scratch.Write("pki/trusted/certs/notes.der", "not a certificate");

        Assert.Contains(path, (await options.AssertRefusedAsync(StatusCode.BadConfigurationError)).Message);
    }

    public void Dispose() => _scratch.Dispose();

    private void Revoke(string folder, X509Certificate2 issuer, params X509Certificate2[] revoked) =>
        File.WriteAllBytes(_scratch.Write($"pki/{folder}/crl/list.crl", ""), Certificates.RevocationList(issuer, revoked));
}
