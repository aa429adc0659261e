using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace GridOps.Files.Yaml;

/// <summary>A node with its line, and with the number of nodes that it stands for once aliases are followed.</summary>
internal abstract record YamlValue(int Line, long Size);

/// <summary>A long text counts as many nodes, so that aliases of it are bounded too.</summary>
internal sealed record YamlText(int Line, string Text) : YamlValue(Line, 1 + (Text.Length / 64));

internal sealed record YamlNothing(int Line) : YamlValue(Line, 1);

internal sealed record YamlList(int Line, IReadOnlyList<YamlValue> Items) : YamlValue(Line, 1 + Items.Sum(item => item.Size));

internal sealed record YamlMap(int Line, IReadOnlyList<(YamlText Key, YamlValue Value)> Entries)
    : YamlValue(Line, 1 + Entries.Sum(entry => entry.Key.Size + entry.Value.Size));

/// <summary>Parses one document, with anchors and merge keys. Size and depth are bounded, so an alias bomb is refused at once.</summary>
internal sealed class YamlTree
{
    public const int MaxDepth = 32;
    public const int MaxNodes = 2_000_000;

    private readonly Dictionary<AnchorName, YamlValue> _anchors = [];
    private readonly Parser _parser;
    private long _size;

    private YamlTree(string text) => _parser = new Parser(new StringReader(text));

    public static YamlValue Parse(string path, string text)
    {
        var tree = new YamlTree(text);
        try
        {
            return tree.Document();
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException or OverflowException)
        {
            var line = (int)((error as YamlException)?.Start ?? tree._parser.Current?.End ?? Mark.Empty).Line;
            var tabbed = Array.FindIndex(text.Split('\n'), each => each.TrimStart(' ').StartsWith('\t'));
            throw tabbed >= 0 && error.Message.Contains(" tab ")
                ? new BadInputException(path, tabbed + 1, "it is indented with a tab, and YAML needs spaces")
                : new BadInputException(
                    path,
                    line,
                    $"it is not valid YAML: {(error is YamlException ? error.Message : "see its brackets.")}"
                );
        }
    }

    private static YamlException Fault(ParsingEvent at, string cause) => new(at.Start, at.End, cause);

    private YamlValue Document()
    {
        _parser.Consume<StreamStart>();
        var root = (YamlValue)new YamlNothing(1);
        while (_parser.TryConsume<DocumentStart>(out var start))
        {
            var document = Value(0);
            root =
                root is YamlNothing ? document
                : document is YamlNothing ? root
                : throw Fault(start, "a second document begins here.");
            _parser.Consume<DocumentEnd>();
        }

        return root;
    }

    private YamlValue Value(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            var anchored = _anchors.GetValueOrDefault(alias.Value) ?? throw Fault(alias, $"there is no anchor &{alias.Value} before this.");
            return Counted(anchored, anchored.Size, alias);
        }

        var node = _parser.Consume<NodeEvent>();
        var line = (int)node.Start.Line;
        YamlValue value = node switch
        {
            _ when depth > MaxDepth => throw Fault(node, Invariant($"it is nested deeper than {MaxDepth} levels.")),
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" } => new YamlNothing(line),
            Scalar scalar => new YamlText(line, scalar.Value),
            SequenceStart => new YamlList(line, Items(depth)),
            _ => new YamlMap(line, Entries(depth)),
        };
        if (!node.Anchor.IsEmpty)
        {
            _anchors[node.Anchor] = value;
        }

        return Counted(value, value is YamlText ? value.Size : 1, node);
    }

    private YamlValue Counted(YamlValue value, long size, ParsingEvent at) =>
        (_size += size) <= MaxNodes ? value : throw Fault(at, Invariant($"it has more than {MaxNodes} values, aliases included."));

    private List<YamlValue> Items(int depth)
    {
        var items = new List<YamlValue>();
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Value(depth + 1));
        }

        return items;
    }

    private List<(YamlText Key, YamlValue Value)> Entries(int depth)
    {
        var (entries, merged, lines) = (new List<(YamlText Key, YamlValue Value)>(), new List<YamlValue>(), new Dictionary<string, int>());
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var at = _parser.Current!;
            var key =
                Value(depth + 1) as YamlText ?? throw Fault(at, "a key must be plain text. Put quotes around a value that begins with {.");
            if (!lines.TryAdd(key.Text, key.Line))
            {
                throw Fault(at, Invariant($"{Spelling.Quote(key.Text)} is already given on line {lines[key.Text]}."));
            }

            var value = Value(depth + 1);
            if (key.Text != "<<")
            {
                entries.Add((key, value));
                continue;
            }

            merged.AddRange((value as YamlList)?.Items ?? [value]);
            if (!merged.All(each => each is YamlMap))
            {
                throw Fault(at, "<< takes a mapping, or a list of them.");
            }
        }

        return [.. entries.Concat(merged.OfType<YamlMap>().SelectMany(map => map.Entries)).DistinctBy(entry => entry.Key.Text)];
    }
}
