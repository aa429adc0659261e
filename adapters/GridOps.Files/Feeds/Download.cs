using System.Net;
using GridOps.Domain.Sites;
using GridOps.Operations.Ports;
using Polly;
using Polly.Retry;
using Polly.Timeout;

namespace GridOps.Files.Feeds;

/// <summary>Fetches a URL of the site file, with retries and limits. Its messages name the host alone, and never the secret.</summary>
/// <param name="name">What to call the answer in messages.</param>
/// <param name="source">The URL, and how to sign in.</param>
internal sealed class Download(string name, SeriesSource source)
{
    public const int MaxBytes = 8 << 20;

    private const string Secret = "{secret}";

    /// <summary>A redirect could take the secret to another host.</summary>
    private static readonly HttpClient Client = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            AutomaticDecompression = DecompressionMethods.All,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        }
    )
    {
        MaxResponseContentBufferSize = MaxBytes,
        DefaultRequestHeaders = { { "User-Agent", "GridOps" } },
    };

    /// <summary>Before the first retry. It doubles with each.</summary>
    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Of one attempt.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <exception cref="IOException">With the cause.</exception>
    public async Task<T> ReadAsync<T>(DateTimeOffset now, Func<Document, T> read, CancellationToken cancellation)
    {
        var secret = source.SecretVariable is { } variable ? Environment.GetEnvironmentVariable(variable)?.Trim() ?? "" : null;
        if (secret is not null && (secret == "" || secret.Any(letter => letter is < ' ' or > '~')))
        {
            throw new IOException($"{name}: the environment variable {source.SecretVariable} is not set, or is not one line of ASCII.");
        }

        var url = UrlAt(now, secret ?? "");
        try
        {
            var (status, body) = await Retrying().ExecuteAsync(async token => await GetAsync(url, secret, token), cancellation);
            var document = new Document(name, [new SuppliedFile(name, Without(secret, body))]);
            return status == HttpStatusCode.OK ? read(document) : throw Refusal(url, status, () => read(document));
        }
        catch (TimeoutRejectedException)
        {
            throw new IOException(Invariant($"{name}: {url.Host} has not answered within {Timeout.TotalSeconds} s."));
        }
        catch (HttpRequestException error)
        {
            var cause = IsTooLarge(error)
                ? Invariant($"has sent more than the limit of {MaxBytes >> 20} MB")
                : $"cannot be read ({error.HttpRequestError})";
            throw new IOException($"{name}: {url.Host} {cause}.");
        }
    }

    private static bool IsTooLarge(HttpRequestException error) => error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded;

    /// <summary>A server may repeat the request in its answer, and a message may quote the answer.</summary>
    private static byte[] Without(string? secret, byte[] body)
    {
        // A short one could also be part of a number.
        foreach (var form in secret is { Length: >= 8 } ? new[] { secret, Uri.EscapeDataString(secret) } : [])
        {
            var bytes = System.Text.Encoding.ASCII.GetBytes(form);
            for (var rest = body.AsSpan(); rest.IndexOf(bytes) is >= 0 and var at; rest = rest[(at + bytes.Length)..])
            {
                rest.Slice(at, bytes.Length).Fill((byte)'*');
            }
        }

        return body;
    }

    /// <summary>ENTSO-E and Open-Meteo give their reason in the body, which the readers know.</summary>
    private IOException Refusal<T>(Uri url, HttpStatusCode status, Func<T> read)
    {
        var reason = (int)status is >= 300 and < 400 ? " Redirects are not followed, so give the URL that it leads to." : "";
        try
        {
            read();
        }
        catch (BadInputException error)
            when (error.Errors[0].Cause is var cause
                && (cause.StartsWith("ENTSO-E", StringComparison.Ordinal) || cause.StartsWith("Open-Meteo", StringComparison.Ordinal))
            )
        {
            reason = $" {cause}.";
        }
        catch (BadInputException)
        {
            // The status says all that is known.
        }

        return new IOException(Invariant($"{name}: {url.Host} has answered with status {(int)status}.{reason}"));
    }

    /// <summary>From the start of yesterday to three days after that of today, in UTC, which covers tomorrow in every zone.</summary>
    private Uri UrlAt(DateTimeOffset now, string secret)
    {
        var (start, end) = (now.UtcDateTime.Date.AddDays(-1), now.UtcDateTime.Date.AddDays(3));
        return new Uri(
            source
                .Location.Replace("{start}", Invariant($"{start:yyyyMMddHHmm}"))
                .Replace("{end}", Invariant($"{end:yyyyMMddHHmm}"))
                .Replace("{start_date}", Invariant($"{start:yyyy-MM-dd}"))
                .Replace("{end_date}", Invariant($"{end:yyyy-MM-dd}"))
                .Replace(Secret, Uri.EscapeDataString(secret))
        );
    }

    private ResiliencePipeline<(HttpStatusCode Status, byte[] Body)> Retrying() =>
        new ResiliencePipelineBuilder<(HttpStatusCode Status, byte[] Body)>()
            .AddRetry(
                new RetryStrategyOptions<(HttpStatusCode Status, byte[] Body)>
                {
                    MaxRetryAttempts = 3,
                    Delay = RetryDelay,
                    BackoffType = DelayBackoffType.Exponential,
                    UseJitter = true,
                    ShouldHandle = new PredicateBuilder<(HttpStatusCode Status, byte[] Body)>()
                        .Handle<TimeoutRejectedException>()
                        .Handle<HttpRequestException>(error => !IsTooLarge(error))
                        .HandleResult(answer => (int)answer.Status is 408 or 429 or >= 500),
                }
            )
            .AddTimeout(Timeout)
            .Build();

    private async Task<(HttpStatusCode Status, byte[] Body)> GetAsync(Uri url, string? secret, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, url);
        if (source.Header?.Split(": ", 2) is [var header, var value])
        {
            request.Headers.TryAddWithoutValidation(header, value.Replace(Secret, secret));
        }

        using var response = await Client.SendAsync(request, cancellation);
        return (response.StatusCode, await response.Content.ReadAsByteArrayAsync(cancellation));
    }
}
