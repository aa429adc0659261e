using System.CommandLine;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Files;
using GridOps.Files.Sites;
using GridOps.Modbus;
using GridOps.OpcUa;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Persistence;
using GridOps.Scada;

namespace GridOps.Cli;

/// <summary>Site files, as the commands name them, and the samples that are built in.</summary>
internal static class Sites
{
    public const string FileName = "site.yaml";
    public const string SchemaName = "site.schema.json";

    public static readonly ProtocolRules Rules = new(
        NodeFault,
        [.. SecurityPolicy.Secure.Select(policy => policy.Name)],
        SqlJournal.FaultOfUrl
    );

    public static Argument<string> Argument() => new("SITE") { Description = $"A site file, or a folder that holds {FileName}." };

    public static string PathOf(string given) => Directory.Exists(given) ? Path.Combine(given, FileName) : given;

    public static Site Read(string given) => SiteFile.Read(PathOf(given), Rules);

    /// <summary>Hands over what was assumed or left out in reading the files that it names.</summary>
    public static Site Read(string given, Action<IEnumerable<string>> warn) => Read(new Document(PathOf(given)), warn);

    /// <summary>The same for a service, which goes on without a prices file that cannot be used now.</summary>
    public static Site ReadToServe(string given, Action<IEnumerable<string>> warn) =>
        WithGateway(Read(new Document(PathOf(given)) { ExcusesLiveFiles = true }, warn));

    /// <summary>One for each protocol.</summary>
    public static IFieldDriver[] Drivers(TimeProvider clock) => [new OpcUaDriver(), new ModbusDriver(), new GatewayDriver(clock)];

    public static FieldRouter LinkTo(Site site, TimeProvider clock) => new(site, clock, Drivers(clock));

    public static string Schema() => BuiltIn(SchemaName);

    /// <summary>With the schema beside it, for editors. It never replaces a file.</summary>
    public static string WriteSample(string sample, string folder)
    {
        var (path, schema) = (Path.Combine(Directory.CreateDirectory(folder).FullName, FileName), Path.Combine(folder, SchemaName));
        using var file = new StreamWriter(new FileStream(path, FileMode.CreateNew));
        file.Write(BuiltIn(sample).Replace($"../../schemas/{SchemaName}", SchemaName));
        if (!File.Exists(schema))
        {
            File.WriteAllText(schema, Schema());
        }

        return path;
    }

    /// <summary>A site that names no server has one gateway, for all its setpoints.</summary>
    private static Site WithGateway(Site site)
    {
        var gateway = FieldServer.Gateway("gateway");
        var setpoints = site.Signals.Where(signal => signal.Quantity.IsSetpoint());
        return site.Servers.Count > 0 ? site : site with { Servers = [gateway], Tags = [.. setpoints.Select(gateway.GatewayTag)] };
    }

    private static Site Read(Document document, Action<IEnumerable<string>> warn)
    {
        var site = SiteFile.Read(document, Rules);
        warn(document.Warnings);
        return site;
    }

    private static string BuiltIn(string name)
    {
        using var reader = new StreamReader(
            typeof(Sites).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name)
        );
        return reader.ReadToEnd();
    }

    private static string? NodeFault(string text)
    {
        try
        {
            _ = ExpandedNodeId.Parse(text);
            return null;
        }
        catch (FormatException error)
        {
            return error.Message;
        }
    }
}
