using System.Reflection;
using System.Runtime.CompilerServices;
using System.Xml.Linq;
using GridOps.Api.Assets;
using GridOps.Domain.Networks;
using GridOps.Files.Assets;
using GridOps.Operations.Assets;
using GridOps.Planning.Assets;
using GridOps.Simulation.Assets;
using GridOps.Validation.Assets;

namespace GridOps.Tests;

public sealed class ArchitectureTests
{
    private static readonly string[] Layers =
    [
        "Cli",
        "Dashboard",
        "Api",
        "Simulation",
        "Operations",
        "Planning",
        "Validation",
        "Solvers",
        "Domain",
    ];

    /// <summary>All but the source of a Volt/VAR study, which no site can have.</summary>
    public static TheoryData<string> Kinds => [.. Subtypes.Of<Asset>().Except([typeof(ReactiveSource)]).Select(type => type.Name)];

    [Fact]
    public void Dependencies_point_the_way_that_the_architecture_says()
    {
        var adapters = Projects("adapters").Select(project => project.Name).ToList();
        Assert.Equal(Layers.Order(), Projects("src").Select(project => project.Name).Order());
        foreach (var (name, file) in Projects("src").Concat(Projects("adapters")))
        {
            IEnumerable<string> allowed = name switch
            {
                "Cli" => [.. Layers, .. adapters],
                "Domain" or "Solvers" or "OpcUa" => [],
                "Validation" => ["Domain"],
                "Planning" => ["Solvers", "Domain"],
                "Scada" => [.. Layers.Skip(1), "OpcUa"],
                "SimulatedPlant" => [.. Layers.Skip(1), "OpcUa", "Modbus"],
                _ => Layers.Skip(Math.Max(0, Array.IndexOf(Layers, name)) + 1),
            };
            var references = XDocument
                .Load(file)
                .Descendants("ProjectReference")
                .Select(each => NameOf((string)each.Attribute("Include")!));
            Assert.All(references, reference => Assert.True(allowed.Contains(reference), $"{name} must not refer to {reference}."));
        }

        Assert.Empty(XDocument.Load(Repository.PathOf("src/GridOps.Domain/GridOps.Domain.csproj")).Descendants("PackageReference"));
    }

    private static string NameOf(string projectFile) => Path.GetFileNameWithoutExtension(projectFile).Replace("GridOps.", "");

    private static IEnumerable<(string Name, string File)> Projects(string folder) =>
        Directory.GetFiles(Repository.PathOf(folder), "*.csproj", SearchOption.AllDirectories).Select(file => (NameOf(file), file));

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Each_layer_that_must_know_a_kind_of_asset_does(string name)
    {
        var kind = Subtypes.Of<Asset>().Single(type => type.Name == name);
        var asset = (Asset)RuntimeHelpers.GetUninitializedObject(kind);
        var hasMachine =
            kind.GetProperty(nameof(Asset.Machine), BindingFlags.NonPublic | BindingFlags.Instance)!.DeclaringType != typeof(Asset);
        var isDispatched = hasMachine || asset.IsDispatched;
        var hasSetpoints = isDispatched || asset is Load || asset.Setpoints(Network.SingleBus).Any();

        Assert.Equal(isDispatched, Registry<PlanningKind>.Knows(kind));
        Assert.Equal(isDispatched, Registry<SimulatedAsset>.Knows(kind));
        Assert.Equal(hasSetpoints, Registry<AssetRules>.Knows(kind));
        Assert.True(Registry<OperatedAsset>.Knows(kind));
        Assert.True(Registry<ApiAsset>.Knows(kind));
        Assert.Single(AssetReader.All, reader => reader.Kinds.Contains(kind));
        Assert.True(
            !isDispatched || File.ReadAllText(Repository.PathOf("src/GridOps.Dashboard/Browser/page.css")).Contains($".{asset.KindName} {{")
        );
    }

    [Fact]
    public void A_kind_that_a_layer_lacks_is_named_and_never_taken_for_another() =>
        Assert.Contains(
            nameof(Flywheel),
            Assert.Throws<NotSupportedException>(() => ApiAsset.For(new Flywheel { Name = "wheel" })).Message
        );

    /// <summary>Only the host and the page's frame are given the loop, and they make the queries and commands from it.</summary>
    [Fact]
    public void The_API_and_the_page_go_by_queries_and_commands()
    {
        var naming =
            from project in (string[])["src/GridOps.Api", "src/GridOps.Dashboard"]
            from file in Directory.GetFiles(Repository.PathOf(project), "*", SearchOption.AllDirectories)
            where File.ReadAllText(file) is var text && (text.Contains("ControlLoop") || text.Contains(".Loop."))
            select Path.GetFileName(file);

        Assert.Equal(["ApiHost.cs", "Pages.cs", "Room.cs"], naming.Order());
    }

    private sealed record Flywheel : Asset;
}
