using System.Text.Json.Nodes;

namespace GridOps.Persistence;

/// <summary>What differs between two stored records, for people. Items of a list go by their names, where they have any.</summary>
internal static class JsonChanges
{
    private const int MaxListed = 20;
    private const int MaxShown = 60;

    public static List<string> Between(string before, string after)
    {
        var changes = Between("", JsonNode.Parse(before), JsonNode.Parse(after)).ToList();
        return changes.Count > MaxListed ? [.. changes.Take(MaxListed), Invariant($"and {changes.Count - MaxListed} more")] : changes;
    }

    private static IEnumerable<string> Between(string path, JsonNode? before, JsonNode? after) =>
        JsonNode.DeepEquals(before, after) ? []
        : (Named(before), Named(after)) is ({ } old, { } now)
            ? old
                .Keys.Union(now.Keys)
                .SelectMany(key => Between($"{path}.{key}".TrimStart('.'), old.GetValueOrDefault(key), now.GetValueOrDefault(key)))
                .DefaultIfEmpty($"{path} reordered")
        : before is JsonValue && after is JsonValue ? [$"{path} from {Shown(before)} to {Shown(after)}"]
        : [$"{path} {(before is null ? "added" : after is null ? "removed" : "changed")}"];

    private static Dictionary<string, JsonNode?>? Named(JsonNode? node) =>
        node switch
        {
            JsonObject record => record.ToDictionary(),
            JsonArray list when list.All(item => item is JsonObject named && named["name"] is JsonValue) => list.ToDictionary(item =>
                $"{item!["name"]}"
            ),
            _ => null,
        };

    private static string Shown(JsonNode value) => string.Concat(value.ToString().Take(MaxShown));
}
