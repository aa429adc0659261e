using System.Text;
using System.Text.Json;

namespace GridOps.Files.Yaml;

/// <summary>Parses JSON into the same tree as YAML, and many times faster.</summary>
internal sealed class JsonTree(string path, byte[] bytes)
{
    private int _line = 1;
    private int _counted;
    private int _nodes;

    public static YamlValue Parse(string path, string text)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        var options = new JsonReaderOptions
        {
            MaxDepth = YamlTree.MaxDepth,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        };
        var reader = new Utf8JsonReader(bytes, options);
        try
        {
            reader.Read();
            var root = new JsonTree(path, bytes).Value(ref reader);
            reader.Read();
            return root;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new BadInputException(
                path,
                (int?)(error as JsonException)?.LineNumber + 1,
                $"it is not valid JSON: {error.Message.Split(" LineNumber")[0]}"
            );
        }
    }

    private YamlValue Value(ref Utf8JsonReader reader)
    {
        _line += bytes.AsSpan(_counted..(int)reader.TokenStartIndex).Count((byte)'\n');
        _counted = (int)reader.TokenStartIndex;
        var line =
            ++_nodes <= YamlTree.MaxNodes
                ? _line
                : throw new BadInputException(path, _line, Invariant($"it has more than {YamlTree.MaxNodes} values"));
        switch (reader.TokenType)
        {
            case JsonTokenType.StartArray:
                var items = new List<YamlValue>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    items.Add(Value(ref reader));
                }

                return new YamlList(line, items);

            case JsonTokenType.StartObject:
                var (entries, keys) = (new List<(YamlText, YamlValue)>(), new HashSet<string>());
                while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                {
                    var key = (YamlText)Value(ref reader);
                    reader.Read();
                    entries.Add(
                        keys.Add(key.Text)
                            ? (key, Value(ref reader))
                            : throw new BadInputException(path, key.Line, $"{Spelling.Quote(key.Text)} is given twice")
                    );
                }

                return new YamlMap(line, entries);

            case JsonTokenType.Null:
                return new YamlNothing(line);

            default:
                var isText = reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName;
                return new YamlText(line, isText ? reader.GetString() ?? "" : Encoding.UTF8.GetString(reader.ValueSpan));
        }
    }
}
