using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GridOps.OpcUa.Security;

namespace GridOps.OpcUa;

public enum PkiFolder
{
    Own,
    Trusted,
    Issuers,
    Rejected,
}

public sealed record StoredCertificate(PkiFolder Folder, string Path, X509Certificate2 Certificate);

/// <summary>
/// The certificate folders of OPC 10000-12, annex F. They are read afresh for every connection, so a change needs no restart.
/// </summary>
public sealed class PkiStore(string root)
{
    /// <summary>So that a server with a new certificate on every call cannot fill the disk.</summary>
    private const int MaxRejected = 100;

    private static readonly Lock OwnLock = new();

    public string Root { get; } = Path.GetFullPath(root);

    private string OwnCertificatePath => Path.Combine(CertificatesIn(PkiFolder.Own), "gridops.der");

    private string OwnKeyPath => Path.Combine(Root, "own", "private", "gridops.pem");

    public IReadOnlyList<StoredCertificate> List(PkiFolder folder) =>
        [
            .. FilesIn(CertificatesIn(folder))
                .SelectMany(path => CertificateFiles.Read(path).Select(certificate => new StoredCertificate(folder, path, certificate))),
        ];

    /// <summary>Adds a certificate to the trusted folder, and takes it out of the rejected one.</summary>
    public StoredCertificate Trust(X509Certificate2 certificate)
    {
        var stored = Add(PkiFolder.Trusted, certificate);
        foreach (var rejected in List(PkiFolder.Rejected).Where(each => each.Certificate.IsSameAs(certificate)))
        {
            File.Delete(rejected.Path);
        }

        return stored;
    }

    /// <summary>The application's certificate with its private key. The first call makes them, and the folders.</summary>
    public StoredCertificate OwnCertificate(TimeProvider clock)
    {
        lock (OwnLock)
        {
            if (!File.Exists(OwnCertificatePath))
            {
                CreateOwn(clock);
            }

            return new StoredCertificate(PkiFolder.Own, OwnCertificatePath, CertificateFiles.ReadWithKey(OwnCertificatePath, OwnKeyPath));
        }
    }

    internal IEnumerable<RevocationList> RevocationLists() =>
        FilesIn(Path.Combine(Root, "trusted", "crl")).Concat(FilesIn(Path.Combine(Root, "issuers", "crl"))).Select(RevocationList.Read);

    /// <summary>Keeps a certificate for a person to look at, and returns the command that would trust it.</summary>
    internal string Reject(X509Certificate2 certificate)
    {
        Add(PkiFolder.Rejected, certificate);
        foreach (var oldest in FilesIn(CertificatesIn(PkiFolder.Rejected)).OrderByDescending(File.GetLastWriteTimeUtc).Skip(MaxRejected))
        {
            File.Delete(oldest);
        }

        var isPlain = Root.All(c => char.IsAsciiLetterOrDigit(c) || c is '/' or '.' or '_' or '-');
        var folder =
            isPlain ? Root
            : OperatingSystem.IsWindows() ? $"\"{Root}\""
            : $"'{Root.Replace("'", @"'\''")}'";
        return $"gridops opcua trust {certificate.Thumbprint} --pki {folder}";
    }

    private static IEnumerable<string> FilesIn(string folder) =>
        Directory.Exists(folder)
            ? Directory
                .GetFiles(folder)
                .Where(path => Path.GetExtension(path).ToUpperInvariant() is ".DER" or ".PEM" or ".CRT" or ".CER" or ".CRL")
                .Order(StringComparer.Ordinal)
            : [];

    /// <summary>A reader never sees half a file.</summary>
    private static void WriteWhole(string path, ReadOnlySpan<byte> content, bool isSecret = false)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var (draft, options) = (
            $"{path}.{Guid.NewGuid():N}",
            new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write }
        );
        if (isSecret && !OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using (var file = new FileStream(draft, options))
        {
            file.Write(content);
            file.Flush(flushToDisk: true);
        }

        File.Move(draft, path, overwrite: true);
    }

    private string CertificatesIn(PkiFolder folder) => Path.Combine(Root, folder.ToString().ToLowerInvariant(), "certs");

    private StoredCertificate Add(PkiFolder folder, X509Certificate2 certificate)
    {
        var path = Path.Combine(CertificatesIn(folder), $"{certificate.Thumbprint}.der");
        WriteWhole(path, certificate.RawData);
        return new StoredCertificate(folder, path, certificate);
    }

    /// <summary>A key that is already there is kept, so that deleting an expired certificate renews it.</summary>
    private void CreateOwn(TimeProvider clock)
    {
        string[] folders = ["trusted/certs", "trusted/crl", "issuers/certs", "issuers/crl", "rejected/certs"];
        Array.ForEach(folders, folder => Directory.CreateDirectory(Path.Combine(Root, folder)));
        if (!File.Exists(OwnKeyPath))
        {
            using var created = RSA.Create(SecurityPolicy.MinKeyBits);
            WriteWhole(OwnKeyPath, PemEncoding.WriteUtf8("PRIVATE KEY"u8, created.ExportPkcs8PrivateKey()), isSecret: true);
        }

        using var key = CertificateFiles.ReadKey(OwnKeyPath);
        using var certificate = ApplicationCertificate.Create(key, clock.GetUtcNow());
        WriteWhole(OwnCertificatePath, certificate.RawData);
    }
}
