using System.Collections.Concurrent;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using GridOps.OpcUa;

namespace GridOps.Tests.OpcUa;

/// <summary>Policies, identities and the handshake, against node-opcua.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class SecurityTests(SharedServer shared) : IClassFixture<SharedServer>, IDisposable
{
    private readonly Scratch _scratch = new();

    private NodeServer Server => shared.Server;

    [Theory]
    [InlineData(2048, 4096)]
    [InlineData(4096, 2048)]
    public async Task Every_policy_and_mode_carries_large_messages_for_every_identity(int ownBits, int serverBits)
    {
        await using var server = await NodeServer.StartAsync(new ServerSettings(SharedServer.Level), Certificates.Application(serverBits));
        var (own, user) = (Certificates.Application(ownBits), Certificates.Application(ownBits));
        _scratch.Write("pki/own/private/gridops.pem", own.GetRSAPrivateKey()!.ExportPkcs8PrivateKeyPem());
        await server.AskAsync("trustUser", Convert.ToBase64String(user.RawData));
        UserIdentity?[] users = [null, new UserNameIdentity(NodeServer.User, NodeServer.Password), new CertificateIdentity(user)];
        var longNodes = Enumerable.Repeat(Clients.Node($"s={new string('x', 300)}"), 500).Append(Clients.Node("s=Level")).ToList();
        var combinations =
            from policy in SecurityPolicy.Secure
            from mode in new[] { SecurityMode.Sign, SecurityMode.SignAndEncrypt }
            from identity in users
            select (policy, mode, identity);

        foreach (var (policy, mode, identity) in combinations)
        {
            await using var client = await (
                _scratch.Trusting(server) with
                {
                    Policy = policy,
                    Mode = mode,
                    User = identity,
                }
            ).ConnectAsync();

            Assert.Equal($"{policy}, {mode}", client.Security);
            Assert.Equal(4.25, (await client.ReadAsync(longNodes, Stop))[^1].Value.AsNumber());
            Assert.Equal(ownBits, client.Options.Pki.OwnCertificate(TimeProvider.System).Certificate.GetRSAPublicKey()!.KeySize);
        }

        Assert.Equal((0, 18), await server.SessionsAsync());
    }

    [Fact]
    public async Task The_default_is_the_strongest_encrypted_endpoint()
    {
        await using var client = await _scratch.Trusting(Server).ConnectAsync();

        Assert.Equal("Aes256_Sha256_RsaPss, SignAndEncrypt", client.Security);
    }

    [Fact]
    public async Task A_server_without_security_is_used_only_when_none_is_asked_for_by_name()
    {
        await using var open = await NodeServer.StartAsync(new ServerSettings(SharedServer.Level) { Policies = ["None"] });

        var error = await _scratch.Trusting(open).AssertRefusedAsync(StatusCode.BadSecurityPolicyRejected);

        Assert.Contains("It offers none", error.Message);
        await (_scratch.Trusting(open) with { Policy = SecurityPolicy.None }).AssertReadsAsync();
    }

    [Fact]
    public async Task Hiding_the_strongest_policy_from_discovery_is_found_out()
    {
        await using var proxy = new FaultProxy(Server.Port)
        {
            FromServer = frame =>
                [Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(frame).Replace("#Aes256_Sha256_RsaPss", "#Aes256_Sha256_RsaXXX"))],
        };

        var error = await _scratch.Trusting(Server, proxy.Url).AssertRefusedAsync(StatusCode.BadSecurityChecksFailed);

        Assert.Contains("discovery", error.Message);
    }

    [Theory]
    [InlineData("None", SecurityMode.None)]
    [InlineData("Basic256Sha256", SecurityMode.Sign)]
    public async Task A_password_is_encrypted_even_where_the_channel_is_not(string policy, SecurityMode mode)
    {
        var sent = new ConcurrentQueue<byte[]>();
        await using var proxy = new FaultProxy(Server.Port) { FromClient = sent.Enqueue };
        var options = _scratch.Trusting(Server, proxy.Url) with { Policy = SecurityPolicy.Named(policy), Mode = mode };

        await (options with { User = new UserNameIdentity(NodeServer.User, NodeServer.Password) }).AssertReadsAsync();

        Assert.Contains(sent, frame => frame.AsSpan().IndexOf(Encoding.UTF8.GetBytes(NodeServer.User)) >= 0);
        Assert.DoesNotContain(sent, frame => frame.AsSpan().IndexOf("word-4711"u8) >= 0);
    }

    [Fact]
    public async Task A_password_is_not_sent_to_a_server_that_wants_it_in_clear_or_is_not_trusted()
    {
        await using var server = await NodeServer.StartAsync(new ServerSettings(SharedServer.Level));
        var options = _scratch.Trusting(server) with { User = new UserNameIdentity(NodeServer.User, NodeServer.Password) };
        var stranger = options with { Policy = SecurityPolicy.None, Pki = new PkiStore(_scratch.PathOf("empty")) };
        await stranger.AssertRefusedAsync(StatusCode.BadCertificateUntrusted);

        await server.AskAsync("misbehave", new { fault = "old password" });
        await options.AssertReadsAsync();

        await server.AskAsync("misbehave", new { fault = "clear password" });

        await (options with { Policy = SecurityPolicy.None }).AssertRefusedAsync(StatusCode.BadSecurityModeInsufficient);
        await (options with { Mode = SecurityMode.Sign }).AssertRefusedAsync(StatusCode.BadSecurityModeInsufficient);
    }

    [Fact]
    public async Task A_wrong_password_or_an_unknown_user_certificate_is_refused_and_leaves_no_session()
    {
        var options = _scratch.Trusting(Server);

        var error = await (options with { User = new UserNameIdentity(NodeServer.User, "guess") }).AssertRefusedAsync(
            StatusCode.BadUserAccessDenied
        );
        await (options with { User = new CertificateIdentity(Certificates.Application()) }).AssertRefusedAsync(
            StatusCode.BadIdentityTokenRejected
        );

        Assert.DoesNotContain("guess", error.Message);
        Assert.Contains("Check the user and the password", error.Message);
        Assert.Equal(0, (await Server.SessionsAsync()).Open);
    }

    [Theory]
    [InlineData("signature", StatusCode.BadApplicationSignatureInvalid)]
    [InlineData("nonce", StatusCode.BadNonceInvalid)]
    public async Task A_wrong_session_signature_or_nonce_is_refused(string fault, StatusCode status)
    {
        await Server.AskAsync("misbehave", new { fault });
        try
        {
            await _scratch.Trusting(Server).AssertRefusedAsync(status);
        }
        finally
        {
            await Server.AskAsync("misbehave", new { fault = "none" });
        }
    }

    [Fact]
    public async Task A_server_that_does_not_trust_us_is_explained()
    {
        await using var wary = await NodeServer.StartAsync(new ServerSettings { TrustsClients = false });

        var error = await Assert.ThrowsAsync<UaException>(_scratch.Trusting(wary).ConnectAsync);

        Assert.Contains($"See that the server trusts our certificate, {_scratch.PathOf("pki/own/certs/gridops.der")}", error.Message);
    }

    public void Dispose() => _scratch.Dispose();
}
