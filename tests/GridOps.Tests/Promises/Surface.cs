using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;
using GridOps.Cli;
using GridOps.Domain.Forecasts;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Assets;
using GridOps.Operations.Cluster;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using GridOps.Operations.Observability;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using GridOps.Persistence;
using GridOps.Scada;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Promises;

/// <summary>All that a program or a journal written against this build may rely on, one line for each promise.</summary>
internal static partial class Surface
{
    private const BindingFlags Callable = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    /// <summary>The records that the journal stores as JSON.</summary>
    private static readonly Type[] Stored =
    [
        typeof(Site), typeof(Plan), typeof(RunInput), typeof(Directives), typeof(SuppliedForecast), typeof(SiteEvent),
        typeof(Alarm), typeof(Credential), typeof(Member), typeof(UnitRecord), typeof(DeviceRecord), typeof(ReservoirRecord),
    ];

    private static JsonSerializerOptions StoredOptions =>
        (JsonSerializerOptions)typeof(StoredForm).GetField("Options", BindingFlags.NonPublic | BindingFlags.Static)!.GetValue(null)!;

    /// <summary>Without the page's components. An enum member has its number, which callers compile in.</summary>
    public static IEnumerable<string> Members() =>
        from file in Directory.GetFiles(AppContext.BaseDirectory, "GridOps.*.dll")
        let name = Path.GetFileNameWithoutExtension(file)
        where name is not ("GridOps.Dashboard" or "GridOps.Tests" or "GridOps.Interop")
        from type in Assembly.Load(name).GetExportedTypes()
        from line in type.GetMembers(Callable)
            .Select(Describe)
            .OfType<string>()
            .Prepend(type.IsEnum || type.IsValueType ? "" : $"is a {type.BaseType}")
        select $"{type.FullName} {line}".TrimEnd();

    public static async Task<List<string>> FlagsAsync(params string[] command)
    {
        var help = (await Command.RunAsync([.. command, "--help"])).Output.ReplaceLineEndings("\n").Split("Commands:\n");
        List<string> lines = [.. Flag().Matches(help[0]).Select(flag => string.Join(' ', ["gridops", .. command, flag.Groups[1].Value]))];
        foreach (var name in help.Skip(1).SelectMany(list => Subcommand().Matches(list)))
        {
            lines.AddRange(await FlagsAsync([.. command, name.Groups[1].Value]));
        }

        return lines;
    }

    public static IEnumerable<string> SiteKeys()
    {
        var schema = JsonNode.Parse(Sites.Schema())!;
        return KeysIn(schema, "");

        IEnumerable<string> KeysIn(JsonNode? node, string path) =>
            node is not JsonObject keys ? []
            : keys["$ref"] is { } pointer
                ? KeysIn($"{pointer}".Split('/').Skip(1).Aggregate((JsonNode?)schema, (parent, step) => parent?[step]), path)
            :
            [
                .. (keys["properties"]?.AsObject() ?? []).SelectMany(key =>
                    KeysIn(key.Value, $"{path}.{key.Key}").Prepend($"{path}.{key.Key}"[1..])
                ),
                .. (keys["anyOf"]?.AsArray() ?? []).SelectMany(choice => KeysIn(choice, path)),
                .. (keys["enum"]?.AsArray() ?? []).Select(word => $"{path[1..]}: {word}"),
                .. KeysIn(keys["additionalProperties"], $"{path}.*"),
                .. KeysIn(keys["items"], $"{path}[]"),
            ];
    }

    public static async Task<List<string>> MetricsAsync()
    {
        using var instruments = new Instruments();
        using var journal = SqlJournal.Scratch();
        var ports = new LoopPorts(
            site => new OpcUaFieldLink(site, TimeProvider.System),
            journal,
            _ => null,
            TimeProvider.System,
            NullLogger.Instance
        );
        await using var loop = new ControlLoop(Harbour(), ports with { Instruments = instruments });
        var lines = new ConcurrentBag<string>();
        using var listener = new MeterListener
        {
            InstrumentPublished = (each, _) => lines.Add($"{each.Meter.Name} {each.Name} {each.Unit}".TrimEnd()),
        };
        listener.Start();
        return [.. lines.Where(line => line.StartsWith($"{Instruments.Name} ", StringComparison.Ordinal))];
    }

    public static async Task<List<string>> RoutesAsync()
    {
        await using var service = await Service.StartAsync(Harbour(), Steady(0.5));
        return
        [
            .. from endpoint in service.Api.Endpoints.OfType<RouteEndpoint>()
            from method in endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods ?? ["ANY"]
            select $"{method} {endpoint.RoutePattern.RawText}",
        ];
    }

    /// <summary>
    /// Each member of each stored record, marked where a record that lacks it could not be read, and each word of each enum.
    /// </summary>
    public static List<string> StoredMembers()
    {
        List<string> lines = [];
        var seen = Stored.ToHashSet();
        for (var waiting = new Queue<Type>(Stored); waiting.TryDequeue(out var type);)
        {
            var form = StoredOptions.GetTypeInfo(type);
            var kinds = form.PolymorphismOptions?.DerivedTypes ?? [];
            var members = form.Properties.Where(member => member.Get is not null).ToList();
            lines.AddRange(type.IsEnum ? Enum.GetNames(type).Select(word => $"{type.Name} = {word}") : []);
            lines.AddRange(kinds.Select(kind => $"{type.Name} = {kind.TypeDiscriminator}"));
            lines.AddRange(
                members.Select(member => $"{type.Name} .{member.Name} {Short(member.PropertyType)}{(IsNeeded(member) ? " required" : "")}")
            );
            Type?[] inner =
            [
                Nullable.GetUnderlyingType(type),
                form.ElementType,
                .. kinds.Select(kind => kind.DerivedType),
                .. members.Select(member => member.PropertyType),
            ];
            inner.OfType<Type>().Where(seen.Add).ToList().ForEach(waiting.Enqueue);
        }

        return lines;
    }

    private static bool IsNeeded(JsonPropertyInfo member) =>
        member.IsRequired || member.AssociatedParameter is { HasDefaultValue: false, IsMemberInitializer: false };

    private static string? Describe(MemberInfo member) =>
        member switch
        {
            FieldInfo { IsLiteral: true, DeclaringType.IsEnum: true } word => Invariant($"{word.Name} = {word.GetRawConstantValue()}"),
            _ when member.Name is "value__" or "<Clone>$" or "Equals" or "GetHashCode" or "ToString" or "op_Equality" or "op_Inequality" =>
                null,
            MethodBase or FieldInfo => Namespace().Replace($"{member}", ""),
            _ => null,
        };

    private static string Short(Type type) => Namespace().Replace($"{type}", "");

    [GeneratedRegex(@"\b([A-Z]\w*\.)+(?=[A-Z])")]
    private static partial Regex Namespace();

    [GeneratedRegex(@"(?m)^  (?:-\S+, )*(--[a-z-]+)")]
    private static partial Regex Flag();

    [GeneratedRegex(@"(?m)^  ([a-z][a-z-]*)")]
    private static partial Regex Subcommand();
}
