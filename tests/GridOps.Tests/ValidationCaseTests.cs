using System.Text.Json;
using System.Text.Json.Serialization;

namespace GridOps.Tests;

/// <summary>Runs each folder of tests/cases/validation: a command, its input, and the figures that it must give.</summary>
public sealed class ValidationCaseTests
{
    private static readonly string Folder = Repository.PathOf("tests/cases/validation");
    private static readonly JsonSerializerOptions Strict = new(JsonSerializerDefaults.Web)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectRequiredConstructorParameters = true,
    };

    public static TheoryData<string> Names(bool isLong) =>
        [.. Directory.GetDirectories(Folder).Select(each => Path.GetFileName(each)).Where(name => Read(name).IsLong == isLong)];

    [Theory]
    [MemberData(nameof(Names), false)]
    public Task A_case_gives_its_figures(string name) => RunAsync(name);

    [Theory]
    [MemberData(nameof(Names), true)]
    [Trait(Lane.Key, Lane.Long)]
    public Task A_long_case_gives_its_figures(string name) => RunAsync(name);

    private static Case Read(string name) =>
        JsonSerializer.Deserialize<Case>(File.ReadAllText(Path.Combine(Folder, name, "expected.json")), Strict)!;

    private static async Task RunAsync(string name)
    {
        var given = Read(name);

        var result = await Command.RunAsync([
            given.Command[0],
            Path.Combine(Folder, name, given.Command[1]),
            .. given.Command[2..],
            "--json",
        ]);

        Assert.True(given.ExitCode == result.ExitCode, result.Error);
        Assert.NotEmpty(given.Expected);
        Assert.All(given.Expected, figure =>
        {
            var found = figure
                .Path.Split('.')
                .Aggregate(result.Json, (parent, step) => int.TryParse(step, out var index) ? parent[index] : parent.GetProperty(step));
            Assert.True(IsNear(found, figure.Value, figure.Tolerance), $"{figure.Path} is {found}, not {figure.Value}");
        });
    }

    private static bool IsNear(JsonElement found, JsonElement expected, double tolerance) =>
        expected.ValueKind switch
        {
            JsonValueKind.Number => Math.Abs(found.GetDouble() - expected.GetDouble()) <= tolerance,
            JsonValueKind.Array => found.GetArrayLength() == expected.GetArrayLength()
                && expected.EnumerateArray().Select((item, index) => IsNear(found[index], item, tolerance)).All(isNear => isNear),
            _ => JsonElement.DeepEquals(found, expected),
        };

    /// <param name="About">What it shows.</param>
    /// <param name="Source">Where the figures come from, which is never GridOps.</param>
    /// <param name="Command">A command, its input file from the case's folder, and its options.</param>
    /// <param name="Expected">Figures of its JSON output.</param>
    /// <param name="ExitCode">Of the command.</param>
    /// <param name="IsLong">The quick lane leaves it out.</param>
    private sealed record Case(string About, string Source, string[] Command, Figure[] Expected, int ExitCode = 0, bool IsLong = false);

    private sealed record Figure(string Path, JsonElement Value, double Tolerance = 0);
}
