using GridOps.Domain.Signals;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The OPC UA servers of a site file.</summary>
internal static class ServerSections
{
    /// <param name="root">The site.</param>
    /// <param name="protocol">What OPC UA allows.</param>
    /// <param name="patterns">By server name, the node id of every signal that is given none of its own.</param>
    public static List<FieldServer> Read(Section root, ProtocolRules protocol, out Dictionary<string, string?> patterns)
    {
        var sections = root.Named("servers");
        patterns = sections.ToDictionary(each => each.Name, each => PatternOf(each.Section, protocol));
        return [.. sections.Select(each => ServerOf(each.Name, each.Section, protocol))];
    }

    private static FieldServer ServerOf(string name, Section section, ProtocolRules protocol)
    {
        var endpoint = EndpointOf(section, "url", "certificate_host");
        section.Refuse(section.IsPresent && !section.Has("url"), "url", "is required");
        var policy = section.Choice("security", ["strongest", "none", .. protocol.SecurityPolicies]);
        var mode = section.Choice("security_mode", ["sign_and_encrypt", "sign"]);
        section.Refuse(policy == "none" && mode is not null, "security_mode", "has no meaning with security: none");
        var fence = section.Child("fence");
        var (heartbeat, leadership, expiry) = (Node(section, "heartbeat"), Node(fence, "leadership"), Node(fence, "expiry"));
        fence.Refuse(fence.IsPresent && (leadership ?? expiry) is null, null, "needs leadership, expiry or both");
        fence.Refuse(
            new[] { heartbeat, leadership, expiry }.OfType<string>().CountBy(node => node).Any(count => count.Value > 1),
            null,
            "its tags and the heartbeat each need a node of their own"
        );
        var server = new FieldServer(name, endpoint ?? new FieldEndpoint(new Uri("opc.tcp://invalid")));
        return server with
        {
            Backup = EndpointOf(section, "backup_url", "backup_certificate_host"),
            SecurityPolicy = policy == "strongest" ? null : policy,
            SignOnly = mode == "sign",
            User = UserOf(section.Child("user")),
            HeartbeatNode = heartbeat,
            LeadershipNode = leadership,
            ExpiryNode = expiry,
            PublishInterval = section.Duration("publish_interval", "10ms", "1min") ?? server.PublishInterval,
            Timeout = section.Duration("timeout", "500ms", "2min") ?? server.Timeout,
            ReadBackTime = section.Duration("read_back_time", "100ms", "30s") ?? server.ReadBackTime,
        };

        string? Node(Section owner, string key)
        {
            var node = owner.OptionalText(key);
            var fault = node is null ? null : protocol.NodeFault(node);
            owner.Refuse(fault is not null, key, fault ?? "");
            return node;
        }
    }

    private static FieldEndpoint? EndpointOf(Section section, string urlKey, string hostKey)
    {
        var (text, certificateHost) = (section.OptionalText(urlKey), section.OptionalText(hostKey));
        var url =
            Uri.TryCreate(text, UriKind.Absolute, out var parsed) && parsed is { Scheme: "opc.tcp", Host: not "", UserInfo: "" }
                ? parsed
                : null;
        section.Refuse(
            text is not null && url is null,
            urlKey,
            "must be an address such as opc.tcp://plc.local:4840, with no user or password in it"
        );
        return url is null ? null : new FieldEndpoint(url, certificateHost);
    }

    private static FieldUser? UserOf(Section user)
    {
        user.Refuse(user.Has("password"), "password", "does not belong in the site file. Use password_env or password_file");
        if (user.Has("certificate_file") || user.Has("key_file"))
        {
            user.Refuse(!user.Has("certificate_file") || !user.Has("key_file"), null, "certificate_file and key_file go together");
            return new CertificateUser(user.FilePath("certificate_file") ?? "", user.FilePath("key_file") ?? "");
        }

        var named = new PasswordUser(user.Text("name"), user.OptionalText("password_env"), user.FilePath("password_file"));
        user.Refuse(
            user.IsPresent && named.PasswordVariable is null == named.PasswordFile is null,
            null,
            "needs either password_env or password_file"
        );
        return user.IsPresent ? named : null;
    }

    private static string? PatternOf(Section section, ProtocolRules protocol)
    {
        var pattern = section.OptionalText("tag_pattern");
        var fault =
            pattern is null ? null
            : pattern.Contains("{asset}") && pattern.Contains("{signal}") ? protocol.NodeFault(pattern)
            : "must contain {asset} and {signal}";
        section.Refuse(fault is not null, "tag_pattern", fault ?? "");
        return fault is null ? pattern : null;
    }
}
