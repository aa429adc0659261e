using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.OpcUa;

namespace GridOps.Cli.Commands;

/// <summary>Looking at a server while commissioning. Neither command writes to it.</summary>
internal static class OpcUaCommands
{
    private const int MaxBrowsed = 100_000;

    public static Command Read()
    {
        var options = new ClientOptions();
        var nodes = new Argument<string[]>("NODE") { Description = "Such as ns=2;s=X or nsu=URI;s=X.", Arity = ArgumentArity.OneOrMore };
        return options
            .AddTo(new Command("read", "Read values. Each has a status of its own.") { nodes })
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var texts = args.GetRequiredValue(nodes);
                    var ids = Array.ConvertAll(texts, NodeOf);
                    var read = await options.UsingAsync(args, terminal, client => client.ReadAsync(ids, cancellation), cancellation);
                    var values = texts
                        .Zip(read, (node, value) => new
                        {
                            node,
                            value = UaValues.ToJson(value.Value),
                            status = value.Status.Name(),
                            type = value.Value.Type.ToString(),
                            sourceTime = value.SourceTime,
                        })
                        .ToList();
                    var rows = values.Select(each =>
                        new[] { each.node, UaValues.ToText(each.value), each.status, each.type, UaValues.ToText(each.sourceTime) }
                    );
                    var isUseless = read.All(value => value.Status.IsBad());
                    if (isUseless)
                    {
                        terminal.Note($"No value could be read: {string.Join(", ", values.Select(each => each.status).Distinct())}.");
                    }

                    return terminal.Show(
                        new { values },
                        console => console.Write(Tables.Of(rows, "Node", ">Value", "Status", "Type", "Source time")),
                        isUseless ? ExitCode.NoResult : ExitCode.Result
                    );
                }
            );
    }

    public static Command Browse()
    {
        var options = new ClientOptions();
        var start = new Argument<string>("NODE")
        {
            Description = "Where to begin. i=85 is the Objects folder.",
            DefaultValueFactory = _ => "i=85",
        };
        var depth = new Option<int>("--depth")
        {
            Description = "How many levels to list.",
            HelpName = "N",
            DefaultValueFactory = _ => 3,
        };
        return options
            .AddTo(new Command("browse", "List the nodes below one.") { start, depth })
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var (root, levels) = (NodeOf(args.GetRequiredValue(start)), args.GetValue(depth));
                    if (levels is < 1 or > 32)
                    {
                        throw new UsageException("--depth: must be between 1 and 32.");
                    }

                    var nodes = await options.UsingAsync(
                        args,
                        terminal,
                        client => WalkAsync(client, root, levels, cancellation),
                        cancellation
                    );
                    var rows = nodes.Select(node =>
                        new[]
                        {
                            new string('·', 2 * node.Depth) + node.Name,
                            UaValues.ToText(node.Value),
                            node.Status ?? "",
                            node.Type ?? "",
                            node.Writable switch
                            {
                                true => "yes",
                                false => "no",
                                _ => "",
                            },
                            node.Node,
                        }
                    );
                    return terminal.Show(new { nodes }, console =>
                        console.Write(Tables.Of(rows, "Name", ">Value", "Status", "Type", "Writable", "Node"))
                    );
                }
            );
    }

    private static ExpandedNodeId NodeOf(string text)
    {
        try
        {
            return ExpandedNodeId.Parse(text);
        }
        catch (FormatException error)
        {
            throw new UsageException($"NODE: {error.Message}.");
        }
    }

    /// <summary>Depth first. The standard's own nodes, such as Server, are listed but entered only when the walk begins among them.</summary>
    private static async Task<List<Found>> WalkAsync(UaClient client, ExpandedNodeId root, int levels, CancellationToken cancellation)
    {
        var (children, seen) = (new List<(ChildNode Child, int Depth)>(), new HashSet<ExpandedNodeId> { root });
        await VisitAsync(root, 0);
        var variables = new Queue<VariableInfo>(
            await client.DescribeAsync([.. children.Where(each => each.Child.IsVariable).Select(each => each.Child.Node)], cancellation)
        );
        return children.ConvertAll(each =>
        {
            var variable = each.Child.IsVariable ? variables.Dequeue() : null;
            return new Found(
                each.Child.Node.ToString(),
                each.Child.Name,
                each.Depth,
                UaValues.ToJson(variable?.Value),
                variable?.Value.Status.Name(),
                variable?.Type.ToString(),
                variable?.IsWritable
            );
        });

        async Task VisitAsync(ExpandedNodeId parent, int depth)
        {
            foreach (var child in await client.BrowseAsync(parent, cancellation))
            {
                children.Add(
                    children.Count < MaxBrowsed
                        ? (child, depth)
                        : throw new UsageException("There are too many nodes. Begin lower, or lower --depth.")
                );
                var isStandard = child.Node is { NamespaceUri: null, Node.NamespaceIndex: 0 };
                if (depth + 1 < levels && !(isStandard && parent.Node == StandardNodes.Objects) && seen.Add(child.Node))
                {
                    await VisitAsync(child.Node, depth + 1);
                }
            }
        }
    }

    private sealed record Found(string Node, string Name, int Depth, object? Value, string? Status, string? Type, bool? Writable);
}
