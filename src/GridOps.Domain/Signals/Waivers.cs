namespace GridOps.Domain.Signals;

/// <summary>A check of a server's security that an operator has waived. The names are part of the stored form.</summary>
[Flags]
internal enum Waivers
{
    None = 0,
    UriMismatch = 1,
    Sha1Certificate = 2,
    Rsa15Password = 4,
}

internal static class WaiverNames
{
    private static readonly (Waivers Waiver, string Key, string Meaning)[] Table =
    [
        (Waivers.UriMismatch, "uri_mismatch", "its certificate need not have the URI that it calls itself by"),
        (Waivers.Sha1Certificate, "sha1_certificate", "its certificate may be signed with SHA-1, which can be forged"),
        (Waivers.Rsa15Password, "rsa15_password", "the password may go under Basic128Rsa15, inside the encrypted channel"),
    ];

    public static string All => string.Join(", ", Table.Select(row => row.Key));

    public static Waivers? Parse(string key) => Table.Where(row => row.Key == key).Select(row => (Waivers?)row.Waiver).FirstOrDefault();

    public static IEnumerable<(string Key, string Meaning)> In(Waivers waivers) =>
        Table.Where(row => waivers.HasFlag(row.Waiver)).Select(row => (row.Key, row.Meaning));
}
