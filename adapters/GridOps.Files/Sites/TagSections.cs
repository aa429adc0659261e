using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>
/// The tag of each signal. It is the first of these: the one that its asset names, that of the asset's device profile, that of its SunSpec
/// models, and the one that its server's pattern gives.
/// </summary>
internal sealed class TagSections(Site site, Section root, Dictionary<string, string?> patterns, ProtocolRules protocol)
{
    private const string NoTag = "none";

    private readonly Dictionary<string, Section> _devices = root.Named("devices")
        .ToDictionary(each => each.Name, each => ProfileOf(each.Section));
    private readonly TagClashes _clashes = new(site);

    /// <summary>Returns the site with its tags and watchdogs.</summary>
    public Site Read(IReadOnlyList<(Asset Asset, Section Section)> assets)
    {
        var tags = new List<Tag>();
        var watchdogs = new List<Watchdog>();
        var needsTags = site.Mode != ControlMode.Advisory && site.Servers.Count > 0 && !root.FileHasErrors;
        foreach (var (asset, section) in assets)
        {
            var wiring = WiringOf(asset, section);
            foreach (var signal in asset.Signals(site.Network))
            {
                var tag = wiring.Own is null ? null : TagOf(signal, wiring);
                tags.AddRange(tag is null ? [] : [tag]);
                section.Refuse(
                    tag is null && signal.Quantity.IsSetpoint() && needsTags,
                    "tags",
                    $"{Wording.Of(site.Mode)} mode needs a tag for {signal.Quantity.Key()}"
                );
            }

            watchdogs.AddRange(WatchdogOf(section, wiring) is { } watchdog ? [watchdog] : []);
        }

        return site with { Tags = tags, Watchdogs = watchdogs };
    }

    /// <summary>A profile may have tags for signals that one of its assets lacks, and need not be in use.</summary>
    private static Section ProfileOf(Section device)
    {
        var tags = device.Child("tags");
        Array.ForEach(Enum.GetValues<Quantity>(), quantity => tags.Has(quantity.Key()));
        return tags;
    }

    private Wiring WiringOf(Asset asset, Section section)
    {
        var server = ServerOf(section, site.Servers.Count > 0 ? site.Servers[0] : null);
        var wiring = new Wiring(asset, server, section.HasText("tags", NoTag) ? null : section.Child("tags"))
        {
            Profile = section.Choice("device", _devices.Keys) is { } name ? _devices[name] : null,
            Unit = section.OptionalWhole("unit", 0, 255),
            Prefix = section.OptionalText("prefix") ?? "",
            Offset = section.OptionalWhole("register_offset", 0, 65_535) ?? 0,
        };
        foreach (var key in (string[])["unit", "register_offset", "sunspec"])
        {
            section.Refuse(section.Has(key) && server?.Modbus is null, key, "is for an asset on a Modbus server");
        }

        var sunSpec = SunSpecTags.Read(section, asset, site, server?.Name ?? "", wiring.Unit);
        return wiring with { SunSpec = server?.Modbus is null ? null : sunSpec };
    }

    private FieldServer? ServerOf(Section section, FieldServer? fallback) =>
        section.Choice("server", patterns.Keys) is { } name ? site.Servers.First(each => each.Name == name) : fallback;

    private Tag? TagOf(Signal signal, Wiring wiring)
    {
        var key = signal.Quantity.Key();
        var tags = !wiring.Own!.Has(key) && wiring.Profile?.Has(key) == true ? wiring.Profile : wiring.Own;
        var detail = tags.HasSection(key) ? tags.Child(key) : null;
        var isNamed = tags.Has(key) && detail?.Keys.SequenceEqual(["sign"]) != true;
        var tag = wiring.SunSpec is null || isNamed ? Named(signal, tags, detail, wiring) : Modelled();
        var clash = tag is null ? null : _clashes.Add(tag);
        tags.Refuse(clash is not null, key, tags == wiring.Own ? clash ?? "" : $"for {signal.Asset}, {clash}");
        return tag;

        Tag? Modelled()
        {
            var found = wiring.SunSpec.TagOf(signal.Quantity);
            var sign = SignOf(detail);
            tags.Refuse(tags.Has(key) && found?.Shape.States is not [], key, "is no number of its SunSpec models, so it needs a node");
            return found is null ? null : found with { Sign = sign };
        }
    }

    private static int SignOf(Section? detail) =>
        detail?.OptionalNumber("sign", new Bounds(value => value is 1 or -1, "1 or -1")) < 0 ? -1 : 1;

    private Tag? Named(Signal signal, Section tags, Section? detail, Wiring wiring)
    {
        var key = signal.Quantity.Key();
        var server = detail is null ? wiring.Server : ServerOf(detail, wiring.Server);
        var text = detail is null ? tags.OptionalText(key) : null;
        if (text == NoTag || detail?.HasText("node", NoTag) == true || server is null || server.IsGateway)
        {
            var isOff = text == NoTag || detail?.HasText("node", NoTag) == true;
            tags.Refuse(server is null && tags.Has(key) && !isOff, key, "needs a server, and the site has none");
            tags.Refuse(
                server?.IsGateway == true && !isOff && (text is not null || detail?.Keys.Count() > 1),
                key,
                "has no node behind a gateway"
            );
            detail?.AllowOtherKeys([]);
            return server?.IsGateway == true && !isOff && signal.Quantity.IsSetpoint() ? server.GatewayTag(signal) : null;
        }

        // Few devices have a local/remote flag, so the pattern gives one only to an asset that asks for it.
        var patterned = signal.Quantity == Quantity.Remote && detail is null ? null : patterns[server.Name]?.Replace("{signal}", key);
        var slots = new SlotReader(server, protocol, wiring.Unit, wiring.Fill);
        var form =
            detail is not null ? new FormReader(signal.Quantity, detail, slots, patterned).Read()
            : (text ?? patterned) is { } node ? TagForm.Of(new Slot(slots.PointOf(tags, key, node)), signal.Quantity.IsSetpoint())
            : null;
        tags.Refuse(
            detail is null && form?.Steps is [var step] && ModbusAddress.Parse(step.Target.Point.Node)?.IsWritable == false,
            key,
            "can only be read. Use holding or coil"
        );
        return form is null ? null : Scaled(signal, server, form, tags, detail);
    }

    private static Tag Scaled(Signal signal, FieldServer server, TagForm form, Section tags, Section? detail)
    {
        var key = signal.Quantity.Key();
        var scale = detail?.OptionalNumber("scale", new Bounds(value => value != 0, "a number other than 0")) ?? 1;
        var offset = detail?.OptionalNumber("offset", Bounds.Any) ?? 0;
        var node = form.Terms.Concat(form.Steps.Where(step => !step.IsAside).Select(step => step.Target)).First().Point.Node;

        // A key such as power_kw says that the tag, once it is scaled, is in kW.
        var tag = new Tag(signal, server.Name, node, tags.InOurUnit(key, scale), tags.InOurUnit(key, offset), SignOf(detail));
        return tag.Shape == form ? tag : tag with { Form = form };
    }

    private Watchdog? WatchdogOf(Section asset, Wiring wiring)
    {
        var section = asset.Child("watchdog");
        var text = section.Text("node");
        var timeout = section.Duration("timeout", "1s", "1h") ?? site.Cadences.MaxDataAge;
        section.Refuse(section.IsPresent && wiring.Server?.IsGateway != false, "node", "needs an OPC UA or Modbus server");
        if (!section.IsPresent || wiring.Server is not { IsGateway: false } server)
        {
            return null;
        }

        var point = new SlotReader(server, protocol, wiring.Unit, wiring.Fill).PointOf(section, "node", text);
        return new Watchdog(wiring.Asset.Name, server.Name, point.Node, timeout) { Unit = point.Unit };
    }

    /// <summary>What an asset says of all its tags. It has none of its own where it says that it has none at all.</summary>
    private sealed record Wiring(Asset Asset, FieldServer? Server, Section? Own)
    {
        public Section? Profile { get; init; }

        public SunSpecTags? SunSpec { get; init; }

        public int? Unit { get; init; }

        public string Prefix { get; init; } = "";

        public int Offset { get; init; }

        public string Fill(string node) =>
            ModbusAddress.Parse(node) is { } address
                ? $"{address with { Number = address.Number + Offset }}"
                : node.Replace("{prefix}", Prefix).Replace("{asset}", Asset.Name);
    }
}
