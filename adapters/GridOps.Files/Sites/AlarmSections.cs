using System.Net;
using System.Text.RegularExpressions;
using GridOps.Domain.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The keys under <c>alarms</c>: delays, contacts and the mail server.</summary>
internal static partial class AlarmSections
{
    private const int MaxContacts = 20;
    private const int MaxAddresses = 20;
    private const string AddressRule = "must be a plain mail address, such as duty@example.org";

    public static AlarmRules Read(Section section)
    {
        var server = ServerOf(section.Child("mail_server"));
        var contacts = section.Named("contacts");
        section.Refuse(contacts.Count > MaxContacts, "contacts", Invariant($"may have at most {MaxContacts} entries"));
        return new AlarmRules
        {
            OnDelay = section.Duration("on_delay", most: "1h") ?? TimeSpan.Zero,
            OffDelay = section.Duration("off_delay", most: "1h") ?? TimeSpan.Zero,
            Contacts = [.. contacts.Select(each => ContactOf(each.Name, each.Section, server))],
            Mail = server,
        };
    }

    private static Contact ContactOf(string name, Section section, MailServer? server)
    {
        var addresses = section.Words("mail");
        section.Refuse(!AssetSections.IsName(name), null, AssetSections.NameRule);
        section.Refuse(section.Has("url") == (addresses.Count > 0), null, "needs either a url to post to, or addresses as mail");
        section.Refuse(addresses.Count > 0 && server is null, "mail", "needs alarms.mail_server");
        section.Refuse(addresses.Count > MaxAddresses, "mail", Invariant($"may have at most {MaxAddresses} addresses"));
        section.Refuse(!addresses.TrueForAll(Address().IsMatch), "mail", AddressRule);
        var usual = new Contact(name);
        return usual with
        {
            Webhook = section.Has("url") ? SourceSections.TargetOf(section) : null,
            MailTo = addresses,
            WantsWarnings = section.Choice("severity", ["warning", "critical"]) == "warning",
            After = section.Duration("after", most: "7d") ?? TimeSpan.Zero,
            MaxMessages = section.OptionalWhole("max_messages", 1, 100) ?? usual.MaxMessages,
        };
    }

    private static MailServer? ServerOf(Section section)
    {
        if (!section.IsPresent)
        {
            return null;
        }

        var security = Enum.Parse<MailSecurity>(section.Choice("security", ["starttls", "tls", "none"]) ?? "starttls", ignoreCase: true);
        var usualPort = security switch
        {
            MailSecurity.StartTls => 587,
            MailSecurity.Tls => 465,
            _ => 25,
        };
        var server = new MailServer(
            section.Text("host"),
            section.OptionalWhole("port", 1, 65535) ?? usualPort,
            security,
            section.Text("from")
        )
        {
            User = section.OptionalText("user"),
            PasswordVariable = section.OptionalText("password_env"),
        };
        var isLocal = server.Host == "localhost" || (IPAddress.TryParse(server.Host, out var address) && IPAddress.IsLoopback(address));
        section.Refuse(
            section.Has("host") && Uri.CheckHostName(server.Host) == UriHostNameType.Unknown,
            "host",
            "must be a name or an address, with no port"
        );
        section.Refuse(section.Has("from") && !Address().IsMatch(server.From), "from", AddressRule);
        section.Refuse(section.Has("user") != section.Has("password_env"), null, "user and password_env go together");
        section.Refuse(
            server.User is not null && security == MailSecurity.None && !isLocal,
            "security",
            "would send the password in the clear"
        );
        return server;
    }

    [GeneratedRegex(@"\A[-+_'A-Za-z0-9]{1,64}(\.[-+_'A-Za-z0-9]{1,64}){0,8}@[A-Za-z0-9][-A-Za-z0-9]{0,62}(\.[-A-Za-z0-9]{1,63}){0,8}\z")]
    private static partial Regex Address();
}
