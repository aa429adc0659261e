using GridOps.Domain.Signals;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The servers and gateways of a site file.</summary>
internal static class ServerSections
{
    /// <param name="root">The site.</param>
    /// <param name="protocol">What OPC UA allows.</param>
    /// <param name="patterns">By server name, the node id of every signal that is given none of its own.</param>
    public static List<FieldServer> Read(Section root, ProtocolRules protocol, out Dictionary<string, string?> patterns)
    {
        var sections = root.Named("servers");
        var servers = sections.Select(each => ServerOf(each.Name, each.Section, protocol)).ToList();
        patterns = sections
            .Zip(servers, (each, server) =>
                (each.Name, server is { Modbus: null, IsGateway: false } ? PatternOf(each.Section, protocol) : null)
            )
            .ToDictionary();
        return servers;
    }

    private static FieldServer ServerOf(string name, Section section, ProtocolRules protocol)
    {
        if (section.Flag("gateway") == true)
        {
            var gateway = FieldServer.Gateway(name);
            return gateway with { Timeout = section.Duration("timeout", "500ms", "2min") ?? gateway.Timeout };
        }

        section.Refuse(section.IsPresent && !section.Has("url"), "url", "is required");
        var url = UrlOf(section, "url", FieldServer.OpcUaScheme, FieldServer.ModbusScheme) ?? new Uri("opc.tcp://invalid");
        var server = new FieldServer(name, new FieldEndpoint(url))
        {
            Backup = UrlOf(section, "backup_url", url.Scheme) is { } backup ? new FieldEndpoint(backup) : null,
        };
        server = url.Scheme == FieldServer.ModbusScheme ? ForModbus(server, section) : ForOpcUa(server, section, protocol);
        return WithOwnNodes(server, section, protocol) with
        {
            PublishInterval = section.Duration("publish_interval", "10ms", "1min") ?? server.PublishInterval,
            Timeout = section.Duration("timeout", "500ms", "2min") ?? server.Timeout,
            ReadBackTime = section.Duration("read_back_time", "100ms", "30s") ?? server.ReadBackTime,
        };
    }

    /// <summary>A device that is dead holds up the others on its line for as long as the timeout, so that is short.</summary>
    private static FieldServer ForModbus(FieldServer server, Section section)
    {
        var usual = new ModbusTerms();
        section.Refuse(section.Has("security"), "security", "does not apply, since Modbus has none");
        return server with
        {
            PublishInterval = TimeSpan.FromSeconds(1),
            Timeout = TimeSpan.FromSeconds(2),
            Modbus = new ModbusTerms
            {
                Unit = section.OptionalWhole("unit", 0, 255) ?? usual.Unit,
                MaxRegisters = section.OptionalWhole("max_registers", 4, usual.MaxRegisters) ?? usual.MaxRegisters,
                MaxGap = section.OptionalWhole("max_gap", 0, usual.MaxRegisters) ?? usual.MaxGap,
                Pause = section.Duration("pause", most: "5s") ?? usual.Pause,
            },
        };
    }

    private static FieldServer ForOpcUa(FieldServer server, Section section, ProtocolRules protocol)
    {
        var policy = section.Choice("security", ["strongest", "none", .. protocol.SecurityPolicies]);
        var mode = section.Choice("security_mode", ["sign_and_encrypt", "sign"]);
        section.Refuse(policy == "none" && mode is not null, "security_mode", "has no meaning with security: none");
        var waived = section.Words("allow");
        section.Refuse(waived.Exists(word => WaiverNames.Parse(word) is null), "allow", $"may only have {WaiverNames.All}");
        var backupHost = section.OptionalText("backup_certificate_host");
        return server with
        {
            Endpoint = server.Endpoint with { CertificateHost = section.OptionalText("certificate_host") },
            Backup = server.Backup is { } backup ? backup with { CertificateHost = backupHost } : null,
            DiscoveryUrl = UrlOf(section, "discovery_url", FieldServer.OpcUaScheme),
            SecurityPolicy = policy == "strongest" ? null : policy,
            SignOnly = mode == "sign",
            User = UserOf(section.Child("user")),
            Waivers = waived.Aggregate(Waivers.None, (all, word) => all | WaiverNames.Parse(word).GetValueOrDefault()),
        };
    }

    private static FieldServer WithOwnNodes(FieldServer server, Section section, ProtocolRules protocol)
    {
        var fence = section.Child("fence");
        server = server with
        {
            HeartbeatNode = Node(section, "heartbeat"),
            LeadershipNode = Node(fence, "leadership"),
            ExpiryNode = Node(fence, "expiry"),
        };
        fence.Refuse(fence.IsPresent && (server.LeadershipNode ?? server.ExpiryNode) is null, null, "needs leadership, expiry or both");
        fence.Refuse(
            server.OwnNodes.CountBy(each => each.Node).Any(count => count.Value > 1),
            null,
            "its tags and the heartbeat each need a node of their own"
        );
        return server;

        string? Node(Section owner, string key)
        {
            var node = owner.OptionalText(key);
            var fault = node is null ? null : SlotReader.FaultOf(node, server, protocol);
            var address = ModbusAddress.Parse(node ?? "");
            owner.Refuse(fault is not null, key, fault ?? "");
            owner.Refuse(
                address is { IsWritable: false } || (owner == fence && address is { IsBit: true } or { Number: ushort.MaxValue }),
                key,
                owner == fence ? "must be the first of two holding registers" : "must be a holding register or a coil"
            );
            return node;
        }
    }

    private static Uri? UrlOf(Section section, string key, params string[] schemes)
    {
        var text = section.OptionalText(key);
        var isUrl =
            Uri.TryCreate(text, UriKind.Absolute, out var url) && url is { Host: not "", UserInfo: "" } && schemes.Contains(url.Scheme);
        var examples = schemes.Select(scheme =>
            scheme == FieldServer.ModbusScheme ? "modbus://inverter.local:502" : "opc.tcp://plc.local:4840"
        );
        section.Refuse(
            text is not null && !isUrl,
            key,
            $"must be an address such as {string.Join(" or ", examples)}, with no user or password in it"
        );
        section.Refuse(
            isUrl && url is { Scheme: FieldServer.ModbusScheme, PathAndQuery: not "/" },
            key,
            "must end with its port. The unit id has the key unit"
        );
        return isUrl ? url : null;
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
