using System.Text.Json;

namespace GridOps.Tests.Support;

/// <summary>What the last release promised, as listings that were made from its own build.</summary>
internal static class Release
{
    /// <summary>A command, and the path of a field of its output.</summary>
    private static readonly ILookup<string, string> Fields = Listing("json-fields")
        .Select(line => line.Split(": "))
        .ToLookup(line => line[0], line => line[1]);

    public static string[] Listing(string name) => File.ReadAllLines(Repository.PathOf($"tests/cases/release/{name}.txt"));

    /// <summary>The released fields that the objects in a command's result lack.</summary>
    public static IEnumerable<string> MissingFields(string[] args, JsonElement result)
    {
        var released = Fields
            .Where(command => $"{string.Join(' ', args)} ".StartsWith($"{command.Key} ", StringComparison.Ordinal))
            .SelectMany(paths => paths);
        return MissingIn(result, "", released.ToLookup(path => path[..path.LastIndexOf('.')])).Distinct();
    }

    private static IEnumerable<string> MissingIn(JsonElement value, string path, ILookup<string, string> released) =>
        value.ValueKind switch
        {
            JsonValueKind.Array => value.EnumerateArray().SelectMany(item => MissingIn(item, $"{path}[]", released)),
            JsonValueKind.Object => released[path]
                .Except(value.EnumerateObject().Select(field => $"{path}.{field.Name}"))
                .Concat(value.EnumerateObject().SelectMany(field => MissingIn(field.Value, $"{path}.{field.Name}", released))),
            _ => [],
        };
}
