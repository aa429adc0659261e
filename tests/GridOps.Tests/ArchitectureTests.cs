using System.Xml.Linq;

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
                "Scada" or "SimulatedPlant" => [.. Layers.Skip(1), "OpcUa"],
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
}
