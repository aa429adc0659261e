using GridOps.OpcUa;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Security;
using GridOps.OpcUa.Transport;

namespace GridOps.Tests.OpcUa;

/// <summary>What happens to a channel to node-opcua when its chunks are interfered with, and as its tokens run out.</summary>
public sealed class ChannelTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task A_tampered_replayed_dropped_or_reordered_chunk_closes_the_channel()
    {
        await using var server = await NodeServer.StartAsync(new ServerSettings(SharedServer.Level));
        foreach (var mode in new[] { SecurityMode.Sign, SecurityMode.SignAndEncrypt })
        {
            byte[]? held = null;
            (Func<byte[], byte[][]> Change, StatusCode Status)[] faults =
            [
                (frame => [Flipped(frame, 30)], StatusCode.BadSecurityChecksFailed),
                (frame => [Flipped(frame, frame.Length - 1)], StatusCode.BadSecurityChecksFailed),
                (
                    frame =>
                        [
                            [.. frame[..3], (byte)'A', .. frame[4..]],
                        ],
                    StatusCode.BadSecurityChecksFailed
                ),
                (frame => [Flipped(frame, 8)], StatusCode.BadTcpSecureChannelUnknown),
                (frame => [Flipped(frame, 13)], StatusCode.BadSecureChannelTokenUnknown),
                (frame => [frame, frame], StatusCode.BadSequenceNumberInvalid),
                (frame => (held ??= frame) == frame ? [] : [frame, held], StatusCode.BadSequenceNumberInvalid),
            ];
            foreach (var (change, status) in faults)
            {
                await using var proxy = new FaultProxy(server.Port);
                await using var client = await (_scratch.Trusting(server, proxy.Url) with { Mode = mode }).ConnectAsync();
                proxy.FromServer = change;

                var error = await Assert.ThrowsAsync<UaException>(() => Task.WhenAll(client.LevelAsync(), client.LevelAsync()));

                Assert.Equal(status, error.Status);
                proxy.FromServer = frame => [frame];
                Assert.Equal(status, (await Assert.ThrowsAsync<UaException>(client.LevelAsync)).Status);
            }
        }
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Tokens_renew_under_load_and_no_change_is_lost()
    {
        await using var server = await NodeServer.StartAsync(new ServerSettings(SharedServer.Level, new("s=Count", "Int32", 0)));
        var (opens, counts) = (0, new List<double?>());
        await using var proxy = new FaultProxy(server.Port) { FromClient = frame => opens += FaultProxy.IsOfType(frame, "OPN") ? 1 : 0 };
        await using var client = await (_scratch.Trusting(server, proxy.Url) with { TokenLifetime = Seconds(3) }).ConnectAsync();
        var subscription = await Subscription.CreateAsync(client, [Clients.Node("s=Count")], TimeSpan.FromMilliseconds(50), Stop);
        using var ending = new CancellationTokenSource();
        var listening = subscription.RunAsync(
            news => counts.AddRange(news.Changes.Select(change => change.Value.Value.AsNumber())),
            ending.Token
        );
        await Eventually(() => counts.Count > 0, "the first value is there");
        await server.AskAsync("countUp", new { prefix = "s=Count", intervalMs = 150 });

        // One opening for discovery, one for the channel, and four renewals.
        while (opens < 6)
        {
            Assert.Equal([4.25, 4.25, 4.25], await Task.WhenAll(client.LevelAsync(), client.LevelAsync(), client.LevelAsync()));
        }

        var last = (await server.AskAsync("countUp", new { prefix = "", intervalMs = 0 })).GetInt32();
        await Eventually(() => listening.IsCompleted || counts[^1] == last, "the last value is there");
        await ending.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => listening);
        Assert.Equal(Enumerable.Range(0, last + 1).Select(count => (double?)count), counts);
    }

    [Theory]
    [InlineData(7u, 8u, true)]
    [InlineData(7u, 7u, false)]
    [InlineData(7u, 9u, false)]
    [InlineData(5000u, 1u, false)]
    [InlineData(uint.MaxValue - 1000, 1u, true)]
    [InlineData(uint.MaxValue - 1000, 1024u, false)]
    [InlineData(uint.MaxValue, 0u, true)]
    public void Sequence_numbers_rise_by_one_and_wrap_only_near_the_end(uint last, uint next, bool follows) =>
        Assert.Equal(follows, SecureConversation.Follows(next, last));

    [Fact]
    public void A_channel_nonce_that_is_short_constant_or_our_own_is_refused()
    {
        var keys = new KeyPair(Certificates.Application());
        var security = new ChannelSecurity(SecurityPolicy.Secure[0], SecurityMode.Sign, keys, keys);
        var (own, token) = (security.NewNonce(), new ChannelSecurityToken(1, 1, Noon, 1000));

        Assert.Equal(1u, security.Token(token, own, security.NewNonce()).Id);
        Assert.All(new[] { null, own[..16], new byte[32], own }, nonce =>
            Assert.Equal(StatusCode.BadNonceInvalid, Assert.Throws<UaException>(() => security.Token(token, own, nonce)).Status)
        );
    }

    public void Dispose() => _scratch.Dispose();

    private static byte[] Flipped(byte[] frame, int index) => [.. frame[..index], (byte)(frame[index] ^ 1), .. frame[(index + 1)..]];
}
