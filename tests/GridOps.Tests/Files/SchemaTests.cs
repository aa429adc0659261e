using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GridOps.Cli;
using GridOps.Files;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using GridOps.Tests.Persistence;
using Json.Schema;
using YamlDotNet.RepresentationModel;

namespace GridOps.Tests.Files;

/// <summary>The published schema against the reader, and the reader against the site file of version 1.</summary>
public sealed partial class SchemaTests
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(Sites.Schema());

    private static string EveryKey => Repository.PathOf("tests/cases/version-1/site.yaml");

    /// <summary>Later releases may add fields, and may drop or change none.</summary>
    [Fact]
    public void The_site_file_of_version_1_reads_as_it_did()
    {
        using var stored = new StreamReader(
            new GZipStream(File.OpenRead(Path.ChangeExtension(EveryKey, "txt.gz")), CompressionMode.Decompress)
        );
        var expected = stored.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);

        var lines = Everything
            .Of(Sites.Read(EveryKey))
            .Select(line => line.Replace(Path.GetDirectoryName(EveryKey) + Path.DirectorySeparatorChar, ""));

        Assert.Contains(".Units[0].MinUpTime = 01:30:00", expected);
        Assert.Empty(expected.Except(lines));
    }

    [Theory]
    [InlineData("tests/cases/version-1/site.yaml")]
    [InlineData("samples/island/site.yaml")]
    [InlineData("samples/one-bus/site.yaml")]
    [InlineData("samples/hydro/site.yaml")]
    [InlineData("tests/cases/hydro/site.yaml")]
    [InlineData("samples/factory/site.yaml")]
    [InlineData("tests/cases/tariffs/site.yaml")]
    [InlineData("tests/cases/devices/site.yaml")]
    public void A_sound_site_file_fits_the_schema(string path) => Assert.True(Fits(File.ReadAllText(Repository.PathOf(path))));

    [Theory]
    [InlineData("max_mw: 1.2", "max_mv: 1.2")]
    [InlineData("max_mw: 1.2", "max_mw: 0")]
    [InlineData("min_up: 1h30min", "min_up: 90")]
    [InlineData("mode: supervised", "mode: manual")]
    [InlineData("available: none", "running: none")]
    [InlineData("version: 1\n", "version: 2\n")]
    public void A_slip_does_not(string right, string wrong) => Assert.False(Fits(File.ReadAllText(EveryKey).Replace(right, wrong)));

    [Fact]
    public void The_schema_offers_the_keys_that_the_reader_knows_and_no_other()
    {
        var (root, offered, known) = (JsonNode.Parse(Sites.Schema())!, new HashSet<string>(), new HashSet<string>());
        var asked = new[]
        {
            EveryKey,
            Repository.PathOf("tests/cases/hydro/site.yaml"),
            Repository.PathOf("tests/cases/tariffs/site.yaml"),
            Repository.PathOf("tests/cases/devices/site.yaml"),
        }.SelectMany(path =>
            YamlFile.Read(new Document(path), section => (SiteFile.Read(section, path, Sites.Rules), section.AskedInFile).AskedInFile)
        );
        foreach (var section in asked)
        {
            var node = Step().Matches(section.Key).Aggregate((JsonNode?)root, (parent, step) => Within(root, parent, step.Value));
            if (node?["properties"]?.AsObject() is { } keys)
            {
                offered.UnionWith(keys.Select(key => $"{node.GetPath()}: {key.Key}"));
                var kilo = section.Select(key => Kilowatts.Twin(key)?.Name).OfType<string>();
                known.UnionWith(section.Concat(kilo).Select(key => $"{node.GetPath()}: {key}"));
            }
        }

        // The reader asks for a password, and for a meter's safe state, only to refuse them. It asks for a signal only where the asset has
        // it.
        Assert.Equal(["password", "safe_state"], known.Except(offered).Select(each => each.Split(": ")[1]).Distinct().Order());
        Assert.All(offered.Except(known), each => Assert.Matches("tags|safe_state", each));
        Assert.True(offered.Count > 250);
    }

    [Fact]
    public async Task Init_puts_the_schema_where_the_site_file_says_it_is()
    {
        using var scratch = new Scratch();
        await Command.RunAsync("init", scratch.Folder);

        var named = File.ReadLines(scratch.PathOf("site.yaml")).First().Split("$schema=")[1];

        Assert.Equal((await Command.RunAsync("schema")).Output, await File.ReadAllTextAsync(scratch.PathOf(named), Stop));
    }

    private static JsonNode? Within(JsonNode root, JsonNode? parent, string step)
    {
        var node = step[0] == '[' ? parent?["items"] : parent?["properties"]?[step] ?? parent?["additionalProperties"] as JsonObject;
        node = node?["$ref"] is { } reference
            ? $"{reference}".Split('/').Skip(1).Aggregate((JsonNode?)root, (from, name) => from?[name])
            : node;
        return node?["anyOf"]?.AsArray()[^1] ?? node;
    }

    private static bool Fits(string yaml)
    {
        var stream = new YamlStream();
        stream.Load(new StringReader(yaml));
        return Schema.Evaluate(ToJson(stream.Documents[0].RootNode)).IsValid;
    }

    /// <summary>As an editor sees it, by YAML's core schema.</summary>
    private static JsonNode? ToJson(YamlNode node) =>
        node switch
        {
            YamlMappingNode map => new JsonObject(map.Select(entry => KeyValuePair.Create($"{entry.Key}", ToJson(entry.Value)))),
            YamlSequenceNode list => new JsonArray([.. list.Select(ToJson)]),
            YamlScalarNode { Value: "true" or "false" } => $"{node}" == "true",
            _ => decimal.TryParse($"{node}", NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : $"{node}",
        };

    [GeneratedRegex(@"\[[0-9]+\]|[^.\[]+")]
    private static partial Regex Step();
}
