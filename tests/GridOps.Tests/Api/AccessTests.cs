using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Google.Protobuf;
using GridOps.Api;
using GridOps.Api.Access;
using GridOps.Cli.Commands;
using GridOps.Operations.Access;
using Grpc.AspNetCore.Server;
using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Api;

public sealed partial class AccessTests : IAsyncLifetime
{
    private Service _service = null!;

    public async ValueTask InitializeAsync() =>
        _service = await Service.StartAsync(Harbour() with { SolveLimits = new() { Gap = 0.1 } }, Steady(0.5));

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    [Fact]
    public async Task Every_endpoint_but_liveness_refuses_a_stranger_and_every_role_below_its_own()
    {
        var tokens = new Dictionary<Role, string>
        {
            [Role.Viewer] = await _service.TokenAsync("v", Role.Viewer),
            [Role.Operator] = await _service.TokenAsync("o", Role.Operator),
        };
        var (endpoints, open, calls) = (
            _service.Api.Endpoints.Cast<RouteEndpoint>().ToList(),
            new List<string>(),
            new List<(string Method, bool IsJson)>()
        );
        foreach (var endpoint in endpoints)
        {
            var (path, verb) = (
                Parameter().Replace(endpoint.RoutePattern.RawText!, "1"),
                endpoint.Metadata.GetMetadata<HttpMethodMetadata>()!.HttpMethods.Single()
            );
            var (call, needs) = (
                endpoint.Metadata.GetMetadata<GrpcMethodMetadata>()?.Method.FullName,
                endpoint.Metadata.GetMetadata<NeedsAttribute>()?.Role
            );
            if (await StatusAsync(verb, path, path == call, null) != StatusCode.Unauthenticated)
            {
                open.Add(path);
                continue;
            }

            calls.AddRange(call?.StartsWith("/gridops", StringComparison.Ordinal) == true ? [(call, path != call)] : []);
            Assert.True(needs is not null, $"{path} names no role.");
            Assert.True(needs > Role.Viewer || verb == "GET" || path == call || path == "/session", $"A viewer may {verb} {path}.");
            foreach (var (_, token) in tokens.Where(each => each.Key < needs))
            {
                Assert.Equal((path, StatusCode.PermissionDenied), (path, await StatusAsync(verb, path, path == call, token)));
            }
        }

        Assert.Equal(["/livez"], open);
        var declared = Directory
            .GetFiles(Repository.PathOf("protos/gridops/v1"))
            .Sum(file => File.ReadAllText(file).Split("\n  rpc ").Length - 1);

        // JSON has no form for the gateway's stream in both directions.
        Assert.Equal((declared - 1, declared), (calls.Count(each => each.IsJson), calls.Count(each => !each.IsJson)));
    }

    [Fact]
    public async Task A_token_is_stored_hashed_and_once_revoked_its_calls_streams_and_sessions_end()
    {
        var access = new V1.AccessService.AccessServiceClient(_service.Channel);
        var request = new V1.CreateTokenRequest
        {
            Name = "wall",
            Role = V1.Role.Viewer,
            RequestId = "1",
        };
        var (secret, again) = (
            access.CreateToken(request, cancellationToken: Stop).Secret,
            access.CreateToken(request, cancellationToken: Stop).Secret
        );
        using var channel = Service.Connect(_service.Api.GrpcUrl, secret);
        using var stream = new V1.MeasurementService.MeasurementServiceClient(channel).StreamMeasurements(new(), cancellationToken: Stop);
        Assert.True(await stream.ResponseStream.MoveNext(Stop));
        using var browser = await BrowserAsync(secret);
        Assert.Equal(HttpStatusCode.OK, (await browser.GetAsync("/v1/state", Stop)).StatusCode);
        using var admin = Service.Http(_service.Api.WebUrl, _service.Token);
        var kept =
            await admin.GetStringAsync("/audit.csv", Stop)
            + await admin.GetStringAsync("/v1/credentials", Stop)
            + string.Concat(await _service.Loop.Journal.Control.ListCredentialsAsync(default));
        Assert.Equal(
            ("", false, true),
            (
                again,
                kept.Contains(secret[8..]),
                kept.Contains(Convert.ToHexStringLower(SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(secret))))
            )
        );

        access.RevokeCredential(new() { Name = "wall" }, cancellationToken: Stop);

        var refused = Assert.Throws<RpcException>(() =>
            new V1.SiteService.SiteServiceClient(channel).GetState(new(), cancellationToken: Stop)
        );
        Assert.Equal((StatusCode.Unauthenticated, false), (refused.StatusCode, refused.Message.Contains(secret[8..])));
        Assert.Equal(HttpStatusCode.Unauthorized, (await browser.GetAsync("/v1/state", Stop)).StatusCode);
        await Assert.ThrowsAsync<RpcException>(() => stream.ResponseStream.MoveNext(Stop).WaitAsync(Minutes(1), Stop));
        Assert.Equal(
            StatusCode.AlreadyExists,
            Assert
                .Throws<RpcException>(() => access.CreateToken(new() { Name = "WALL", Role = V1.Role.Admin }, cancellationToken: Stop))
                .StatusCode
        );
    }

    [Theory]
    [InlineData("Origin", "http://localhost:1", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "same-site", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "same-origin", HttpStatusCode.OK)]
    public async Task A_signed_in_browser_cannot_be_made_to_command_from_another_site(string header, string value, HttpStatusCode expected)
    {
        using var browser = await BrowserAsync(_service.Token);
        browser.DefaultRequestHeaders.Add(header, value);

        var response = await browser.PostAsJsonAsync("/v1/directives/hold", new { }, Stop);

        Assert.Equal((expected, expected == HttpStatusCode.OK), (response.StatusCode, _service.Loop.Directives.Hold is not null));
    }

    [Fact]
    public async Task Over_TLS_a_client_certificate_counts_only_once_it_has_been_admitted()
    {
        using var server = SelfSigned("server");
        using var client = SelfSigned("scada");
        var settings = ListenOptions.Settings(Service.AnyPort, Service.AnyPort) with { Certificates = [server] };
        await using var api = await ApiHost.StartAsync(_service.Loop, _service.Run.Keys, settings, NullLoggerFactory.Instance);
        using var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            SslOptions =
            {
                ClientCertificates = [client],
                CertificateChainPolicy = new()
                {
                    TrustMode = X509ChainTrustMode.CustomRootTrust,
                    CustomTrustStore = { server },
                    RevocationMode = X509RevocationMode.NoCheck,
                },
            },
        };
        using var channel = GrpcChannel.ForAddress(api.GrpcUrl, new GrpcChannelOptions { HttpHandler = handler });
        var access = new V1.AccessService.AccessServiceClient(channel);
        Assert.Equal(
            StatusCode.Unauthenticated,
            Assert.Throws<RpcException>(() => access.GetCaller(new(), cancellationToken: Stop)).StatusCode
        );

        var admit = new V1.AddCertificateRequest
        {
            Name = "scada",
            Role = V1.Role.Operator,
            Certificate = ByteString.CopyFromUtf8(client.ExportCertificatePem()),
        };
        new V1.AccessService.AccessServiceClient(_service.Channel).AddCertificate(admit, cancellationToken: Stop);

        var caller = access.GetCaller(new(), cancellationToken: Stop).Credential;
        Assert.Equal(
            ("scada", V1.Role.Operator, V1.CredentialKind.Certificate, "https"),
            (caller.Name, caller.Role, caller.Kind, api.WebUrl.Scheme)
        );
        Assert.Equal(
            StatusCode.PermissionDenied,
            Assert.Throws<RpcException>(() => access.ListCredentials(new(), cancellationToken: Stop)).StatusCode
        );
    }

    [Fact]
    public async Task Too_large_too_many_open_and_too_fast_are_refused_and_reads_cannot_keep_a_hold_out()
    {
        var large = new V1.SolveDispatchRequest
        {
            Files = { new V1.File { Content = ByteString.CopyFrom(new byte[Quotas.MaxMessageBytes]) } },
        };
        AssertExhausted(() => new V1.DispatchService.DispatchServiceClient(_service.Channel).SolveDispatch(large, cancellationToken: Stop));

        var streams = Enumerable
            .Range(0, Quotas.OpenCalls)
            .Select(_ => _service.Site.StreamEvents(new(), cancellationToken: Stop))
            .ToList();
        await Task.WhenAll(streams.Select(stream => stream.ResponseHeadersAsync));
        using var other = Service.Connect(_service.Api.GrpcUrl, _service.Token);
        AssertExhausted(() => new V1.SiteService.SiteServiceClient(other).GetState(new(), cancellationToken: Stop));
        Assert.NotNull(new V1.ControlService.ControlServiceClient(other).Hold(new(), cancellationToken: Stop).Directives.Hold);
        streams.ForEach(stream => stream.Dispose());

        await Eventually(
            async () =>
                (
                    await Task.WhenAll(
                        Enumerable.Range(0, 80).Select(_ => StatusAsync("POST", "/gridops.v1.ControlService/SetMode", true, _service.Token))
                    )
                ).Contains(StatusCode.ResourceExhausted),
            "commands are refused"
        );

        static void AssertExhausted(Action call) =>
            Assert.Equal(StatusCode.ResourceExhausted, Assert.Throws<RpcException>(call).StatusCode);
    }

    private static X509Certificate2 SelfSigned(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) = (new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        return request.CreateSelfSigned(TimeProvider.System.GetUtcNow() - Hours(1), TimeProvider.System.GetUtcNow() + Hours(1));
    }

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Parameter();

    private async Task<HttpClient> BrowserAsync(string token)
    {
        using var signing = Service.Http(_service.Api.WebUrl, token);
        var (cookie, browser) = (
            (await signing.PostAsync("/session", null, Stop)).Headers.GetValues("Set-Cookie").Single(),
            Service.Http(_service.Api.WebUrl, null)
        );
        Assert.EndsWith("samesite=strict; httponly", cookie);
        browser.DefaultRequestHeaders.Add("Cookie", cookie.Split(';')[0]);
        return browser;
    }

    /// <summary>Of a call with an empty request. Only refusals are told apart.</summary>
    private async Task<StatusCode> StatusAsync(string verb, string path, bool isGrpc, string? token)
    {
        using var http = Service.Http(isGrpc ? _service.Api.GrpcUrl : _service.Api.WebUrl, token);
        using var request = new HttpRequestMessage(new HttpMethod(verb), path)
        {
            Version = isGrpc ? HttpVersion.Version20 : HttpVersion.Version11,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            Content = isGrpc
                ? new ByteArrayContent(new byte[5]) { Headers = { ContentType = new MediaTypeHeaderValue("application/grpc") } }
                : null,
        };
        using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, Stop);
        return response.Headers.TryGetValues("grpc-status", out var codes) ? Enum.Parse<StatusCode>(codes.Single())
            : response.StatusCode == HttpStatusCode.Unauthorized ? StatusCode.Unauthenticated
            : response.StatusCode == HttpStatusCode.Forbidden ? StatusCode.PermissionDenied
            : StatusCode.OK;
    }
}
