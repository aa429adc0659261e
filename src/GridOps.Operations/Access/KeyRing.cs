using System.Buffers.Text;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Access;

/// <summary>Issues, checks and revokes credentials. A check reads only memory, which <see cref="RefreshAsync"/> keeps up to date.</summary>
/// <param name="store">Which another process may change too.</param>
/// <param name="audit">For each change.</param>
/// <param name="clock">The real one, even where the site's is simulated.</param>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore with no wait handle holds nothing to release."
)]
public sealed class KeyRing(IControlStore store, AuditTrail audit, TimeProvider clock)
{
    public static readonly TimeSpan SessionLength = TimeSpan.FromDays(30);

    private const string TokenPrefix = "gridops_";
    private const int MaxUnstored = 1000;

    private readonly Queue<(Credential Session, AuditEntry Entry)> _unstored = new();
    private readonly SemaphoreSlim _turn = new(1);
    private volatile Dictionary<string, Credential> _byDigest = [];

    /// <summary>Tokens and certificates by name, the revoked ones too.</summary>
    public IReadOnlyList<Credential> Credentials =>
        [.. _byDigest.Values.Where(each => each.Kind != CredentialKind.Session).OrderBy(each => each.Name, StringComparer.Ordinal)];

    public Task RefreshAsync() => ChangeAsync(() => null);

    /// <summary>Null unless it is valid now. A secret has 256 random bits, so a plain hash keeps it, and the look-up's time tells nothing.</summary>
    public Credential? Find(CredentialKind kind, string secret) => Valid(kind, DigestOf(Encoding.UTF8.GetBytes(secret)));

    public Credential? Find(X509Certificate2 certificate) =>
        certificate.NotBefore.ToUniversalTime() <= clock.GetUtcNow()
            ? Valid(CredentialKind.Certificate, DigestOf(certificate.RawData))
            : null;

    /// <summary>For a caller whom another node has identified. That node may have heard of the credential before this one.</summary>
    public async Task<Credential?> FindVouchedAsync(string digest)
    {
        await (_byDigest.ContainsKey(digest) ? Task.CompletedTask : RefreshAsync()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _byDigest.GetValueOrDefault(digest) is { } found && IsStillValid(found) ? found : null;
    }

    public bool IsStillValid(Credential credential) => Valid(credential.Kind, credential.Digest) is not null;

    /// <summary>Returns the secret, which is not kept; null for a request that was carried out before.</summary>
    public async Task<string?> CreateTokenAsync(Order order, string name, Role role)
    {
        var secret = TokenPrefix + NewSecret();
        var token = new Credential(name, role, CredentialKind.Token, DigestOf(Encoding.UTF8.GetBytes(secret)), clock.GetUtcNow());
        return await audit.OnceAsync(order, () => AddAsync(order, token)) is null ? secret : null;
    }

    /// <summary>It is known by its digest, whoever issued it, until its own expiry.</summary>
    public Task AddCertificateAsync(Order order, string name, Role role, byte[] pemOrDer) => audit.OnceAsync(order, () =>
        {
            using var certificate = Load(pemOrDer);
            RefusedException.Require(certificate.NotAfter.ToUniversalTime() > clock.GetUtcNow(), "certificate", "has expired");
            var known = new Credential(name, role, CredentialKind.Certificate, DigestOf(certificate.RawData), clock.GetUtcNow());
            return AddAsync(order, known with { ExpiresAt = certificate.NotAfter.ToUniversalTime() });
        });

    public Task RevokeAsync(Order order, string name) =>
        audit.OnceAsync(order, () =>
            ChangeAsync(() =>
                Credentials.FirstOrDefault(each => each.Name == name) is { } known
                    ? (
                        known with
                        {
                            RevokedAt = known.RevokedAt ?? clock.GetUtcNow(),
                        },
                        audit.Entry(order, "credential.revoke", name, Describe(known))
                    )
                    : throw RefusedException.NotFound("credential of this name")
            )
        );

    /// <summary>Returns the secret of the new session.</summary>
    public async Task<string> SignInAsync(Credential token)
    {
        var (secret, now) = (NewSecret(), clock.GetUtcNow());
        var session = new Credential(token.Name, token.Role, CredentialKind.Session, DigestOf(Encoding.UTF8.GetBytes(secret)), now);
        await ChangeSessionAsync(session with { ExpiresAt = now + SessionLength }, "session.open", "signed in");
        return secret;
    }

    public Task SignOutAsync(Credential session) =>
        ChangeSessionAsync(session with { ExpiresAt = clock.GetUtcNow() }, "session.close", "signed out");

    private static X509Certificate2 Load(byte[] pemOrDer)
    {
        try
        {
            return X509CertificateLoader.LoadCertificate(pemOrDer);
        }
        catch (CryptographicException)
        {
            throw new RefusedException(Refusal.Invalid, "is not an X.509 certificate in PEM or DER", "certificate");
        }
    }

    private static string NewSecret() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    private static string DigestOf(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    private static string Describe(Credential credential) => $"{credential.Role} {credential.Kind}".ToLowerInvariant();

    private Credential? Valid(CredentialKind kind, string digest)
    {
        var (all, now) = (_byDigest, clock.GetUtcNow());
        return
            all.GetValueOrDefault(digest) is { } found
            && found.Kind == kind
            && found.IsValidAt(now)
            && (
                kind != CredentialKind.Session
                || all.Values.Any(each => each.Kind == CredentialKind.Token && each.Name == found.Name && each.IsValidAt(now))
            )
            ? found
            : null;
    }

    /// <summary>A name is never used twice, so that the audit trail's names mean one credential each.</summary>
    private Task AddAsync(Order order, Credential credential) =>
        ChangeAsync(() =>
        {
            RefusedException.Require(
                credential.Name is { Length: > 0 and <= 64 } name
                    && char.IsLetterOrDigit(name[0])
                    && name.All(c => char.IsLetterOrDigit(c) || ".-_@".Contains(c))
                    && !name.StartsWith(TokenPrefix, StringComparison.Ordinal),
                "name",
                $"must be up to 64 letters, digits and . - _ @, beginning with a letter or digit, and not with {TokenPrefix}"
            );
            return Credentials.Any(each =>
                each.Name.Equals(credential.Name, StringComparison.OrdinalIgnoreCase) || each.Digest == credential.Digest
            )
                ? throw new RefusedException(
                    Refusal.AlreadyExists,
                    "This name or certificate has been used before. Neither can be used again."
                )
                : (credential, audit.Entry(order, "credential.add", credential.Name, Describe(credential)));
        });

    /// <summary>It holds here at once, and is stored when the journal allows, since an operator must be able to see that journal's alarm.</summary>
    private async Task ChangeSessionAsync(Credential session, string action, string detail)
    {
        await _turn.WaitAsync();
        try
        {
            _unstored.Enqueue(
                _unstored.Count < MaxUnstored
                    ? (session, audit.Entry(new Order(session.Name), action, session.Name, detail))
                    : throw new JournalException("Too many sessions wait to be stored.")
            );
            _byDigest = new(_byDigest) { [session.Digest] = session };
        }
        finally
        {
            _turn.Release();
        }

        await RefreshAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task ChangeAsync(Func<(Credential, AuditEntry)?> decide)
    {
        await _turn.WaitAsync();
        try
        {
            _byDigest = (await store.ListCredentialsAsync(clock.GetUtcNow()))
                .Concat(_unstored.Select(each => each.Session))
                .GroupBy(each => each.Digest)
                .ToDictionary(same => same.Key, same => same.Last());
            for (; _unstored.TryPeek(out var late); _unstored.Dequeue())
            {
                await store.SaveCredentialAsync(late.Session, late.Entry);
            }

            if (decide() is var (credential, entry))
            {
                await store.SaveCredentialAsync(credential, entry);
                _byDigest = new(_byDigest) { [credential.Digest] = credential };
            }
        }
        finally
        {
            _turn.Release();
        }
    }
}
