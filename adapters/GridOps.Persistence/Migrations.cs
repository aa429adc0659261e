using DbUp.Builder;
using DbUp.Engine;

namespace GridOps.Persistence;

/// <summary>The scripts that bring one kind of database to the current version.</summary>
/// <param name="prefix">What the names of its scripts begin with, before their numbers.</param>
internal sealed class Migrations(string prefix)
{
    public const string Newer = "a newer version of GridOps wrote it. It has not been changed.";

    public int Count => typeof(Migrations).Assembly.GetManifestResourceNames().Count(IsOwn);

    /// <exception cref="InvalidDataException">The database is from a newer version.</exception>
    public UpgradeEngine For(UpgradeEngineBuilder database)
    {
        var engine = database
            .WithScriptsEmbeddedInAssembly(typeof(Migrations).Assembly, IsOwn)
            .WithVariablesDisabled()
            .WithTransactionPerScript()
            .LogToNowhere()
            .Build();
        return engine.GetExecutedButNotDiscoveredScripts().Count == 0 ? engine : throw new InvalidDataException(Newer);
    }

    /// <exception cref="InvalidDataException">A script failed, and has been undone.</exception>
    public static void Apply(UpgradeEngine engine)
    {
        if (engine.IsUpgradeRequired() && engine.PerformUpgrade() is { Successful: false } result)
        {
            throw new InvalidDataException(result.Error.Message, result.Error);
        }
    }

    private bool IsOwn(string name) => name.StartsWith(prefix, StringComparison.Ordinal) && char.IsAsciiDigit(name[prefix.Length]);
}
