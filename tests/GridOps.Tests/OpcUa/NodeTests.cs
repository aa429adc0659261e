using GridOps.OpcUa;

namespace GridOps.Tests.OpcUa;

/// <summary>Node ids, types and limits.</summary>
public sealed class NodeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Every_form_of_node_id_is_read_and_browsed()
    {
        string[] ids =
        [
            "i=7",
            "i=70000",
            "g=72962b91-fa75-4ae6-8d28-b404dc7daf63",
            "b=AQIDBA==",
            "s=\"DB 1\".\"Größe;温度\"",
            "s=a;s=b;i=1",
            "s= spaced ",
        ];
        await using var server = await NodeServer.StartAsync(
            new ServerSettings([.. ids.Select((id, index) => new ServerVariable(id, "Int16", index))])
        );
        string[] common = [server.Url.OriginalString, "--security", "none", "--json"];

        var read = await Command.RunAsync(["opcua", "read", .. common, .. ids.Select(NodeServer.NodeOf), "ns=2;i=7", "nsu=urn:gone;i=7"]);
        var browsed = await Command.RunAsync(["opcua", "browse", .. common]);

        var values = read.Json.GetProperty("values").EnumerateArray().ToList();
        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 0], values.SkipLast(1).Select(each => each.GetProperty("value").GetInt32()));
        Assert.Equal((0, "BadNodeIdUnknown"), (read.ExitCode, values[^1].GetProperty("status").GetString()));
        Assert.Equal(
            ids.Select(NodeServer.NodeOf),
            browsed
                .Json.GetProperty("nodes")
                .EnumerateArray()
                .Where(each => each.GetProperty("type").GetString() == "Int16")
                .Select(each => each.GetProperty("node").GetString())
        );
    }

    [Theory]
    [InlineData(7, false, 0)]
    [InlineData(7, true, 0)]
    [InlineData(0, true, 20_000)]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Limits_that_are_small_hidden_or_in_bytes_are_kept_to(int operationLimit, bool isHidden, int maxMessageSize)
    {
        ServerVariable[] variables =
        [
            .. Enumerable.Range(0, 150).Select(index => new ServerVariable(Invariant($"s={index:D200}"), "Double", -1, Writable: true)),
        ];
        await using var server = await NodeServer.StartAsync(
            new ServerSettings(variables)
            {
                OperationLimit = operationLimit,
                HidesLimits = isHidden,
                MaxMessageSize = maxMessageSize,
                ReferencesPerBrowse = 9,
            }
        );
        await using var client = await _scratch.Trusting(server).ConnectAsync();
        var nodes = Array.ConvertAll(variables, variable => Clients.Node(variable.Id));

        var written = await client.WriteAsync(
            [.. nodes.Select((node, index) => (node, new Variant(BuiltInType.Double, (double)index)))],
            Stop
        );
        var subscription = await Subscription.CreateAsync(client, nodes, Seconds(1), Stop);

        Assert.Equal(Enumerable.Repeat(StatusCode.Good, 300), written.Concat(subscription.Statuses));
        Assert.Equal(
            Enumerable.Range(0, 150).Select(index => (double?)index),
            (await client.ReadAsync(nodes, Stop)).Select(each => each.Value.AsNumber())
        );
        Assert.Equal(nodes, (await client.BrowseAsync(Clients.Node("s=Plant"), Stop)).Select(child => child.Node));
        Assert.Equal(150, (await server.AskAsync("writes")).GetArrayLength());
    }

    [Theory]
    [InlineData("Tank")]
    [InlineData("ns=70000;i=1")]
    [InlineData("ns=2;i=-1")]
    [InlineData("ns=2;s=")]
    [InlineData("g=12")]
    [InlineData("b=%%")]
    public void Text_that_is_no_node_id_is_refused(string text) =>
        Assert.Contains(text, Assert.Throws<FormatException>(() => ExpandedNodeId.Parse(text)).Message);

    [Fact]
    public void A_namespace_with_a_semicolon_is_escaped_and_found_again()
    {
        string[] namespaces = ["standard", "urn:a;s=b%"];

        var text = ExpandedNodeId.Parse("ns=1;s=X").WithUri(namespaces).ToString();

        Assert.Equal(("nsu=urn:a%3Bs=b%25;s=X", "ns=1;s=X"), (text, ExpandedNodeId.Parse(text).Resolve(namespaces)?.ToString()));
    }

    [Theory]
    [InlineData(32767.4, BuiltInType.Int16, 32767.0)]
    [InlineData(32767.5, BuiltInType.Int16, null)]
    [InlineData(-0.6, BuiltInType.UInt32, null)]
    [InlineData(9223372036854775808.0, BuiltInType.Int64, null)]
    [InlineData(0.1, BuiltInType.Float, 0.1)]
    [InlineData(1e39, BuiltInType.Float, null)]
    [InlineData(1, BuiltInType.Boolean, 1.0)]
    [InlineData(0.5, BuiltInType.Boolean, null)]
    [InlineData(double.NaN, BuiltInType.Double, null)]
    [InlineData(1, BuiltInType.String, null)]
    public void A_number_is_converted_only_where_the_type_can_hold_it(double number, BuiltInType type, double? expected) =>
        Assert.Equal(expected, Variant.FromNumber(number, type)?.AsNumber());

    public void Dispose() => _scratch.Dispose();
}
