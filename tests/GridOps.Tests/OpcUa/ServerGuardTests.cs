using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Security.Cryptography;
using GridOps.OpcUa;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Client;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;
using GridOps.Operations.Access;
using GridOps.Tests.Devices;

namespace GridOps.Tests.OpcUa;

/// <summary>The checks and limits of the service's OPC UA server, with requests that no sound client would send.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class ServerGuardTests : IAsyncLifetime
{
    private static readonly ReadValueId Mode = ReadValueId.Of(new NodeId(2, "Control/Mode"), AttributeId.Value);
    private static readonly ReadRequest ReadMode = new(0, TimestampsToReturn.Both, [Mode]);
    private static readonly CreateSubscriptionRequest Subscribe = new(100, 100, 10, 0, true, 0);
    private static readonly ViewDescription NoView = new(NodeId.Null, UaReader.Epoch, 0);

    private DialledService _service = null!;
    private ConnectionOptions _options = null!;

    public async ValueTask InitializeAsync()
    {
        _service = await DialledService.StartAsync();
        _options = Trusted("client") with { User = new UserNameIdentity("scada", await _service.TokenAsync("scada", Role.Operator)) };
    }

    [Fact]
    public async Task A_session_is_of_no_use_on_another_channel_to_another_application_or_with_a_replayed_proof()
    {
        await using var owner = await _options.ConnectAsync();
        var session = owner.Current.Session;
        await using var plain = await ClientChannel.OpenAsync(_options, ChannelSecurity.None, Stop);
        var choice = await EndpointChoice.DiscoverAsync(_options, Stop);
        await using var second = await ClientChannel.OpenAsync(_options, choice.Security, Stop);
        var otherChoice = await EndpointChoice.DiscoverAsync(Trusted("other"), Stop);
        await using var other = await ClientChannel.OpenAsync(_options, otherChoice.Security, Stop);
        var own = choice.Security.Own!;
        var create = new CreateSessionRequest(
            new(own.Certificate.ApplicationUris()[0], null, new(""), ApplicationType.Client, null, null, []),
            null,
            null,
            null,
            RandomNumberGenerator.GetBytes(32),
            own.Der,
            60_000,
            0
        );

        Assert.Equal(StatusCode.BadSecurityPolicyRejected, await RefusalAsync(plain, create, NodeId.Null));
        Assert.Equal(StatusCode.BadSecurityChecksFailed, await RefusalAsync(other, create, NodeId.Null));
        Assert.Equal(StatusCode.BadNonceInvalid, await RefusalAsync(second, create with { ClientNonce = new byte[8] }, NodeId.Null));
        Assert.Equal(StatusCode.BadSecureChannelIdInvalid, await RefusalAsync(plain, ReadMode, session));
        Assert.Equal(StatusCode.BadSecureChannelIdInvalid, await RefusalAsync(second, new CloseSessionRequest(true), session));

        var made = await second.CallAsync(create, NodeId.Null, Seconds(30), Stop);
        var activate = Activation(made.ServerNonce!, made.ServerNonce!);
        Assert.Equal(StatusCode.BadSecureChannelIdInvalid, await RefusalAsync(owner.Current.Channel, activate, made.AuthenticationToken));
        Assert.Equal(
            StatusCode.BadIdentityTokenInvalid,
            await RefusalAsync(second, Activation(made.ServerNonce!, new byte[32]), made.AuthenticationToken)
        );
        await second.CallAsync(activate, made.AuthenticationToken, Seconds(30), Stop);
        Assert.Equal(StatusCode.BadApplicationSignatureInvalid, await RefusalAsync(second, activate, made.AuthenticationToken));
        Assert.Equal(StatusCode.BadSecureChannelIdInvalid, await RefusalAsync(other, activate, made.AuthenticationToken));

        var idle = await second.CallAsync(create, NodeId.Null, Seconds(30), Stop);
        Assert.Equal(StatusCode.BadSessionNotActivated, await RefusalAsync(second, ReadMode, idle.AuthenticationToken));
        Assert.True(await owner.ConnectAsync(resume: true, Stop));

        ActivateSessionRequest Activation(byte[] signed, byte[] encrypted) =>
            new(
                choice.Security.Policy.Prove(own.Key, [.. choice.Server!.Der, .. signed]),
                [],
                [],
                IdentityProof.Of(_options.User, choice, encrypted).Token,
                SignatureData.None
            );
    }

    [Fact]
    public async Task A_client_certificate_of_the_API_is_a_user_and_a_channel_that_is_only_signed_is_refused()
    {
        var holder = Certificates.Application();
        var options = _options with { User = new CertificateIdentity(holder) };
        await options.AssertRefusedAsync(StatusCode.BadUserAccessDenied);
        await _service.Keys.AddCertificateAsync(Rig.Ana, "hmi", Role.Viewer, holder.RawData);

        await using var client = await options.ConnectAsync();

        Assert.Equal("automatic", (await client.Current.CallAsync(ReadMode, Stop)).Results[0].Value.Value);
        var security = client.Current.Channel.Security;
        var signed = new ChannelSecurity(security.Policy, SecurityMode.Sign, security.Own!, security.Peer!);
        Assert.Equal(
            StatusCode.BadSecurityModeRejected,
            (await Assert.ThrowsAsync<UaException>(() => ClientChannel.OpenAsync(options, signed, Stop))).Status
        );
    }

    [Fact]
    public async Task Sessions_subscriptions_items_and_messages_have_limits_and_idle_connections_lock_no_one_out()
    {
        var clients = new List<UaClient>();
        var idle = new List<TcpClient>();
        for (var count = 0; count < 20; count++)
        {
            clients.Add(await _options.ConnectAsync());
        }

        for (var count = 0; count < 60; count++)
        {
            idle.Add(new TcpClient("127.0.0.1", _service.OpcUa.Url.Port));
        }

        await _options.AssertRefusedAsync(StatusCode.BadTooManySessions);
        await clients[^1].DropChannelAsync();
        await Eventually(
            async () => await Record.ExceptionAsync(async () => clients.Add(await _options.ConnectAsync())) is null,
            "the place of a lost client is free"
        );

        var link = clients[0].Current;
        var item = new MonitoredItemCreateRequest(Mode, MonitoringMode.Reporting, new(0, 0, ExtensionObject.Null, 1, true));
        MonitoredItemCreateRequest[] thousand = [.. Enumerable.Repeat(item, 1000)];
        var id = 0u;
        for (var count = 0; count < 10; count++)
        {
            id = (await link.CallAsync(Subscribe, Stop)).SubscriptionId;
            Assert.Equal(
                StatusCode.Good,
                (await link.CallAsync(new CreateMonitoredItemsRequest(id, TimestampsToReturn.Both, thousand), Stop)).Results[^1].Status
            );
        }

        Assert.Equal(
            StatusCode.BadTooManyMonitoredItems,
            (await link.CallAsync(new CreateMonitoredItemsRequest(id, TimestampsToReturn.Both, [item]), Stop)).Results[0].Status
        );
        Assert.Equal(StatusCode.BadTooManySubscriptions, await RefusalAsync(link.Channel, Subscribe, link.Session));
        Assert.Equal(
            StatusCode.BadTooManyOperations,
            await RefusalAsync(link.Channel, ReadMode with { NodesToRead = [.. Enumerable.Repeat(Mode, 1001)] }, link.Session)
        );
        Assert.Equal(
            StatusCode.BadRequestTooLarge,
            await RefusalAsync(
                link.Channel,
                ReadMode with
                {
                    NodesToRead = [Mode with { IndexRange = new string('1', 300_000) }],
                },
                link.Session
            )
        );

        var first = (
            await link.CallAsync(
                new BrowseRequest(NoView, 2, [new(StandardNodes.Objects, BrowseDirection.Forward, StandardNodes.Organizes, false, 0, 63)]),
                Stop
            )
        ).Results[0];
        var next = new BrowseNextRequest(false, [first.ContinuationPoint]);
        Assert.Equal(["Assets", "Plan"], (await link.CallAsync(next, Stop)).Results[0].References.Select(each => each.BrowseName.Name));
        Assert.Equal(StatusCode.BadContinuationPointInvalid, (await link.CallAsync(next, Stop)).Results[0].Status);
        idle.ForEach(each => each.Dispose());
        await Task.WhenAll(clients.Select(each => each.DisposeAsync().AsTask()));
    }

    [Fact]
    public async Task Damaged_frames_and_damaged_requests_end_in_an_answer_or_a_closed_connection()
    {
        var random = new Random(2026);
        var frames = new ConcurrentQueue<byte[]>();
        await using (var proxy = new FaultProxy(_service.OpcUa.Url.Port) { FromClient = frames.Enqueue })
        {
            await using var recorded = await (_options with { Url = proxy.Url }).ConnectAsync();
        }

        // Each connection begins with a Hello: discovery, and then the secure channel.
        var talks = frames.Aggregate(new List<byte[]>(), (all, frame) =>
            FaultProxy.IsOfType(frame, "HEL") ? [.. all, frame] : [.. all[..^1], [.. all[^1], .. frame]]
        );
        for (var count = 0; count < 300; count++)
        {
            using var socket = new TcpClient("127.0.0.1", _service.OpcUa.Url.Port);
            var stream = socket.GetStream();
            await stream.WriteAsync(Damage.Of(talks[count % talks.Count], random), Stop);
            Assert.True(await Record.ExceptionAsync(() => DrainAsync(socket, stream)) is null or IOException or SocketException);
        }

        await using var client = await _options.ConnectAsync();
        var id = (await client.Current.CallAsync(Subscribe, Stop)).SubscriptionId;
        var parameters = new MonitoringParameters(1, 0, ExtensionObject.Of(new DataChangeFilter(1, 1, 0.5)), 1, true);
        var times = Mode with { NodeId = new NodeId(2, "Alarms/List"), IndexRange = "0:1" };
        object[] corpus =
        [
            ReadMode with
            {
                NodesToRead = [Mode, times],
            },
            new WriteRequest([
                new(new NodeId(2, "Gateways/gateway/Heartbeat"), AttributeId.Value, null, new(new(BuiltInType.UInt32, 1u))),
                new(new NodeId(2, "Assets/gen/power_mw"), AttributeId.Value, "", new(new(BuiltInType.Double, 1.0))),
            ]),
            new BrowseRequest(
                NoView,
                1,
                [new(StandardNodes.Objects, BrowseDirection.Both, StandardNodes.HierarchicalReferences, true, 0, 63)]
            ),
            new TranslateBrowsePathsRequest([
                new(
                    StandardNodes.Objects,
                    [new(NodeId.Null, false, true, new(2, "Plan")), new(NodeId.Null, true, true, new(0, "Objects"))]
                ),
            ]),
            new CallRequest([new(StandardNodes.Server, StandardNodes.Server, [default])]),
            new CreateMonitoredItemsRequest(id, TimestampsToReturn.Both, [new(times, MonitoringMode.Reporting, parameters)]),
            new ModifyMonitoredItemsRequest(id, TimestampsToReturn.Both, [new(1, parameters)]),
            new SetMonitoringModeRequest(id, MonitoringMode.Sampling, [1]),
            new ModifySubscriptionRequest(id, 100, 1000, 10, 5, 0),
            new GetEndpointsRequest("opc.tcp://[::1]:4840/a", [], []),
        ];
        var answered = 0;
        for (var count = 0; count < 5000; count++)
        {
            var sound = corpus[count % corpus.Length];
            var bytes = Damage.Of(ExtensionObject.Of(sound).Body!, random);
            if (Record.Exception(() => Codec.For(sound.GetType()).Read(new UaReader(bytes))) is null)
            {
                Task call = client.Current.CallAsync((dynamic)Codec.For(sound.GetType()).Read(new UaReader(bytes))!, Stop);
                Assert.True(await Record.ExceptionAsync(() => call) is null or UaException);
                Assert.True(client.Current.Channel.IsOpen, $"Case {count} has ended the channel.");
                answered++;
            }
        }

        Assert.True(answered > 1000);
        Assert.False(_service.OpcUa.Running.IsCompleted);

        static Task DrainAsync(TcpClient socket, NetworkStream stream)
        {
            socket.Client.Shutdown(SocketShutdown.Send);
            return stream.CopyToAsync(Stream.Null, Stop).WaitAsync(Seconds(60), Stop);
        }
    }

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    private static async Task<StatusCode> RefusalAsync<T>(ClientChannel channel, IRequest<T> request, NodeId session)
        where T : class => (await Assert.ThrowsAsync<UaException>(() => channel.CallAsync(request, session, Seconds(30), Stop))).Status;

    private ConnectionOptions Trusted(string application)
    {
        var pki = new PkiStore(_service.Scratch.PathOf(application));
        pki.Trust(_service.Pki.OwnCertificate(TimeProvider.System).Certificate);
        _service.Pki.Trust(pki.OwnCertificate(TimeProvider.System).Certificate);
        return new ConnectionOptions(_service.OpcUa.Url, pki) { CertificateHost = "*", Timeout = Seconds(30) };
    }
}
