using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The tag of each signal: the one that its asset names, or else the one that its server's pattern gives.</summary>
internal sealed class TagSections(Site site, Dictionary<string, string?> patterns, ProtocolRules protocol)
{
    private const string NoTag = "none";

    private readonly Dictionary<(string Server, string Node), Signal> _taken = [];

    /// <summary>Returns the site with its tags and watchdogs.</summary>
    public Site Read(IReadOnlyList<(Asset Asset, Section Section)> assets)
    {
        var (tags, watchdogs, hadErrors) = (new List<Tag>(), new List<Watchdog>(), assets.Any(each => each.Section.FileHasErrors));
        foreach (var (asset, section) in assets)
        {
            var server = ServerOf(section, site.Servers.Count > 0 ? site.Servers[0].Name : null);
            var own = section.HasText("tags", NoTag) ? null : section.Child("tags");
            foreach (var signal in asset.Signals(site.Network))
            {
                var tag = own is null ? null : TagOf(signal, own, server);
                tags.AddRange(tag is null ? [] : [tag]);
                section.Refuse(
                    tag is null && signal.Quantity.IsSetpoint() && site.Mode != ControlMode.Advisory && !hadErrors,
                    "tags",
                    $"{site.Mode.ToString().ToLowerInvariant()} mode needs a tag for {signal.Quantity.Key()}"
                );
            }

            if (
                section.Child("watchdog") is { IsPresent: true } watchdog
                && NodeOf(watchdog, "node", watchdog.Text("node"), server) is { } node
            )
            {
                watchdogs.Add(
                    new Watchdog(asset.Name, server ?? "", node, watchdog.Duration("timeout", "1s", "1h") ?? site.Cadences.MaxDataAge)
                );
            }
        }

        return site with
        {
            Tags = tags,
            Watchdogs = watchdogs,
        };
    }

    private string? ServerOf(Section section, string? fallback) => section.Choice("server", patterns.Keys) ?? fallback;

    private Tag? TagOf(Signal signal, Section tags, string? assetServer)
    {
        var key = signal.Quantity.Key();
        var detail = tags.HasSection(key) ? tags.Child(key) : null;
        var server = detail is null ? assetServer : ServerOf(detail, assetServer);
        var patterned = server is null ? null : patterns[server]?.Replace("{signal}", key).Replace("{asset}", signal.Asset);

        // Few devices have a local/remote flag, so the pattern gives one only to an asset that asks for it.
        patterned = signal.Quantity == Quantity.Remote && detail is null ? null : patterned;
        var text = (detail is null ? tags.OptionalText(key) : detail.OptionalText("node")) ?? patterned;
        detail?.Refuse(text is null, "node", "is required, since the server has no tag_pattern");
        var scale = detail?.OptionalNumber("scale", new Bounds(value => value != 0, "a number other than 0")) ?? 1;
        var offset = detail?.OptionalNumber("offset", Bounds.Any) ?? 0;
        var sign = detail?.OptionalNumber("sign", new Bounds(value => value is 1 or -1, "1 or -1")) ?? 1;
        if (text is null or NoTag || NodeOf(tags, key, text, server) is not { } node || server is null)
        {
            return null;
        }

        var isShared =
            !_taken.TryAdd((server, node), signal) && (signal.Quantity.IsSetpoint() || _taken[(server, node)].Quantity.IsSetpoint());
        tags.Refuse(isShared, key, $"{_taken[(server, node)]} has this node too, and a setpoint needs one of its own");
        var own = site
            .Servers.Where(each => each.Name == server)
            .SelectMany(each => each.OwnNodes)
            .FirstOrDefault(each => each.Node == node);
        tags.Refuse(own.Key is not null, key, $"the server's {own.Key} has this node too");

        // A key such as power_kw says that the tag, once it is scaled, is in kW.
        return new Tag(signal, server, node, tags.InOurUnit(key, scale), tags.InOurUnit(key, offset), sign < 0 ? -1 : 1);
    }

    private string? NodeOf(Section section, string key, string text, string? server)
    {
        var fault =
            server is null ? "needs a server, and the site has none"
            : text == "" ? null
            : protocol.NodeFault(text);
        section.Refuse(fault is not null, key, fault ?? "");
        return fault is null ? text : null;
    }
}
