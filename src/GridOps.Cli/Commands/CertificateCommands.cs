using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.OpcUa;

namespace GridOps.Cli.Commands;

internal static class CertificateCommands
{
    public static Command List()
    {
        var pki = ClientOptions.PkiOption();
        var command = new Command("certificates", "List certificates. Makes GridOps's own, for a server to trust, if there is none.")
        {
            pki,
        };
        return command.Doing(
            (args, terminal, _) =>
            {
                var store = ClientOptions.Store(args.GetRequiredValue(pki));
                store.OwnCertificate(TimeProvider.System);
                var certificates = Enum.GetValues<PkiFolder>().SelectMany(store.List).Select(Entry.Of).ToList();
                var rows = certificates.Select(each =>
                    new[] { each.Folder, each.Thumbprint, Invariant($"{each.ExpireTime:yyyy-MM-dd}"), each.Subject }
                );
                return Task.FromResult(terminal.Show(new { certificates }, console =>
                    {
                        console.Write(Tables.Of(rows, "Folder", "Thumbprint", "Expires", "Subject"));
                        console.Say($"\nServers must trust {store.OwnCertificate(TimeProvider.System).Path}");
                    }));
            }
        );
    }

    public static Command Trust()
    {
        var pki = ClientOptions.PkiOption();
        var which = new Argument<string>("CERTIFICATE") { Description = "The thumbprint of a rejected certificate, or a DER or PEM file." };
        return new Command("trust", "Trust a server's certificate, or that of an authority.") { which, pki }.Doing(
            (args, terminal, _) =>
            {
                var (store, text) = (ClientOptions.Store(args.GetRequiredValue(pki)), args.GetRequiredValue(which));
                var certificate = File.Exists(text)
                    ? CertificateFiles.Read(text)[0]
                    : store
                        .List(PkiFolder.Rejected)
                        .Concat(store.List(PkiFolder.Trusted))
                        .Select(each => each.Certificate)
                        .FirstOrDefault(each => each.Thumbprint.Equals(text.Replace(":", ""), StringComparison.OrdinalIgnoreCase))
                        ?? throw new UsageException(
                            $"CERTIFICATE: '{text}' is neither a file nor the thumbprint of a rejected certificate in {store.Root}."
                        );
                var trusted = store.Trust(certificate);
                return Task.FromResult(terminal.Show(Entry.Of(trusted), console => console.Say(Trusted(trusted))));
            }
        );
    }

    public static string Trusted(StoredCertificate stored) =>
        $"Trusted {stored.Certificate.Subject}, with the thumbprint {stored.Certificate.Thumbprint}";

    private sealed record Entry(string Folder, string Thumbprint, string Subject, DateTime ExpireTime, string Path)
    {
        public static Entry Of(StoredCertificate stored) =>
            new(
                stored.Folder.ToString().ToLowerInvariant(),
                stored.Certificate.Thumbprint,
                stored.Certificate.Subject,
                stored.Certificate.NotAfter.ToUniversalTime(),
                stored.Path
            );
    }
}
