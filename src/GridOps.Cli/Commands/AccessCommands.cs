using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Persistence;

namespace GridOps.Cli.Commands;

/// <summary>Credentials, for whoever can write the journal. A service that is running takes up a change within a second or two.</summary>
internal static class AccessCommands
{
    public static Command Create() =>
        new("access", "Manage the tokens and client certificates that may use the service.")
        {
            CreateToken(),
            AddCertificate(),
            List(),
            Revoke(),
        };

    public static async Task<T> WithKeysAsync<T>(string location, Func<KeyRing, Task<T>> work)
    {
        using var journal = SqlJournal.Visit(location);
        var keys = new KeyRing(journal.Control, new AuditTrail(journal.Control, TimeProvider.System), TimeProvider.System);
        await keys.RefreshAsync();
        try
        {
            return await work(keys);
        }
        catch (RefusedException refused)
        {
            throw new UsageException($"{refused.Field.ToUpperInvariant()} {refused.Message}".Trim());
        }
    }

    private static Command CreateToken()
    {
        var (name, role) = (NameArgument(), RoleOption());
        return OfSite(
            new("create-token", "Make a token. It is shown once, and only its hash is kept."),
            [name],
            role,
            async (args, terminal, keys) =>
            {
                var token = await keys.CreateTokenAsync(Order.CommandLine, args.GetRequiredValue(name), RoleOf(args, role));
                return terminal.Show(
                    new
                    {
                        name = args.GetValue(name),
                        role = args.GetValue(role),
                        token,
                    },
                    console => console.Say(token ?? "")
                );
            }
        );
    }

    private static Command AddCertificate()
    {
        var (name, role, file) = (
            NameArgument(),
            RoleOption(),
            new Argument<string>("CERTIFICATE") { Description = "A file in PEM or DER." }
        );
        return OfSite(new("add-certificate", "Admit a client certificate."), [name, file], role, async (args, terminal, keys) =>
        {
            var bytes = new FileInfo(args.GetRequiredValue(file)) is { Exists: true, Length: < 1 << 20 } found
                ? await File.ReadAllBytesAsync(found.FullName)
                : throw new UsageException($"CERTIFICATE: {args.GetValue(file)} is not a file of under 1 MB.");
            await keys.AddCertificateAsync(Order.CommandLine, args.GetRequiredValue(name), RoleOf(args, role), bytes);
            return Show(terminal, keys);
        });
    }

    private static Command List() =>
        OfSite(new("list", "List credentials."), [], null, (_, terminal, keys) => Task.FromResult(Show(terminal, keys)));

    private static Command Revoke()
    {
        var name = NameArgument();
        return OfSite(new("revoke", "End a credential for good."), [name], null, async (args, terminal, keys) =>
        {
            await keys.RevokeAsync(Order.CommandLine, args.GetRequiredValue(name));
            return Show(terminal, keys);
        });
    }

    private static Argument<string> NameArgument() => new("NAME") { Description = "Whose it is, as the audit trail will say." };

    private static Option<string> RoleOption() =>
        new Option<string>("--role") { Description = "What it may do.", DefaultValueFactory = _ => "viewer" }.AcceptOnlyFromAmong(
            "viewer",
            "operator",
            "admin"
        );

    private static Role RoleOf(ParseResult args, Option<string> role) => Enum.Parse<Role>(args.GetRequiredValue(role), ignoreCase: true);

    private static Command OfSite(
        Command command,
        Argument[] arguments,
        Option? option,
        Func<ParseResult, Terminal, KeyRing, Task<ExitCode>> work
    )
    {
        var journal = new JournalOptions();
        Array.ForEach(arguments, command.Add);
        Array.ForEach<Option>(option is null ? [] : [option], command.Add);
        return journal
            .AddTo(command)
            .Doing((args, terminal, _) => WithKeysAsync(journal.Location(args), keys => work(args, terminal, keys)));
    }

    private static ExitCode Show(Terminal terminal, KeyRing keys)
    {
        var credentials = keys
            .Credentials.Select(each => new
            {
                each.Name,
                role = Lower(each.Role),
                kind = Lower(each.Kind),
                createTime = each.CreatedAt,
                expireTime = each.ExpiresAt,
                revokeTime = each.RevokedAt,
            })
            .ToList();
        var rows = credentials.Select(each =>
            new[] { each.Name, each.role, each.kind, Day(each.createTime), Day(each.expireTime), Day(each.revokeTime) }
        );
        return terminal.Show(new { credentials }, console =>
            console.Write(Tables.Of(rows, "Name", "Role", "Kind", "Made", "Expires", "Revoked"))
        );

        static string Lower(Enum value) => value.ToString().ToLowerInvariant();

        static string Day(DateTimeOffset? instant) => Invariant($"{instant:yyyy-MM-dd}");
    }
}
