using System.Collections.Concurrent;
using System.Globalization;
using GridOps.OpcUa;
using GridOps.OpcUa.Binary;
using GridOps.OpcUa.Messages;
using GridOps.OpcUa.Transport;

namespace GridOps.Tests.OpcUa;

/// <summary>Damaged copies of what node-opcua really sends. GRIDOPS_FUZZ_FACTOR multiplies the number of cases.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class FuzzTests(SharedServer shared) : IClassFixture<SharedServer>, IDisposable
{
    private const int SymmetricHeaders = 24;

    private static readonly int Factor = int.Parse(
        Environment.GetEnvironmentVariable("GRIDOPS_FUZZ_FACTOR") ?? "1",
        CultureInfo.InvariantCulture
    );

    private readonly Scratch _scratch = new();
    private readonly Random _random = new(2026);

    [Fact]
    public async Task A_damaged_message_decodes_or_is_refused_and_never_takes_much_memory()
    {
        var bodies = new ConcurrentQueue<byte[]>();
        await using var proxy = new FaultProxy(shared.Server.Port);
        proxy.FromServer = frame =>
        {
            bodies.Enqueue(FaultProxy.IsOfType(frame, "MSG") ? frame[SymmetricHeaders..] : []);
            return [frame];
        };
        await ConverseAsync(proxy, Seconds(30));
        var types = typeof(UaClient)
            .Assembly.GetTypes()
            .Where(type => type.IsDefined(typeof(EncodingIdAttribute), false))
            .ToDictionary(EncodingIdAttribute.Of);
        var corpus = bodies
            .Where(body => body.Length > 0)
            .Select(body => (Body: body, Type: types[new UaReader(body).ReadNodeId()]))
            .ToList();
        Assert.True(corpus.DistinctBy(each => each.Type).Count() >= 9);

        var refused = 0;
        for (var count = 0; count < 30_000 * Factor; count++)
        {
            var (body, type) = corpus[count % corpus.Count];
            var (reader, before) = (new UaReader(Damaged(body)), GC.GetAllocatedBytesForCurrentThread());
            try
            {
                _ = (reader.ReadNodeId(), reader.Read<ResponseHeader>());
                _ = (Codec.For(type).Read(reader) as PublishResponse)
                    ?.Message.Data.Select(data => DataChangeNotification.ReadInto([], data))
                    .ToList();
            }
            catch (UaException)
            {
                refused++;
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1_000_000 + (200 * body.Length));
        }

        Assert.InRange(refused, 3000 * Factor, 29_000 * Factor);
    }

    [Fact]
    public async Task A_damaged_frame_ends_in_a_result_or_a_clear_error_and_never_in_a_hang()
    {
        await using var simulator = new UaServer(0, TimeProvider.System);
        simulator.AddVariable(Clients.Node("s=Level"), "Plant", "Level", new Variant(BuiltInType.Double, 4.25), _ => { });
        simulator.Start();
        var errors = 0;
        for (var count = 0; count < 40 * Factor; count++)
        {
            var (frames, target) = (0, count % 18);
            await using var proxy = new FaultProxy(count % 2 == 0 ? shared.Server.Port : simulator.Url.Port)
            {
                FromServer = frame => [frames++ == target ? Damaged(frame) : frame],
            };

            var error = await Record.ExceptionAsync(() => ConverseAsync(proxy, Seconds(0.5)).WaitAsync(Seconds(60), Stop));

            Assert.True(error is null or UaException { Status: not StatusCode.BadUnexpectedError }, error?.ToString());
            errors += error is null ? 0 : 1;
        }

        Assert.True(errors > 10);
    }

    [Theory]
    [InlineData("98 01000000", 17, "levels of nesting")]
    [InlineData("17 01", 9999, "levels of nesting")]
    [InlineData("8B FFFFFF7F", 1, "an array claims 2147483647 elements")]
    [InlineData("0C FFFFFF7F", 1, "bytes early")]
    [InlineData("83 01000400 00", 300_000, "more than 262144 array elements")]
    public void Nesting_and_lengths_have_limits(string hex, int repeats, string expected)
    {
        var bytes = Convert.FromHexString(string.Concat(Enumerable.Repeat(hex.Replace(" ", ""), repeats)));

        Assert.Contains(expected, Assert.Throws<UaException>(() => new UaReader(bytes).ReadVariant()).Message);
    }

    [Theory]
    [InlineData(30, 5000)]
    [InlineData(60_000, 80)]
    public async Task A_message_that_never_ends_is_cut_off_at_the_limit_of_chunks_or_bytes(int chunkSize, int chunks)
    {
        await using var proxy = new FaultProxy(shared.Server.Port);
        await using var client = await (_scratch.Trusting(shared.Server, proxy.Url) with { Policy = SecurityPolicy.None }).ConnectAsync();
        proxy.FromServer = frame =>
            [
                .. Enumerable
                    .Range(0, chunks)
                    .Select(index =>
                    {
                        byte[] chunk = [.. frame[..SymmetricHeaders], .. new byte[chunkSize - SymmetricHeaders]];
                        FrameStream.WriteHeader(chunk, FrameType.Message, FrameStream.Intermediate, chunkSize);
                        BitConverter.TryWriteBytes(chunk.AsSpan(16), BitConverter.ToInt32(frame, 16) + index);
                        return chunk;
                    }),
            ];

        Assert.Equal(StatusCode.BadTcpMessageTooLarge, (await Assert.ThrowsAsync<UaException>(client.LevelAsync)).Status);
    }

    public void Dispose() => _scratch.Dispose();

    private async Task ConverseAsync(FaultProxy proxy, TimeSpan timeout)
    {
        await using var client = await new ConnectionOptions(proxy.Url, new PkiStore(_scratch.Folder))
        {
            Policy = SecurityPolicy.None,
            Timeout = timeout,
            SessionTimeout = Seconds(1),
        }.ConnectAsync();
        ExpandedNodeId[] nodes =
        [
            Clients.Node("s=Level"),
            ExpandedNodeId.Parse("i=2256"),
            ExpandedNodeId.Parse("i=2255"),
            ExpandedNodeId.Parse("i=2271"),
        ];
        await client.BrowseAsync(new ExpandedNodeId(StandardNodes.Objects), Stop);
        await client.DescribeAsync(nodes[..1], Stop);
        await client.WriteAsync([(nodes[0], new Variant(BuiltInType.Double, 4.25))], Stop);
        var subscription = await Subscription.CreateAsync(client, nodes, TimeSpan.Zero, Stop);
        using var enough = new CancellationTokenSource();
        try
        {
            await subscription.RunAsync(_ => enough.Cancel(), enough.Token);
        }
        catch (OperationCanceledException) when (enough.IsCancellationRequested)
        {
            // One publication is all that is wanted.
        }
    }

    private byte[] Damaged(byte[] original) => Damage.Of(original, _random);
}
